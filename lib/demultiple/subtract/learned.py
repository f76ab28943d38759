"""Self-supervised subtraction: a network learns to turn the prediction into the data.

It sees only predicted multiples, so it can hardly produce the primaries, and the L1 norm lets them
stand as outliers. No true primaries are needed.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from torch import nn

from demultiple.cube import Array
from demultiple.errors import InputError, require_positive
from demultiple.matching import rms
from demultiple.nets.training import Training, apply, train
from demultiple.runtime import track
from demultiple.stream import block_ranges
from demultiple.subtract.windows import Windows

__all__ = ["Examples", "match", "match_in_segments"]


@dataclass(frozen=True)
class Examples:
    """`count` training windows of `size` (samples, traces), or (samples, traces, gathers) in 3-D.

    The prediction and the data are each divided by their own RMS or peak, as `scaling` says.
    """

    size: tuple[int, ...]
    count: int
    scaling: Literal["rms", "peak"] = "rms"

    def __post_init__(self) -> None:
        require_positive(window=min(self.size), windows=self.count)

    def scale(self, values: Array) -> float:
        return rms(values) if self.scaling == "rms" else float(np.abs(values).max()) or 1.0


def match(
    predicted: Array, data: Array, network: nn.Module, settings: Training, examples: Examples
) -> tuple[Array, Array]:
    """Train a network in place. Return the multiples that it finds, and the loss by epoch.

    Both arrays are (gathers, traces, times). The loss is the scaled primaries' mean magnitude.
    """
    scale = examples.scale(data)
    inputs, targets = predicted / examples.scale(predicted), data / scale
    tiles = Windows(data.shape, (*examples.size, 1)[2::-1])
    if math.prod(tiles.size) < 2:
        raise InputError("A window of one sample cannot train a network.", "Give larger gathers.")
    # One channel, and then a 2-D network's two axes or a 3-D network's three.
    shape = (-1, 1, *tiles.size[-len(examples.size) :])
    chosen = _training_windows(tiles, examples.count, settings.seed)
    x, y = (
        np.stack([each[place] for place in chosen]).reshape(shape) for each in (inputs, targets)
    )
    losses = train(network, x, y, nn.functional.l1_loss, settings)
    if not predicted.any():
        return np.zeros_like(data), losses

    def pieces() -> Iterator[Array]:
        blocks = list(block_ranges(len(tiles), 8 * math.prod(tiles.size)))
        for rows in track(blocks, "Applying the network"):
            some = tiles.cut(inputs, slice(rows.start, rows.stop)).reshape(shape)
            yield from apply(network, some, settings.device).reshape(-1, *tiles.size)

    return tiles.blend(pieces()) * scale, losses


def _training_windows(tiles: Windows, count: int, seed: int) -> list[tuple[slice, ...]]:
    """Overlap windows until there are `count`, or as many as can differ, and drop any surplus."""
    for overlap in np.arange(0.5, 1, 0.02):
        places = Windows(tiles.shape, tiles.size, overlap).slices
        if len(places) >= count:
            break
    return [places[i] for i in np.random.default_rng(seed).permutation(len(places))[:count]]


def match_in_segments(
    predicted: Array,
    data: Array,
    network: nn.Module,
    settings: Training,
    examples: Examples,
    gathers: int,
    transfer: int | None = None,
) -> tuple[Array, Array]:
    """Run `match` on `gathers` adjacent gathers at a time, and join the losses end to end.

    With `transfer`, each later segment starts from the last one's weights and trains for that many
    epochs. Without, each starts from the network as it was given. A last segment that would be
    short reaches back into the one before.
    """
    require_positive(segment=gathers)
    untrained = {name: value.clone() for name, value in network.state_dict().items()}
    multiples, losses = np.empty_like(data), []
    for start in range(0, len(data), gathers):
        first = max(min(start, len(data) - gathers), 0)
        segment = slice(first, first + gathers)
        if transfer is None:
            network.load_state_dict(untrained)
        elif start:
            settings = replace(settings, epochs=transfer)
        found, loss = match(predicted[segment], data[segment], network, settings, examples)
        multiples[start : segment.stop] = found[start - first :]
        losses.append(loss)
    return multiples, np.concatenate(losses)
