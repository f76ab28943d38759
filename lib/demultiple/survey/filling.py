"""Filling in a whole streamer line, a tile of shots at a time."""

import math

import numpy as np

from demultiple.cube import Array
from demultiple.io.scratch import Scratch
from demultiple.sampling import interpolated, spline_weights
from demultiple.survey.missing_shots import SHOTS, interpolate_shots
from demultiple.survey.near_offsets import extrapolated, offsets_needed
from demultiple.survey.sections import Sections

__all__: list[str] = []

# Nodes in a tile. It does not depend on the memory allowed, and so neither does the result.
TILE = 96
PERIODS = 4  # in a window
MIRRORED = 8  # offsets from the other side, which keep the nearest ones off a window's edge
FEWEST_OFFSETS = 12


class Streamer:
    """`period` is the data's usual one in s, and `fmax` their highest frequency in Hz."""

    def __init__(self, sections: Sections, period: float, fmax: float, shots: bool = True) -> None:
        self._sections, self._grid, self._fmax = sections, (grid := sections.grid), fmax
        self._side = 1 if sections.cells[-1] > -sections.cells[0] else -1
        self._times = 2 * max(4, round(PERIODS / 2 * period / grid.time.d))
        self._near = min(grid.gap + offsets_needed(grid.gap), grid.offset_cells + 1)
        ratio = grid.shot_spacing / grid.spacing
        towed = (
            min(self._side * sections.cells) >= 0
            and sections.present.mean() > 0.7
            and grid.offset_cells - grid.gap >= FEWEST_OFFSETS
            and len(grid.shots) >= SHOTS
        )
        self.factor = math.ceil(ratio - 0.2) if towed and shots and ratio > 1 else 1
        self.gap = grid.gap if towed else 0

    def filled(self, scratch: Scratch) -> Sections:
        """Return sections with a shot at every node and no gap, where that can be done."""
        grid = self._grid
        if self.factor == 1 and not self.gap:
            return self._sections
        first, last = np.rint((grid.sources[[0, -1]] - grid.nodes[0]) / grid.spacing).astype(int)
        nodes, cells = grid.nodes[first : last + 1], self._side * np.arange(grid.offset_cells + 1)
        traces = scratch.array("filled", (len(cells), len(nodes), grid.time.n))
        halo = max(self._near, SHOTS * self.factor)

        def fill(core: range) -> None:
            start = max(core.start - halo, 0)
            tile = self._tile(nodes[start : core.stop + halo])
            for j in range(len(cells)):
                traces[j, core.start : core.stop] = tile[core.start - start : core.stop - start, j]

        scratch.each("filled", len(nodes), TILE, "Filling in traces", fill)
        present = np.ones((len(cells), len(nodes)), bool)
        return Sections(grid, nodes, cells, present, traces, self._sections.delay)

    def _tile(self, nodes: Array) -> Array:
        """Return (nodes, offsets from zero, times)."""
        grid = self._grid
        fired = nodes if self.factor == 1 else self._shot_lattice(nodes)
        shots = np.zeros((len(fired), MIRRORED + grid.offset_cells + 1, grid.time.n), np.float32)
        one_side = shots[:, MIRRORED:]
        for j in range(grid.gap, grid.offset_cells + 1):
            one_side[:, j] = self._sections.at(self._side * j, fired)
        if self.factor == 1:
            return self._close_gap(one_side)

        # A first guess at the near offsets lets the shots be interpolated across zero offset.
        near = np.zeros((len(nodes), self._near, grid.time.n), np.float32)
        near[:, self.gap :] = self._between(one_side[:, self.gap : self._near], fired, nodes)
        self._close_gap(near)
        for j in range(-MIRRORED, self.gap):
            sources = fired + self._side * grid.spacing * min(j, 0)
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
        steps = grid.shot_spacing, self._side * grid.spacing, grid.time.d
        dense, step = (
            interpolate_shots(shots, self.factor, steps, self._times, self._fmax),
            steps[0] / self.factor,
        )
        return interpolated(
            dense, *spline_weights(fired[0] + step * np.arange(len(dense)), nodes, step)
        )

    def _close_gap(self, shots: Array) -> Array:
        grid, delay = self._grid, self._sections.delay

        def moved(section: Array, rows: int, old: int, new: int) -> Array:
            along = np.clip(np.arange(len(shots)) + self._side * rows, 0, len(shots) - 1)
            return grid.move_out(section[along], old * grid.spacing, new * grid.spacing, delay)

        if self.gap:
            known = np.array(
                [moved(shots[:, j], -(j // 2), j, 0) for j in range(self.gap, self._near)]
            )
            fmax = self._fmax * 2 * grid.time.d
            for j, section in enumerate(extrapolated(known, self.gap, self._times, fmax)):
                shots[:, j] = moved(section, j // 2, 0, j)
        return shots
