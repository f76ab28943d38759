"""The stage that puts a line on its grid, and fills in the traces that were never recorded."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from demultiple.cube import Array
from demultiple.io.scratch import Scratch
from demultiple.survey.dip import tilted
from demultiple.survey.filling import Filling, plan_filling
from demultiple.survey.grid import Grid, Read
from demultiple.survey.sections import Sections

__all__: list[str] = []

Fill = Literal["plain", "offsets", "shots", "all"]


@dataclass(frozen=True)
class RegularLine:
    """A shot gather at every node of `grid`, with every offset on both sides.

    `delay` is the wavelet's, in s. On a layered grid there are no `sections`: each shot is
    mirrored, after the sea floor's dip is taken out. `slopes` gives that for each shot, in s/m.
    """

    grid: Grid
    read: Read
    delay: float
    sections: Sections | None = None
    filling: Filling | None = None
    slopes: Array | None = None

    def gathers(self, rows: Array) -> Array:
        """Return some sorted rows of the grid, as (rows, offsets, times)."""
        if self.sections is None:
            return np.concatenate([self._mirrored(row) for row in rows.tolist()])
        runs: Sequence[Array] = np.split(rows, np.flatnonzero(np.diff(rows) > 32) + 1)
        parts = [self.sections.spread(run) for run in runs]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def collect(self, values: Array, shots: range, columns: slice) -> Array:
        """Return the shots' own traces, from some `columns` of the rows `grid.rows_of(shots)`."""
        traces = self.grid.collect(values, shots, self.delay, columns)
        if self.slopes is None:
            return traces
        gathers = np.split(traces, np.cumsum([len(self.grid.shots[shot]) for shot in shots])[:-1])
        pairs = zip(gathers, shots, strict=True)
        return np.concatenate([self._tilted(g, self.grid.shots[i], i, 1) for g, i in pairs])

    def _mirrored(self, shot: int) -> Array:
        def flattened(numbers: Array) -> Array:
            return self._tilted(self.read(numbers), numbers, shot, -1)

        return self.grid.mirrored(flattened, [shot], self.delay)

    def _tilted(self, traces: Array, numbers: Array, shot: int, way: int) -> Array:
        slope = 0.0 if self.slopes is None else way * self.slopes[shot]
        offsets = self.grid.geometry.offsets[numbers]
        return tilted(traces, offsets, self.grid.time, self.delay, slope)


def regularise(
    read: Read, grid: Grid, delay: float, fill: Fill, period: float, fmax: float, scratch: Scratch
) -> RegularLine:
    """`period` is the data's usual one in s, and `fmax` their highest frequency in Hz."""
    if grid.layered:
        return RegularLine(grid, read, delay)
    sections = Sections.recorded(grid, read, delay, scratch)
    if fill == "plain":
        return RegularLine(grid, read, delay, sections)
    filling = plan_filling(sections, period, fmax, shots=fill != "offsets", ends=fill == "all")
    return RegularLine(grid, read, delay, filling.filled(scratch) if filling else sections, filling)
