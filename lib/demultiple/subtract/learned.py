"""Self-supervised subtraction: a network learns to turn the prediction into the data.

It sees only predicted multiples, so it cannot produce the primaries, and the L1 norm lets them
stand as outliers. No true primaries are needed.
"""

import math

import numpy as np
from torch import nn

from demultiple.cube import Array
from demultiple.errors import InputError, require_positive
from demultiple.matching import rms
from demultiple.nets.training import Training, apply, train
from demultiple.runtime import track
from demultiple.subtract.windows import Windows

__all__ = ["match"]


def match(
    predicted: Array,
    data: Array,
    network: nn.Module,
    settings: Training,
    window: tuple[int, int] = (50, 50),
    examples: int = 200,
) -> tuple[Array, Array]:
    """Train one network on `examples` windows. Return the multiples, and the loss by epoch.

    Both arrays are (gathers, traces, times), and `window` is (samples, traces). Each array is
    divided by its RMS, so the loss is the primaries' mean magnitude in units of the data's RMS.
    """
    require_positive(window=min(window), windows=examples)
    scale = rms(data)
    inputs, targets = predicted / rms(predicted), data / scale
    tiles = Windows(data.shape[1:], window[::-1])
    if math.prod(tiles.size) < 2:
        raise InputError("A window of one sample cannot train a network.", "Give larger gathers.")
    chosen = _training_windows(data.shape, tiles.size, examples, settings.seed)
    x, y = (np.stack([array[place] for place in chosen]) for array in (inputs, targets))
    losses = train(network, x, y, nn.functional.l1_loss, settings)
    if not predicted.any():
        return np.zeros_like(data), losses
    multiples = [
        tiles.blend(apply(network, tiles.cut(inputs[i])[:, None], settings.device)[:, 0])
        for i in track(range(len(data)), "Applying the network")
    ]
    return np.array(multiples) * scale, losses


def _training_windows(
    shape: tuple[int, ...], size: tuple[int, ...], count: int, seed: int
) -> list[tuple[slice, ...]]:
    """Overlap windows until there are `count`, or as many as can differ, and drop any surplus."""
    for overlap in np.arange(0.5, 1, 0.02):
        places = Windows(shape, (1, *size), overlap).slices
        if len(places) >= count:
            break
    return [places[i] for i in np.random.default_rng(seed).permutation(len(places))[:count]]
