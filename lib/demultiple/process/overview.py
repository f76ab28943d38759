"""Small views of a processed line, for its report. None grows with the line's length."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter

from demultiple.cube import Array, Axis, Cube
from demultiple.measure.arrivals import first_arrivals
from demultiple.measure.leakage import similarity
from demultiple.ops.selection import evenly_spaced
from demultiple.process.separation import Separation
from demultiple.sampling import sample_at
from demultiple.survey.geometry import WATER_VELOCITY
from demultiple.survey.grid import Grid

__all__: list[str] = []

MOST_SHOTS, STACKED_TRACES = 500, 48
GRADIENTS = range(0, 801, 80)  # of the stacking velocity below the sea floor, in m/s per s


@dataclass(frozen=True)
class Triple:
    before: Cube
    after: Cube

    @property
    def removed(self) -> Cube:
        return self.before.like(self.before.values - self.after.values)


class Overview:
    def __init__(self, separation: Separation) -> None:
        self._separation, self._grid = separation, (grid := separation.grid)
        self._time = Axis(grid.time.n, grid.time.o, grid.time.d, "Time", "s")
        count = len(grid.shots)
        self._shots = evenly_spaced(count, min(count, MOST_SHOTS)).tolist()
        step = np.ptp(grid.sources[self._shots]) / max(len(self._shots) - 1, 1) or grid.shot_spacing
        self._along = Axis(
            len(self._shots), grid.sources[self._shots[0]] - grid.sources[0], step, "Distance", "m"
        )

    def _gather(self, shot: int) -> tuple[Array, Array]:
        """Return a shot's offsets, and its traces before and after, in the input's units."""
        numbers, recording = self._grid.shots[shot], self._separation.line.recording
        before = recording.read(numbers)
        after = before - self._separation.of_shots(range(shot, shot + 1))
        return self._grid.geometry.offsets[numbers], np.array([before, after])

    def _triple(self, both: Array, across: Axis) -> Triple:
        return Triple(*(Cube(values, [self._time, across]) for values in both))

    def shots(self) -> dict[float, Triple]:
        """Return up to three shots, by their distance along the line."""
        grid, found = self._grid, {}
        for shot in evenly_spaced(len(grid.shots), min(len(grid.shots), 3)):
            offsets, both = self._gather(shot)
            cells = np.rint((offsets - offsets[0]) / grid.spacing).astype(int)
            spread = np.zeros((2, cells[-1] + 1, self._time.n), np.float32)
            spread[:, cells] = both
            across = Axis(cells[-1] + 1, offsets[0], grid.spacing, "Offset", "m")
            found[float(grid.sources[shot] - grid.sources[0])] = self._triple(spread, across)
        return found

    def sections(self) -> tuple[Triple, Triple, float]:
        """Return the nearest traces, a rough stack, and its velocity's gradient."""
        grid, along = self._grid, self._along
        trials = [self._nearer(self._shots[i]) for i in evenly_spaced(along.n, min(along.n, 8))]
        gradient = max(
            GRADIENTS,
            key=lambda each: sum(
                np.abs(self._corrected(*trial, each)[1].sum(axis=0)).sum() for trial in trials
            ),
        )
        near, stack = np.zeros((2, 2, along.n, self._time.n), np.float32)
        fold = np.zeros((along.n, self._time.n), np.float32)
        for column, shot in enumerate(self._shots):
            offsets, both, sea_floor = self._nearer(shot)
            near[:, column] = both[:, 0]
            corrected = self._corrected(offsets, both, sea_floor, gradient)
            bins = np.rint(
                (grid.sources[shot] - grid.sources[0] + offsets / 2 - along.o) / along.d
            ).astype(int)
            inside = (bins >= 0) & (bins < along.n)
            np.add.at(stack.swapaxes(0, 1), bins[inside], corrected[:, inside].swapaxes(0, 1))
            np.add.at(fold, bins[inside], corrected[0, inside] != 0)
        return (
            self._triple(near, along),
            self._triple(stack / np.maximum(fold, 1), along),
            float(gradient),
        )

    def _nearer(self, shot: int) -> tuple[Array, Array, float]:
        """Return what `_gather` does for the nearest traces, and the sea floor's time."""
        offsets, both = self._gather(shot)
        nearest = np.argsort(np.abs(offsets))[:STACKED_TRACES]
        first = first_arrivals(self._separation.line.prepared(self._grid.shots[shot][nearest[:1]]))
        return offsets[nearest], both[:, nearest], self._time.coordinates[first[0]]

    def _corrected(self, offsets: Array, both: Array, sea_floor: float, gradient: float) -> Array:
        time, times = self._time, self._time.coordinates
        velocity = WATER_VELOCITY + gradient * np.maximum(times - sea_floor, 0)
        arrivals = np.hypot(times, offsets[:, None] / velocity)
        return sample_at(both, (arrivals - time.o) / time.d) * (arrivals < 1.4 * times)


def autocorrelations(near: Triple) -> Triple:
    """Each is divided by the input trace's energy."""
    time, across = near.before.first_axes(2)
    both = np.array([near.before.values, near.after.values], float)
    lags = fft.irfft(np.abs(fft.rfft(both, 2 * time.n)) ** 2)[..., : 3 * time.n // 4]
    axes = [Axis(lags.shape[-1], 0, time.d, "Lag", "s"), across]
    return Triple(*(Cube(each, axes) for each in lags / (lags[0, :, :1] + 1e-300)))


def spectra(shots: list[Triple]) -> Cube:
    """Return the mean power before, after and removed, in dB below the input's peak."""
    time = shots[0].before.axis(1)
    parts = ([each.before.values, each.after.values, each.removed.values] for each in shots)
    power = np.mean(
        np.abs(fft.rfft(np.concatenate(list(parts), axis=1).astype(float))) ** 2, axis=1
    )
    axes = [Axis(power.shape[1], 0, 1 / (time.n * time.d), "Frequency", "Hz"), Axis(3)]
    return Cube(
        10 * np.log10(power / power[0].max() + 1e-7), axes, {"label": "Power", "unit": "dB"}
    )


def suspected_damage(view: Triple) -> Cube:
    """Return how alike the kept and the removed parts are, where enough was removed to matter."""
    kept, removed = (
        cube.values.astype(float) / (np.abs(view.before.values).max() or 1)
        for cube in (view.after, view.removed)
    )
    radius = max(4, round(0.06 / view.before.axis(1).d)), 5
    energies = [gaussian_filter(part**2, radius[::-1]) for part in (kept, removed)]
    matters = energies[1] / (energies[1] + 0.05 * energies[0] + 0.01 * energies[1].mean() + 1e-300)
    return Cube(
        similarity(kept, removed, radius) * matters, view.before.axes, {"label": "Similarity"}
    )


def coverage(grid: Grid) -> tuple[Cube, Cube]:
    """Return the number of live traces by offset and shot, and the fold by midpoint."""
    geometry, start = grid.geometry, grid.sources[0]

    def axis(values: Array, step: float, label: str) -> tuple[Axis, Array]:
        step *= np.ceil((np.ptp(values) / step + 1) / 1000)
        cells = np.rint((values - values.min()) / step).astype(int)
        return Axis(cells.max() + 1, values.min(), step, label, "m"), cells

    offset, rows = axis(geometry.offsets, grid.spacing, "Offset")
    source, columns = axis(geometry.sources - start, grid.shot_spacing, "Source")
    counts = np.zeros((source.n, offset.n))
    np.add.at(counts, (columns, rows), 1)
    midpoint, bins = axis(
        geometry.sources - start + geometry.offsets / 2, grid.spacing / 2, "Midpoint"
    )
    fold = np.bincount(bins) * grid.spacing / 2 / midpoint.d
    traces = Cube(counts, [offset, source], {"label": "Traces"})
    return traces, Cube(fold, [midpoint], {"label": "Fold"})
