"""Recorded traces to and from the regular grid that SRME needs.

SRME wants a source at every receiver position, and every offset on both sides of it. What was not
recorded is filled in plainly: by reciprocity, by splines between shots, and near zero offset by
moving the nearest traces out.
"""

from collections import defaultdict

import numpy as np

from demultiple.cube import Array, Axis
from demultiple.errors import InputError
from demultiple.sampling import sample_at, spline_weights
from demultiple.survey.geometry import Geometry

__all__ = ["Grid"]

WATER_VELOCITY = 1500.0
# Holes in the cable of up to this many intervals are bridged from the channels on either side.
WIDEST_BRIDGE = 4.5
# A grid this many times larger than the data means wrong headers, not a line with gaps.
SPARSEST = 200
# The line goes on past its ends for this share of the longest offset, fading. More helps over flat
# geology and harms over dips.
EXTENSION = 0.08


class Grid:
    """Nodes one receiver interval apart. Values on it have shape (nodes, 2 * reach + 1, times).

    `values[s, reach + j]` is the trace from a source at node `s` to a receiver at node `s + j`.
    A single shot is repeated at every node, which is right for a `layered` earth.
    """

    def __init__(self, geometry: Geometry, time: Axis) -> None:
        self.geometry, self.time = geometry, time
        self._shots = geometry.shots()
        self._sources = np.array([geometry.sources[shot[0]] for shot in self._shots])
        steps = np.concatenate([np.diff(geometry.offsets[shot]) for shot in self._shots])
        self.spacing = _typical(steps) or _typical(np.diff(self._sources)) or 1.0
        self.shot_spacing = _typical(np.diff(self._sources)) or self.spacing
        self.reach = round(np.abs(geometry.offsets).max() / self.spacing)
        self.gap = round(np.abs(geometry.offsets).min() / self.spacing)

        self.layered = len(self._shots) == 1
        self.extension = self.reach if self.layered else round(EXTENSION * self.reach)
        ends = np.concatenate([geometry.sources, geometry.receivers])
        before = round((self._sources[0] - ends.min()) / self.spacing) + self.extension
        after = round((ends.max() - self._sources[0]) / self.spacing) + self.extension
        cells = (before + after + 1) * (2 * self.reach + 1)
        if cells > SPARSEST * len(geometry.sources) * (self.reach if self.layered else 1) + 1e4:
            raise InputError(
                f"{len(geometry.sources):,} traces in {len(self._shots)} shots are too few for a "
                f"line {np.ptp(ends):,.0f} m long with receivers {self.spacing:.4g} m apart.",
                "2-D SRME needs shots a few receiver intervals apart: check the positions.",
            )
        self.nodes = self._sources[0] + self.spacing * np.arange(-before, after + 1)

    def spread(self, traces: Array, delay: float = 0.0) -> Array:
        """Put traces on the grid and fill the gaps. `delay` is the wavelet's, for moveout."""
        sections = self._common_offsets(traces, delay)
        values = np.zeros((len(self.nodes), 2 * self.reach + 1, self.time.n), np.float32)
        for j in range(-self.reach, self.reach + 1):
            if j in sections:
                values[:, self.reach + j] = self._along_line(sections[j], self.nodes)
            elif abs(j) < self.gap:
                values[:, self.reach + j] = self._near_offset(sections, j, delay)
        return values

    def collect(self, values: Array, delay: float = 0.0) -> Array:
        """Return what the grid holds at each recorded trace's position."""
        traces = np.empty((len(self.geometry.sources), values.shape[-1]), np.float32)
        offsets = self.spacing * np.arange(-self.reach, self.reach + 1)
        rows, weights = spline_weights(self.nodes, self._sources, self.spacing)
        for shot, row, weight in zip(self._shots, rows, weights, strict=True):
            gather = np.tensordot(weight[weight != 0], values[row[weight != 0]], 1)
            traces[shot] = self._along_cable(gather, offsets, self.geometry.offsets[shot], delay)
        return traces

    def _common_offsets(self, traces: Array, delay: float) -> dict[int, tuple[Array, Array]]:
        """Return sorted source positions and their traces, for each offset of the grid."""
        found = defaultdict(list)
        for source, shot in zip(self._sources, self._shots, strict=True):
            offsets = self.geometry.offsets[shot]
            cells = offsets / self.spacing
            wanted = np.arange(round(cells[0]), round(cells[-1]) + 1)
            right = np.minimum(np.searchsorted(cells, wanted), len(cells) - 1)
            bridged = cells[right] - cells[np.maximum(right - 1, 0)] < WIDEST_BRIDGE
            wanted = wanted[
                (bridged | np.isin(wanted, np.rint(cells))) & (np.abs(wanted) >= self.gap)
            ]
            gather = self._along_cable(traces[shot], offsets, wanted * self.spacing, delay)
            for j, trace in zip(wanted.tolist(), gather, strict=True):
                found[j].append((source, trace))

        sections = {}
        for j in {*found, *(-j for j in found)}:
            own = found.get(j, [])
            recorded = {round((source - self.nodes[0]) / self.spacing) for source, _ in own}
            swapped = ((source - j * self.spacing, trace) for source, trace in found.get(-j, []))
            both = own + [
                pair
                for pair in swapped
                if round((pair[0] - self.nodes[0]) / self.spacing) not in recorded
            ]
            positions, section = zip(*sorted(both, key=lambda pair: pair[0]), strict=True)
            sections[j] = np.array(positions), np.array(section)
        return sections

    def _along_cable(self, gather: Array, offsets: Array, wanted: Array, delay: float) -> Array:
        """Interpolate a shot to other offsets, along the moveout of the water."""
        indices, weights = spline_weights(offsets, wanted, self.spacing)
        result = np.zeros((len(wanted), gather.shape[-1]), np.float32)
        for index, weight in zip(indices.T, weights.T, strict=True):
            used = np.flatnonzero(weight)
            neighbours = gather[index[used]]
            moved = np.abs(offsets[index[used]] - wanted[used]) > 0.01 * self.spacing
            if moved.any():
                neighbours[moved] = self._move_out(
                    neighbours[moved], offsets[index[used]][moved], wanted[used][moved], delay
                )
            result[used] += weight[used, None] * neighbours
        return result

    def _along_line(self, section: tuple[Array, Array], wanted: Array) -> Array:
        """Interpolate a common-offset section to other sources. Past its ends it fades out."""
        positions, traces = section
        spacing = _typical(np.diff(positions)) or self.spacing
        indices, weights = spline_weights(positions, wanted, spacing)
        if not self.layered:
            beyond = np.maximum(positions[0] - wanted, wanted - positions[-1]) / self.spacing
            fade = np.clip(beyond / (self.extension + 1), 0, 1)
            weights *= np.cos(np.pi / 2 * fade)[:, None] ** 2
        return np.einsum("wk,wkt->wt", weights, traces[indices])

    def _near_offset(self, sections: dict[int, tuple[Array, Array]], j: int, delay: float) -> Array:
        """Move the nearest recorded offset in, at one midpoint: there, dip changes time least."""
        nearest = min(k for k in sections if k >= 0)
        section = self._along_line(sections[nearest], self.nodes + (j - nearest) * self.spacing / 2)
        offsets = np.array([[nearest], [j]]) * self.spacing
        return self._move_out(section, offsets[0], offsets[1], delay)

    def _move_out(self, traces: Array, offsets: Array, wanted: Array, delay: float) -> Array:
        """Move traces recorded at `offsets` to where they would be at `wanted`."""
        times = self.time.o - delay + self.time.d * np.arange(traces.shape[-1])
        # No reflection comes before the direct wave: there the shift stays as it is on that wave.
        reflected = np.maximum(times, np.abs(wanted)[:, None] / WATER_VELOCITY)
        change = (offsets**2 - wanted**2)[:, None] / WATER_VELOCITY**2
        shift = np.sqrt(np.maximum(reflected**2 + change, 0)) - reflected
        return sample_at(traces, np.arange(traces.shape[-1]) + shift / self.time.d)


def _typical(steps: Array) -> float:
    """Return the usual step, undisturbed by holes, repeats and rounded headers, or 0 for none."""
    steps = steps[steps > 1e-3]
    if not steps.size:
        return 0.0
    median = np.quantile(steps, 0.5, method="lower")
    return float(steps[np.abs(steps - median) < 0.5 * median].mean())
