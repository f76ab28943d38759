"""Subtract predicted multiples with a CNN that trains on these data, without labels.

This is the method of Li and others (2023). The network is the paper's, and trains for less long:
the paper's settings are windows=1131 epochs=50. One network serves all the gathers of the input.

Example:
    demultiple subtract_cnn model=predicted.rsf loss=loss.rsf < data.rsf > primaries.rsf
"""

from pathlib import Path
from typing import Annotated

from demultiple.cube import Axis, Cube
from demultiple.errors import InputError
from demultiple.nets import weights as stored
from demultiple.nets.cnn import CNN
from demultiple.nets.training import Training, seeded
from demultiple.program import Output, Pair, Stdin, program
from demultiple.subtract.alignment import aligned
from demultiple.subtract.learned import match


@program
def main(
    data: Stdin,
    model: Annotated[Cube, "predicted multiples of any amplitude, shaped like the data"],
    multiples: Annotated[Output | None, "RSF file for what was removed"] = None,
    loss: Annotated[Output | None, "RSF file for the loss after each epoch"] = None,
    weights: Annotated[Output | None, "safetensors file for the trained network"] = None,
    start: Annotated[Path | None, "weights to start from; epochs=0 then only applies them"] = None,
    depth: Annotated[int, "number of convolutions"] = 8,
    filters: Annotated[int, "filters in each hidden layer"] = 64,
    window: Annotated[Pair, "window size in samples and traces"] = (50, 50),
    windows: Annotated[int, "number of training windows"] = 200,
    epochs: Annotated[int, "passes over those windows; with many, it learns primaries too"] = 10,
    batch: Annotated[int, "windows in each step"] = 5,
    rate: Annotated[float, "first learning rate"] = 1e-3,
    penalty: Annotated[float, "weight of the squared norm of the network's coefficients"] = 1e-5,
    seed: Annotated[int, "seed of the first weights and of the order of the windows"] = 0,
    shift: Annotated[int | None, "samples by which the prediction is late; found if absent"] = None,
    device: Annotated[str, "cpu, cuda or mps"] = "cpu",
) -> Cube:
    settings = Training(epochs, batch, rate, penalty, seed, device)
    with seeded(seed):
        network = CNN(depth, filters)
    if start:
        stored.load(start, network)
    if not epochs and (loss or not start):
        raise InputError("epochs=0 trains nothing.", "Use it with start=, and without loss=.")
    found, history = match(*aligned(data, model, shift), network, settings, window, windows)
    removed = data.like(found.reshape(data.shape))
    if multiples:
        multiples.write(removed)
    if loss:
        loss.write(Cube(history, [Axis(epochs, 1, 1, "Epoch")], {"label": "L1 loss"}))
    if weights:
        weights.open().write(stored.to_bytes(network, scaling="rms", interval=data.axis(1).d))
    return data.like(data.values - removed.values)
