"""The trace U-net as a tool: a few shots are processed conventionally, and teach it the rest."""

import math
from collections.abc import Callable

import numpy as np

from demultiple.cube import Array
from demultiple.errors import InputError
from demultiple.measure.scores import snr
from demultiple.nets.supervised import fit
from demultiple.nets.training import Training, seeded
from demultiple.nets.unet import TraceUNet
from demultiple.ops.selection import evenly_spaced
from demultiple.process.editing import EditedLine
from demultiple.runtime import track
from demultiple.survey.grid import Grid

__all__: list[str] = []

BATCH, STEPS = 32, 2400
CHECKED_SHOTS = 4


def learn_from_few(
    line: EditedLine,
    grid: Grid,
    conventional: Callable[[range], Array],
    count: int,
    epochs: int | None,
    device: str,
) -> tuple[Callable[[range], Array], str]:
    """Return a function from some shots to their multiples, and a word on how well it does.

    `conventional` is such a function too. The shots that it was asked for keep its result.
    """
    shots = grid.shots
    if count >= len(shots):
        raise InputError(
            f"examples={count} leaves none of the {len(shots)} shots to the network.",
            "Lower examples=, or use another method.",
        )
    taught = evenly_spaced(len(shots), count)
    others = np.setdiff1d(np.arange(len(shots)), taught)
    checked = others[evenly_spaced(len(others), min(CHECKED_SHOTS, len(others)))]
    known = {
        shot: conventional(range(shot, shot + 1))
        for shot in track([*taught, *checked], "Making labels")
    }

    def pairs(chosen: Array) -> tuple[Array, Array]:
        data = line.prepared(np.concatenate([shots[shot] for shot in chosen]))
        return data, data - np.concatenate([known[shot] for shot in chosen])

    data, labels = pairs(taught)
    with seeded(0):
        network = TraceUNet((8, 16, 32, 64, 128))
    settings = Training(
        epochs or math.ceil(STEPS * BATCH / len(data)), BATCH, 1e-3, 0, 0, device, True
    )
    model, _ = fit(network, data, labels, grid.time, settings)
    primaries = model.adapted(grid.time, model.conditions.peak, device=device)

    def of_shot(shot: int) -> Array:
        if shot in known:
            return known[shot]
        return (traces := line.prepared(shots[shot])) - primaries(traces)

    data, labels = pairs(checked)
    return lambda some: np.concatenate([*map(of_shot, some)]), (
        f"a trace U-net taught by {count} shots; on {len(checked)} others it is "
        f"{snr(primaries(data), labels):.1f} dB from SRME's result, and the input "
        f"{snr(data, labels):.1f} dB"
    )
