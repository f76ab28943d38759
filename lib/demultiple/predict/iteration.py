"""The passes of SRME on a few shots.

With data P and primaries P0, the surface multiples are M = -A P0 P: a convolution in time that is
summed over the bounce points, and a surface operator A (Verschuur, Berkhout and Wapenaar, 1992).
The first pass takes P for P0, which gets every time right and makes the higher orders too strong.
Each further pass uses P0 = P - M, and mends one more order (Berkhout and Verschuur, 1997).

A shot's multiples need only its own primaries and the data around it. So once the line's spectrum
is stored, any shots can be taken through all the passes without the others.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from demultiple.cube import Array, Axis
from demultiple.predict.evidence import Evidence
from demultiple.predict.ghosts import Ghosts, corrected
from demultiple.predict.predictors import Convolution, Predictor
from demultiple.predict.surface_filter import SurfaceFilter
from demultiple.predict.transform import Spectra, Transform
from demultiple.survey.grid import Grid
from demultiple.survey.regularisation import RegularLine

__all__: list[str] = []

EARLIEST = 0.03  # s, before which the gain stays as it is


@dataclass(frozen=True)
class Pass:
    ghosts: Ghosts | None
    filter: SurfaceFilter


@dataclass(frozen=True)
class SurfaceOperator:
    """A, for each pass. It acts on data that are gained by t^`exponent`. Times are in s.

    If `local`, the last filter holds only along the first multiple, and its prediction must be
    matched from place to place.
    """

    passes: list[Pass]
    exponent: float
    delay: float
    length: float
    bubble: float
    local: bool
    evidence: Evidence

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> SurfaceOperator:
        passes = [
            Pass(each["ghosts"] and Ghosts(**each["ghosts"]), SurfaceFilter(**each["filter"]))
            for each in stored["passes"]
        ]
        return replace(cls(**stored), passes=passes, evidence=Evidence(**stored["evidence"]))


@dataclass(frozen=True)
class Wavefield:
    """A regular line, its `gain` for each time, and the way to convolve gathers with it."""

    line: RegularLine
    transform: Transform
    gain: Array
    predictor: Predictor


def spreading_gain(time: Axis, delay: float, exponent: float) -> Array:
    """Return t^`exponent`, with t counted from the wavelet's `delay`.

    In water a point source's waves fall as 1 / t, and a line source's as 1 / sqrt(t). So after a
    gain of sqrt(t) they obey the 2-D theory, but for a half derivative that the filter takes up.
    """
    return (np.maximum(time.coordinates - delay, EARLIEST) ** exponent).astype(np.float32)


def predict_raw(
    field: Wavefield,
    convolution: Convolution,
    primaries: Spectra,
    ghosts: Ghosts | None,
    columns: slice = slice(None),
) -> Array:
    """Return -P0 P before the filter, as (rows, `columns` of the grid, times)."""
    transform = field.transform
    return transform.to_time(convolution.apply(corrected(primaries, transform, ghosts), columns))


def predict_multiples(field: Wavefield, operator: SurfaceOperator | None, shots: range) -> Array:
    """Return the multiples in the traces `grid.traces_of(shots)`, as (traces, times).

    Without an `operator` they are the raw -P P of one pass.
    """
    line, grid = field.line, field.line.grid
    rows = grid.rows_of(shots)
    convolution = field.predictor(rows)
    primaries, passes = convolution.spectra, operator.passes if operator else []
    if len(passes) > 1:
        recorded = line.gathers(rows) * field.gain
    for each in passes[:-1]:
        multiples = each.filter(
            predict_raw(field, convolution, primaries, each.ghosts), grid.time.n
        )
        primaries = field.transform.to_frequency(np.subtract(recorded, multiples, out=multiples))
    # No pass follows the last, so it needs only the cable's own side.
    ghosts = passes[-1].ghosts if passes else None
    raw = predict_raw(field, convolution, primaries, ghosts, grid.cable)
    traces = line.collect(raw, shots, grid.cable)
    n = grid.time.n
    return (passes[-1].filter(traces, n) if passes else traces[:, :n]) / field.gain


def shots_at_once(grid: Grid) -> int:
    """More than this would take more memory and no less time."""
    rows = max(grid.offset_cells // 2, 64)
    return 8 if grid.layered else max(1, round(rows * grid.spacing / grid.shot_spacing))
