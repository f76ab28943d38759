"""A sample of a line's shots, on which surface operators are fitted and compared."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from demultiple.cube import Array
from demultiple.predict.band import Band
from demultiple.predict.ghosts import Ghosts, corrected
from demultiple.predict.iteration import Pass, Wavefield, predict_raw
from demultiple.predict.predictors import Convolution
from demultiple.predict.surface_filter import Support, SurfaceFilter, fit_filter
from demultiple.predict.transform import Spectra
from demultiple.predict.water_layer import first_multiple_window
from demultiple.survey.grid import Grid

__all__: list[str] = []

GROUPS, SHOTS_IN_GROUP = 10, 3


def sample_of(shots: int, size: int = SHOTS_IN_GROUP, groups: int = GROUPS) -> list[range]:
    """Return a few groups of adjacent shots, spread along a line."""
    size = min(size, max(1, shots // groups))
    groups = min(groups, shots)
    starts = ((np.arange(groups) + 0.5) * shots / groups - size / 2).round().astype(int)
    return [range(start, start + size) for start in np.unique(starts).tolist()]


@dataclass(frozen=True)
class Group:
    """Some shots, their `rows` of the grid, and there the gained gathers and the latest primaries.

    `live` is true for each row and offset that lies on the cable of the shot there.
    """

    shots: range
    rows: Array
    live: Array
    recorded: Array
    convolution: Convolution
    primaries: Spectra


@dataclass(frozen=True)
class Trial:
    """`data` are the groups' live traces, as (traces, times)."""

    field: Wavefield
    band: Band
    groups: list[Group]
    data: Array

    def predict(self, ghosts: Ghosts | None) -> list[Array]:
        return [predict_raw(self.field, g.convolution, g.primaries, ghosts) for g in self.groups]

    def traces(self, raws: Sequence[Array]) -> Array:
        """Return what goes with `data`, from each group's prediction."""
        return np.concatenate([raw[g.live] for g, raw in zip(self.groups, raws, strict=True)])

    def fit(
        self,
        traces: Array,
        support: Support,
        power: float,
        residual: Array | None = None,
        focus: Array | None = None,
    ) -> tuple[SurfaceFilter, Array]:
        """Return the filter that fits predicted `traces` to the data, and what it leaves."""
        time = self.field.line.grid.time
        found = fit_filter(traces, self.data, time.d, self.band, support, power, residual, focus)
        return found, self.data - found(traces, time.n)

    def after(self, done: Pass, raws: Sequence[Array]) -> "Trial":
        """Return the trial with the primaries that a pass leaves."""
        transform, n = self.field.transform, self.data.shape[1]
        groups = [
            replace(g, primaries=transform.to_frequency(g.recorded - done.filter(raw, n)))
            for g, raw in zip(self.groups, raws, strict=True)
        ]
        return replace(self, groups=groups)

    def predict_each(self, candidates: Sequence[Ghosts]) -> Array:
        """Return `traces(predict(ghosts))` for each candidate, in one sweep through the line."""
        transform, cable, parts = self.field.transform, self.field.line.grid.cable, []
        for group in self.groups:
            each = [corrected(group.primaries, transform, ghosts) for ghosts in candidates]
            stacked = [
                np.stack(level, axis=2).reshape(len(level[0]), -1, *level[0].shape[2:])
                for level in zip(*each, strict=True)
            ]
            raw = transform.to_time(group.convolution.apply(stacked, cable))
            raw = raw.reshape(len(group.rows), len(candidates), *raw.shape[1:]).swapaxes(0, 1)
            parts.append(raw[:, group.live[:, cable]])
        return np.concatenate(parts, axis=1)

    def along_first_multiple(self, water_times: Array) -> Array:
        """Return weights for `data`, which are 1 in a window that follows the floor's multiple."""
        grid = self.field.line.grid
        windows = [
            first_multiple_window(
                grid.offsets[g.live.nonzero()[1]], np.median(water_times[g.shots]), grid.time
            )
            for g in self.groups
        ]
        return np.concatenate(windows)

    def misfit(self, residual: Array) -> float:
        """Return the mean local level of a residual, in dB over the data's and without the gain.

        That is the likelihood of primaries whose strength varies from place to place. A floor
        keeps the weak late times, where the prediction is roughest, from deciding.
        """
        window = max(1, round(2 / self.band.centre / self.field.line.grid.time.d))
        after, before = (
            ndimage.uniform_filter1d(np.abs(each) / self.field.gain, window)
            for each in (residual, self.data)
        )
        floor = before.mean() + 1e-30
        return float(20 * np.mean(np.log10((after + floor) / (before + floor))))


def start_trial(field: Wavefield, band: Band, sample: Sequence[range]) -> Trial:
    """Take each shot at its nearest node, so that the trial never leaves the grid."""
    groups = []
    for shots in sample:
        rows, live = _on_grid(field.line.grid, shots)
        convolution = field.predictor(rows)
        recorded = field.line.gathers(rows) * field.gain
        groups.append(Group(shots, rows, live, recorded, convolution, convolution.spectra))
    return Trial(field, band, groups, np.concatenate([g.recorded[g.live] for g in groups]))


def _on_grid(grid: Grid, shots: range) -> tuple[Array, Array]:
    nodes = np.array(shots) if grid.layered else grid.nearest_nodes(grid.sources[shots])
    rows, places = np.unique(nodes, return_inverse=True)
    live = np.zeros((len(rows), len(grid.offsets)), bool)
    for place, shot in zip(places, shots, strict=True):
        cells = np.rint(grid.geometry.offsets[grid.shots[shot]] / grid.spacing).astype(int)
        live[place, grid.offset_cells + cells] = True
    return rows, live
