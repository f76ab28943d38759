"""A line as common-offset sections, from which any row of the grid can be filled in plainly.

The other side of the cable comes by reciprocity, missing shots by splines, and the near offsets by
moving the nearest traces out.
"""

from __future__ import annotations

import numpy as np

from demultiple.cube import Array
from demultiple.io.scratch import Scratch, Stored
from demultiple.sampling import interpolated, spline_weights
from demultiple.survey.grid import Grid, Read, typical

__all__: list[str] = []

# Holes in the cable of up to this many intervals, such as a dead section, are bridged from each
# side.
WIDEST_BRIDGE = 17.5
SHOTS_AT_ONCE = 16


class Sections:
    """`traces[k, i]`, if `present`, is from `sources[i]` at an offset of `cells[k]` intervals."""

    def __init__(
        self, grid: Grid, sources: Array, cells: Array, present: Array, traces: Stored, delay: float
    ) -> None:
        self.grid, self.sources, self.cells, self.present = grid, sources, cells, present
        self.delay, self._traces = delay, traces
        self._index = {int(j): k for k, j in enumerate(cells) if present[k].any()}
        self._steps: dict[int, float] = {}

    @classmethod
    def recorded(cls, grid: Grid, read: Read, delay: float, scratch: Scratch) -> Sections:
        """Interpolate each shot along its cable, to offsets of whole intervals."""
        ends = grid.geometry.offsets.min(), grid.geometry.offsets.max()
        cells = np.arange(round(ends[0] / grid.spacing), round(ends[1] / grid.spacing) + 1)
        present = np.zeros((len(cells), len(grid.shots)), bool)
        for number in range(len(grid.shots)):
            if (shot := grid.usable_traces(number)).size:
                present[_covered(grid, shot) - cells[0], number] = True
        traces = scratch.array("recorded", (*present.shape, grid.time.n))

        def store(shots: range) -> None:
            block = np.zeros((len(cells), len(shots), grid.time.n), np.float32)
            for column, number in enumerate(shots):
                shot, wanted = grid.usable_traces(number), present[:, number]
                if wanted.any():
                    block[wanted, column] = grid.along_cable(
                        read(shot), grid.geometry.offsets[shot], cells[wanted] * grid.spacing, delay
                    )
            for k, section in enumerate(block):
                traces[k, shots.start : shots.stop] = section

        scratch.each("recorded", len(grid.shots), SHOTS_AT_ONCE, "Reading shots", store)
        return cls(grid, grid.sources, cells, present, traces, delay)

    def spread(self, rows: Array) -> Array:
        """Return the values in some rows of the grid."""
        reach = self.grid.offset_cells
        values = np.empty((len(rows), 2 * reach + 1, self.grid.time.n), np.float32)
        for j in range(-reach, reach + 1):
            values[:, reach + j] = self.at(j, self.grid.nodes[rows])
        return values

    def at(self, j: int, wanted: Array) -> Array:
        """Return the traces with `j` intervals of offset, for sources that lie near each other."""
        grid = self.grid
        if j in self._index or -j in self._index:
            return self._along_line(j, wanted)
        if abs(j) >= grid.gap:
            return np.zeros((len(wanted), grid.time.n), np.float32)
        # The nearest offset is taken at the same midpoint: there, dip changes time least.
        nearest = min(map(abs, self._index))
        section = self._along_line(nearest, wanted + (j - nearest) * grid.spacing / 2)
        return grid.move_out(section, nearest * grid.spacing, j * grid.spacing, self.delay)

    def _along_line(self, j: int, wanted: Array) -> Array:
        """Interpolate a section and its reciprocal twin. Past its ends it fades out."""
        step, none = self.grid.spacing, np.empty(0, int)
        own, twins = (
            np.flatnonzero(self.present[self._index[k]]) if k in self._index else none
            for k in (j, -j)
        )
        if own.size and twins.size:
            nodes = self.grid.nearest_nodes(self.sources)
            twins = twins[~np.isin(nodes[twins] - j, nodes[own])]
        positions = np.concatenate([self.sources[own], self.sources[twins] - j * step])
        order = np.argsort(positions, kind="stable")
        positions = positions[order]
        if j not in self._steps:
            self._steps[j] = typical(np.diff(positions)) or step
        indices, weights = spline_weights(positions, wanted, self._steps[j])
        beyond = np.maximum(positions[0] - wanted, wanted - positions[-1]) / step
        weights *= self.grid.fade(beyond)[:, None]

        parts = []
        shots, is_own = np.concatenate([own, twins])[order[indices]], order[indices] < len(own)
        for k, used in (j, is_own), (-j, ~is_own):
            if (needed := shots[used & (weights != 0)]).size:
                section = self._traces[self._index[k], needed.min() : needed.max() + 1]
                parts.append(interpolated(section, shots - needed.min(), weights * used))
        if not parts:
            return np.zeros((len(wanted), self.grid.time.n), np.float32)
        return sum(parts[1:], parts[0])


def _covered(grid: Grid, shot: Array) -> Array:
    """Return the offsets, in intervals, that a shot has a trace at or a bridge over."""
    cells = grid.geometry.offsets[shot] / grid.spacing
    wanted = np.arange(round(cells[0]), round(cells[-1]) + 1)
    right = np.minimum(np.searchsorted(cells, wanted), len(cells) - 1)
    bridged = cells[right] - cells[np.maximum(right - 1, 0)] < WIDEST_BRIDGE
    return wanted[(bridged | np.isin(wanted, np.rint(cells))) & (np.abs(wanted) >= grid.gap)]
