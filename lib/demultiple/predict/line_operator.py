"""From a line's traces to what predicts its multiples: the stages regularise and estimate."""

import math
from collections.abc import Sequence
from dataclasses import asdict

import numpy as np

from demultiple.cube import Array
from demultiple.io.scratch import Scratch
from demultiple.measure.lag import LONGEST_DELAY, find_lag
from demultiple.predict.band import Band
from demultiple.predict.estimation import Hints, early_misfit, estimate_operator, longest_filter
from demultiple.predict.iteration import (
    SurfaceOperator,
    Wavefield,
    predict_multiples,
    spreading_gain,
)
from demultiple.predict.plan import Settings
from demultiple.predict.predictors import PREDICTORS, Storage
from demultiple.predict.transform import Transform, bounce_factor, plan_transform
from demultiple.survey.grid import Grid, Read
from demultiple.survey.regularisation import RegularLine

__all__: list[str] = []

EXPONENTS = {"point": 0.5, "line": 0.0}


def rough_delay(
    read: Read, grid: Grid, band: Band, settings: Settings, sample: Sequence[range]
) -> float:
    """Return the wavelet's delay in s, from a few shots that are each predicted from themselves.

    Moveout needs it before the line is regularised, and is not sensitive to it.
    """
    if settings.delay is not None:
        return settings.delay
    line = RegularLine(Grid(grid.geometry, grid.time, True, grid.usable), read, 0.0)
    field = wavefield(line, matched_transform(line, band, settings), 0.0, Storage(Scratch()))
    data = np.concatenate([read(grid.traces_of(shots[:1])) for shots in sample])
    raw = np.concatenate([predict_multiples(field, None, shots[:1]) for shots in sample])
    return grid.time.d * find_lag(data, raw, grid.time)


def matched_transform(line: RegularLine, band: Band, settings: Settings) -> Transform:
    """Predictions run as far past the record as the filter may reach."""
    grid = line.grid
    reach = max(LONGEST_DELAY, settings.delay or 0) + longest_filter(settings, band, grid.time) / 2
    extra = min(math.ceil(reach / grid.time.d), grid.time.n)
    factor = bounce_factor(grid, band, settings.grid)
    return plan_transform(grid, band, settings.taper, extra, factor, line.delay)


def wavefield(
    line: RegularLine, transform: Transform, exponent: float, storage: Storage
) -> Wavefield:
    gain = spreading_gain(line.grid.time, line.delay, exponent)
    predictor = PREDICTORS["layered" if line.grid.layered else "line"]
    return Wavefield(line, transform, gain, predictor(line, transform, gain, storage))


def find_operator(
    line: RegularLine,
    band: Band,
    sample: Sequence[range],
    settings: Settings,
    hints: Hints,
    scratch: Scratch,
    device: str,
) -> tuple[Wavefield, SurfaceOperator]:
    """Choose the gain that makes up for spreading, and then estimate the operator after it."""
    transform, grid = matched_transform(line, band, settings), line.grid
    exponents = [EXPONENTS[settings.spreading]] if settings.spreading else [*EXPONENTS.values()]
    if hints.tpow:
        exponents += [
            exponents[0] - tpow
            for tpow in sorted({1.0, 2.0, round(2 * hints.tpow) / 2} - {0.0, 0.5})
        ]
    few = [shots[:1] for shots in sample[len(sample) // 8 :: max(1, len(sample) // 4)]]
    # The spectrum of a gain that is only tried is stored only around those shots.
    around = grid.nodes_around(grid.sources[[shots[0] for shots in few]])

    def field_of(exponent: float, nodes: Array | None) -> Wavefield:
        storage = Storage(scratch, f"spectrum{exponent:+.1f}", device, nodes)
        return wavefield(line, transform, exponent, storage)

    def best_exponent() -> float:
        return min(
            exponents,
            key=lambda each: early_misfit(field_of(each, around), band, few, settings, hints),
        )

    exponent = scratch.once("exponent", best_exponent) if len(exponents) > 1 else exponents[0]
    for loser in set(exponents) - {exponent}:
        scratch.discard(f"spectrum{loser:+.1f}")
    field = field_of(exponent, None)
    found = scratch.once(
        "operator",
        lambda: asdict(estimate_operator(field, exponent, band, sample, settings, hints)),
    )
    return field, SurfaceOperator.from_dict(found)
