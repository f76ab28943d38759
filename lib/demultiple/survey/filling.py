"""Filling in a whole streamer line, a tile of shots at a time."""

import math
from dataclasses import dataclass

import numpy as np

from demultiple.cube import Array
from demultiple.io.scratch import Scratch
from demultiple.sampling import interpolated, spline_weights
from demultiple.survey.grid import Grid
from demultiple.survey.line_ends import extended
from demultiple.survey.missing_shots import SHOTS, interpolate_shots
from demultiple.survey.near_offsets import extrapolated, offsets_needed
from demultiple.survey.sections import Sections

__all__: list[str] = []

# Nodes in a tile. It does not depend on the memory allowed, and so neither does the result.
TILE = 96
PERIODS = 4  # in a window
MIRRORED = 8  # offsets from the other side, which keep the nearest ones off a window's edge
FEWEST_OFFSETS = 12
# The line goes on for this share of the longest offset, where the grid has room.
LONGEST_END = 0.6


@dataclass(frozen=True)
class Filling:
    """How to fill in the `recorded` sections of a cable that is towed on `side`, which is 1 or -1.

    `period` is the data's usual one in s, and `fmax` their highest frequency in Hz. Each shot
    interval is divided by `factor`. With `ends`, the line goes on past both.
    """

    recorded: Sections
    side: int
    period: float
    fmax: float
    factor: int
    ends: bool

    def filled(self, scratch: Scratch) -> Sections:
        """Return sections with a shot at every node and no gap."""
        grid, delay = self._grid, self.recorded.delay
        first, last = grid.nearest_nodes(grid.sources[[0, -1]]).tolist()
        nodes, cells = grid.nodes[first : last + 1], self.side * np.arange(grid.offset_cells + 1)
        longest = round(LONGEST_END * grid.offset_cells) if self.ends else 0
        before, after = min(first, longest), min(len(grid.nodes) - 1 - last, longest)
        traces = scratch.array("filled", (len(cells), before + len(nodes) + after, grid.time.n))
        halo = max(self._near, SHOTS * self.factor)

        def store(start: int, sections: Array) -> None:
            for j, section in enumerate(sections):
                traces[j, before + start : before + start + len(section)] = section

        def fill(core: range) -> None:
            start = max(core.start - halo, 0)
            tile = self._tile(nodes[start : core.stop + halo]).swapaxes(0, 1)
            store(core.start, tile[:, core.start - start : core.stop - start])
            if before and core.start == 0:
                end = extended(tile[:, 2::-1], self.side < 0, before, grid, delay, self.period)
                store(-before, end[:, ::-1])
            if after and core.stop == len(nodes):
                end = extended(tile[:, -3:], self.side > 0, after, grid, delay, self.period)
                store(len(nodes), end)

        scratch.each("filled", len(nodes), TILE, "Filling in traces", fill)
        sources = grid.nodes[first - before : last + 1 + after]
        return Sections(grid, sources, cells, np.ones(traces.shape[:2], bool), traces, delay)

    @property
    def _grid(self) -> Grid:
        return self.recorded.grid

    @property
    def _window(self) -> int:
        """The samples in a window."""
        return 2 * max(4, round(PERIODS / 2 * self.period / self._grid.time.d))

    @property
    def _near(self) -> int:
        """The number of offsets that the gap is filled from, with its own."""
        return min(self._grid.gap + offsets_needed(self._grid.gap), self._grid.offset_cells + 1)

    def _tile(self, nodes: Array) -> Array:
        """Return (nodes, offsets from zero, times)."""
        grid = self._grid
        fired = nodes if self.factor == 1 else self._shot_lattice(nodes)
        shots = np.zeros((len(fired), MIRRORED + grid.offset_cells + 1, grid.time.n), np.float32)
        one_side = shots[:, MIRRORED:]
        for j in range(grid.gap, grid.offset_cells + 1):
            one_side[:, j] = self.recorded.at(self.side * j, fired)
        if self.factor == 1:
            return self._close_gap(one_side)

        # A first guess at the near offsets lets the shots be interpolated across zero offset.
        near = np.zeros((len(nodes), self._near, grid.time.n), np.float32)
        near[:, grid.gap :] = self._between(one_side[:, grid.gap : self._near], fired, nodes)
        self._close_gap(near)
        for j in range(-MIRRORED, grid.gap):
            sources = fired + self.side * grid.spacing * min(j, 0)
            shots[:, MIRRORED + j] = interpolated(
                near[:, abs(j)], *spline_weights(nodes, sources, grid.spacing)
            )
        return self._close_gap(self._between(shots, fired, nodes)[:, MIRRORED:])

    def _shot_lattice(self, nodes: Array) -> Array:
        """Return even positions over a tile, as near as can be to where its shots were fired."""
        step, sources = self._grid.shot_spacing, self._grid.sources
        own = sources[(sources > nodes[0] - step) & (sources < nodes[-1] + step)]
        origin = step * np.angle(np.exp(2j * np.pi * own / step).sum()) / (2 * np.pi)
        ends = max(nodes[0] - step, sources[0]), min(nodes[-1] + step, sources[-1])
        first, last = (round((end - origin) / step) for end in ends)
        return origin + step * np.arange(first, last + 1)

    def _between(self, shots: Array, fired: Array, nodes: Array) -> Array:
        grid = self._grid
        steps = grid.shot_spacing, self.side * grid.spacing, grid.time.d
        dense, step = (
            interpolate_shots(shots, self.factor, steps, self._window, self.fmax),
            steps[0] / self.factor,
        )
        return interpolated(
            dense, *spline_weights(fired[0] + step * np.arange(len(dense)), nodes, step)
        )

    def _close_gap(self, shots: Array) -> Array:
        grid, delay = self._grid, self.recorded.delay

        def moved(section: Array, rows: int, old: int, new: int) -> Array:
            along = np.clip(np.arange(len(shots)) + self.side * rows, 0, len(shots) - 1)
            return grid.move_out(section[along], old * grid.spacing, new * grid.spacing, delay)

        if grid.gap:
            known = np.array(
                [moved(shots[:, j], -(j // 2), j, 0) for j in range(grid.gap, self._near)]
            )
            fmax = self.fmax * 2 * grid.time.d
            for j, section in enumerate(extrapolated(known, grid.gap, self._window, fmax)):
                shots[:, j] = moved(section, j // 2, 0, j)
        return shots


def plan_filling(
    sections: Sections, period: float, fmax: float, shots: bool = True, ends: bool = False
) -> Filling | None:
    """Return None if the line is not a towed cable's, or lacks nothing that is asked for."""
    grid, side = sections.grid, 1 if sections.cells[-1] > -sections.cells[0] else -1
    towed = (
        min(side * sections.cells) >= 0
        and sections.present.mean() > 0.7
        and grid.offset_cells - grid.gap >= FEWEST_OFFSETS
        and len(grid.shots) >= SHOTS
    )
    factor = max(1, math.ceil(grid.shot_spacing / grid.spacing - 0.2)) if shots else 1
    lacking = factor > 1 or grid.gap or ends
    return Filling(sections, side, period, fmax, factor, ends) if towed and lacking else None
