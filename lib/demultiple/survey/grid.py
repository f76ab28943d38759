"""The regular grid that SRME needs, and the way from it to each shot's own positions.

SRME wants a source at every receiver position, and every offset on both sides of it.
"""

from collections.abc import Callable, Sequence

import numpy as np

from demultiple.cube import Array, Axis
from demultiple.errors import InputError
from demultiple.sampling import ON_NODE, interpolated, sample_at, spline_weights
from demultiple.survey.geometry import WATER_VELOCITY, Geometry

__all__: list[str] = []

# Returns the traces (traces, times) with some numbers.
Read = Callable[[Array], Array]

# A grid this many times larger than the data means wrong headers, not a line with gaps.
SPARSEST = 200
# Shots further apart than this many receiver intervals say too little about what lies between them.
WIDEST_SHOT_STEP = 8.5
MOST_OFFSETS = 4096
# The line goes on past its ends for this share of the longest offset, fading. More helps over flat
# geology and harms over dips.
EXTENSION = 0.08


class Grid:
    """Nodes one receiver interval apart. Values on it have shape (rows, 2 * reach + 1, times).

    In the row of node `s`, entry `reach + j` is the trace from there to a receiver at node `s + j`.
    When `layered`, each shot is a row and stands for an earth of flat layers. Unless it is given,
    that is so for a line with too few shots. Only `usable` traces are put on the grid, and the
    others still get values from it. Nodes go on past the ends for a share `margin` of the cable.
    """

    def __init__(
        self,
        geometry: Geometry,
        time: Axis,
        layered: bool | None = None,
        usable: Array | None = None,
        margin: float = EXTENSION,
    ) -> None:
        self.geometry, self.time = geometry, time
        self.usable = np.ones(len(geometry.offsets), bool) if usable is None else usable
        self.shots = geometry.shots()
        self.sources = np.array([geometry.sources[shot[0]] for shot in self.shots])
        steps = np.concatenate([np.diff(geometry.offsets[shot]) for shot in self.shots])
        self.spacing = typical(steps) or typical(np.diff(self.sources)) or 1.0
        self.shot_spacing = typical(np.diff(self.sources)) or self.spacing
        self.offset_cells = round(np.abs(geometry.offsets).max() / self.spacing)
        # Bad near channels widen the gap.
        kept = filter(len, map(self.usable_traces, range(len(self.shots))))
        nearest = [np.abs(geometry.offsets[shot]).min() for shot in kept]
        self.gap = round(np.quantile(nearest, 0.25, method="lower") / self.spacing)
        if self.offset_cells > min(MOST_OFFSETS, SPARSEST * max(map(len, self.shots))):
            raise InputError(
                f"The longest offset is {self.offset_cells:,} times the {self.spacing:.4g} m "
                "between receivers.",
                f"Check the positions. A cable may be up to {MOST_OFFSETS:,} intervals long.",
            )
        if layered is None:
            short = np.ptp(self.sources) < self.offset_cells * self.spacing / 4
            layered = bool(short or self.shot_spacing > WIDEST_SHOT_STEP * self.spacing)
        self.layered = layered or len(self.shots) == 1
        # The columns that the recorded offsets are interpolated from
        ends = (
            np.array([geometry.offsets.min(), geometry.offsets.max()]) / self.spacing
            + self.offset_cells
        )
        self.cable = slice(
            max(int(ends[0]) - 3, 0), min(int(ends[1]) + 5, 2 * self.offset_cells + 1)
        )
        self.extension = round(EXTENSION * self.offset_cells)
        self.margin = round(margin * self.offset_cells)
        self.nodes = self.sources if self.layered else self._nodes()

    def _nodes(self) -> Array:
        ends = np.concatenate([self.geometry.sources, self.geometry.receivers])
        before = round((self.sources[0] - ends.min()) / self.spacing) + self.margin
        after = round((ends.max() - self.sources[0]) / self.spacing) + self.margin
        if (before + after + 1) * (2 * self.offset_cells + 1) > SPARSEST * len(ends) / 2 + 1e4:
            raise InputError(
                f"{len(ends) // 2:,} traces in {len(self.shots)} shots are too few for a "
                f"line {np.ptp(ends):,.0f} m long with receivers {self.spacing:.4g} m apart.",
                "2-D SRME needs shots a few receiver intervals apart: check the positions.",
            )
        return self.sources[0] + self.spacing * np.arange(-before, after + 1)

    @property
    def offsets(self) -> Array:
        return self.spacing * np.arange(-self.offset_cells, self.offset_cells + 1)

    @property
    def cable_sides(self) -> Array:
        """For each shot, 1 if its cable lies mostly towards larger positions, or else -1."""
        return np.array([np.sign(self.geometry.offsets[shot].sum()) or 1 for shot in self.shots])

    def nearest_nodes(self, positions: Array) -> Array:
        return np.rint((positions - self.nodes[0]) / self.spacing).astype(int)

    def fade(self, beyond: Array) -> Array:
        """Return the weight of a section's last trace, some intervals `beyond` its end."""
        share = np.maximum(beyond, 0) / (self.extension + 1)
        return np.where(share < 1, np.cos(np.pi / 2 * share) ** 2, 0)

    def nodes_around(self, sources: Array) -> Array:
        """Tell for each node whether it is within a cable's length of any of some sources."""
        distances = np.abs(self.nodes[:, None] - sources).min(axis=1)
        return distances <= (self.offset_cells + 1) * self.spacing

    def usable_traces(self, shot: int) -> Array:
        return self.shots[shot][self.usable[self.shots[shot]]]

    def traces_of(self, shots: range) -> Array:
        """Return the numbers of some shots' traces, in the order that `collect` gives them."""
        return np.concatenate(self.shots[shots.start : shots.stop])

    def rows_of(self, shots: range) -> Array:
        """Return the rows from which `collect` takes some shots."""
        rows, weights = self._between_rows(shots)
        return np.unique(rows[weights != 0])

    def _between_rows(self, shots: range) -> tuple[Array, Array]:
        if self.layered:
            return np.array(shots)[:, None], np.ones((len(shots), 1), np.float32)
        return spline_weights(self.nodes, self.sources[shots], self.spacing)

    def collect(
        self, values: Array, shots: range, delay: float = 0.0, columns: slice = slice(None)
    ) -> Array:
        """Return the shots' traces at their own positions, from the values in `rows_of(shots)`.

        Those may hold only some `columns`, such as the `cable`'s.
        """
        rows, weights = self._between_rows(shots)
        places = np.searchsorted(self.rows_of(shots), rows)
        gathers = []
        for shot, place, weight in zip(shots, places, weights, strict=True):
            gather = interpolated(values, place[None], weight[None])[0]
            wanted = self.geometry.offsets[self.shots[shot]]
            gathers.append(self.along_cable(gather, self.offsets[columns], wanted, delay))
        return np.concatenate(gathers)

    def mirrored(self, read: Read, shots: Sequence[int], delay: float) -> Array:
        """Return rows for a layered earth, in which a shot is the same on both sides."""
        values = np.zeros((len(shots), 2 * self.offset_cells + 1, self.time.n), np.float32)
        for row, shot in zip(values, map(self.usable_traces, shots), strict=True):
            if not shot.size:
                continue
            offsets = self.geometry.offsets[shot]
            wanted, slack = self.offsets[self.mirror_columns(offsets)], self.spacing / 2
            inside = np.abs(wanted) < np.abs(offsets).max() + slack
            row[inside] = self.along_cable(read(shot), offsets, wanted[inside], delay)
        return values

    def mirror_columns(self, offsets: Array) -> Array:
        """Return each column, or its mirror image if only that is on the cable's side."""
        side, slack = 1 if offsets[-1] > -offsets[0] else -1, self.spacing / 2
        own = (self.offsets > offsets[0] - slack) & (self.offsets < offsets[-1] + slack)
        cells = np.arange(-self.offset_cells, self.offset_cells + 1)
        return self.offset_cells + np.where(own, cells, side * np.abs(cells))

    def along_cable(self, gather: Array, offsets: Array, wanted: Array, delay: float) -> Array:
        """Interpolate a shot to other offsets, along the moveout of the water."""
        indices, weights = spline_weights(offsets, wanted, self.spacing)
        result = np.zeros((len(wanted), gather.shape[-1]), np.float32)
        for index, weight in zip(indices.T, weights.T, strict=True):
            used = np.flatnonzero(weight)
            neighbours = gather[index[used]]
            moved = np.abs(offsets[index[used]] - wanted[used]) > ON_NODE * self.spacing
            if moved.any():
                neighbours[moved] = self.move_out(
                    neighbours[moved], offsets[index[used]][moved], wanted[used][moved], delay
                )
            if weights.shape[1] == 1:
                return neighbours.astype(np.float32, copy=False)
            result[used] += weight[used, None] * neighbours
        return result

    def move_out(
        self, traces: Array, offsets: Array | float, wanted: Array | float, delay: float
    ) -> Array:
        """Move traces recorded at `offsets` to where they would be at `wanted`.

        `delay` is the wavelet's.
        """
        old, new = np.reshape(offsets, (-1, 1)), np.reshape(wanted, (-1, 1))
        times = self.time.o - delay + self.time.d * np.arange(traces.shape[-1])
        # No reflection comes before the direct wave: there the shift stays as it is on that wave.
        reflected = np.maximum(times, np.abs(new) / WATER_VELOCITY)
        change = (old**2 - new**2) / WATER_VELOCITY**2
        shift = np.sqrt(np.maximum(reflected**2 + change, 0)) - reflected
        return sample_at(traces, np.arange(traces.shape[-1]) + shift / self.time.d)


def typical(steps: Array) -> float:
    """Return the usual step, undisturbed by holes, repeats and rounded headers, or 0 for none."""
    steps = steps[steps > 1e-3]
    if not steps.size:
        return 0.0
    median = np.quantile(steps, 0.5, method="lower")
    return float(steps[np.abs(steps - median) < 0.5 * median].mean())
