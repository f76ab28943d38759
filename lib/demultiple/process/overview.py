"""Small views of a processed line's traces, for its report. None grows with the line's length."""

from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d, median_filter

from demultiple.cube import Array, Axis, Cube
from demultiple.ops.selection import evenly_spaced
from demultiple.process.display import Display
from demultiple.process.gain import time_gain
from demultiple.process.robust import ratio
from demultiple.sampling import sample_at
from demultiple.survey.geometry import WATER_VELOCITY
from demultiple.survey.grid import Grid

__all__: list[str] = []

MOST_SHOTS, STACKED_TRACES = 400, 48
GRADIENTS = range(0, 801, 80)  # of the stacking velocity below the sea floor, in m/s per s
LOUDEST = 1.5  # a trace's RMS over its neighbours'
SMOOTHING = 0.4  # Hz, of a spectrum
STRETCH = 1.4  # beyond which moveout correction mutes


@dataclass(frozen=True)
class Triple:
    before: Cube
    after: Cube

    @property
    def removed(self) -> Cube:
        return self.before.like(self.before.values - self.after.values)


def sampled_shots(grid: Grid) -> Array:
    return evenly_spaced(len(grid.shots), min(len(grid.shots), MOST_SHOTS))


def shown_shots(grid: Grid) -> list[int]:
    """Return up to three shots along the line, but for those that were mostly kept out."""
    share = np.array([grid.usable[shot].mean() for shot in grid.shots])
    good = np.flatnonzero(share >= share.max() / 2)
    return [int(shot) for shot in good[evenly_spaced(len(good), min(len(good), 3))]]


def by_offset(grid: Grid, shot: int, traces: Array) -> Cube:
    """Return a shot's traces (traces, times) at their offsets, with zeros where there is none."""
    offsets = grid.geometry.offsets[grid.shots[shot]]
    cells = np.rint((offsets - offsets[0]) / grid.spacing).astype(int)
    # A feathered cable's offsets are not quite even, and rounding them would open false holes.
    steps = np.cumsum(np.rint(np.diff(offsets, prepend=offsets[0]) / grid.spacing)).astype(int)
    cells = steps if np.abs(steps - cells).max() <= 2 else cells
    spread = np.zeros((cells[-1] + 1, grid.time.n), np.float32)
    spread[cells] = traces
    step = np.ptp(offsets) / cells[-1] if cells[-1] else grid.spacing
    return Cube(spread, [_time(grid), Axis(len(spread), offsets[0], step, "Offset", "m")])


def shot_gather(display: Display, shot: int) -> Triple:
    """Return a shot. A trace far louder than its neighbours is turned down, in both parts alike."""
    grid = display.found.grid
    both = display.traces(grid.shots[shot])
    levels = np.sqrt(np.square(both[0], dtype=float).mean(axis=1))
    live = np.flatnonzero(levels)
    ceiling = LOUDEST * median_filter(levels[live], 9, mode="mirror")
    both[:, live] *= np.minimum(ceiling / levels[live], 1)[:, None]
    return Triple(*(by_offset(grid, shot, each) for each in both))


def as_recorded(display: Display, shot: int) -> Cube:
    """Return a shot with no mute and no edit, but without swell and with each trace at unit RMS."""
    line, grid = display.found.line, display.found.grid
    traces = (line.recording.read(grid.shots[shot]) / line.scale).astype(np.float32)
    # A full gain would hide the direct wave, which is what the mute is checked against.
    gain = time_gain(grid.time, min(display.exponent - line.tpow, 1))
    traces = display.without_swell(traces) * gain
    levels = np.sqrt(np.square(traces, dtype=float).mean(axis=1, keepdims=True))
    return by_offset(grid, shot, ratio(traces, levels))


def sections(display: Display, along: Axis) -> tuple[Triple, Triple, float]:
    """Return the nearest traces, a rough stack, and its velocity's gradient in m/s per s.

    Both have a trace at each of `sampled_shots`, on the axis `along`.
    """
    grid = display.found.grid
    shots = sampled_shots(grid)
    trials = [_nearer(display, shots[i]) for i in evenly_spaced(along.n, min(along.n, 8))]
    gradient = max(
        GRADIENTS,
        key=lambda each: sum(
            np.abs(_corrected(grid.time, *trial, each)[1].sum(axis=0)).sum() for trial in trials
        ),
    )
    sources = grid.sources[shots]
    near, stack = np.zeros((2, along.n, 2, grid.time.n), np.float32)
    fold = np.zeros((along.n, 1, grid.time.n), np.float32)
    for column, shot in enumerate(shots):
        offsets, both, sea_floor = _nearer(display, shot)
        near[column] = both[:, 0]
        corrected = _corrected(grid.time, offsets, both, sea_floor, gradient).swapaxes(0, 1)
        midpoints = sources[column] + offsets / 2
        bins = np.rint(np.interp(midpoints, sources, np.arange(along.n))).astype(int)
        inside = np.abs(midpoints - sources[bins]) <= 0.75 * along.d * grid.shot_spacing
        np.add.at(stack, bins[inside], corrected[inside])
        np.add.at(fold, bins[inside], corrected[inside, :1] != 0)
    first, second = (
        Triple(*(Cube(values, [_time(grid), along]) for values in both.swapaxes(0, 1)))
        for both in (near, stack / np.maximum(fold, 1))
    )
    return first, second, float(gradient)


def _time(grid: Grid) -> Axis:
    return Axis(grid.time.n, grid.time.o, grid.time.d, "Time", "s")


def _nearer(display: Display, shot: int) -> tuple[Array, Array, float]:
    """Return the nearest usable traces' offsets, their samples, and the sea floor's time."""
    line, grid = display.found.line, display.found.grid
    numbers, offsets = grid.shots[shot], grid.geometry.offsets
    nearest = numbers[np.lexsort((np.abs(offsets[numbers]), ~grid.usable[numbers]))]
    nearest = nearest[:STACKED_TRACES]
    sea_floor = float(np.nan_to_num(line.sea_floor_times[shot]))
    return offsets[nearest], display.traces(nearest), sea_floor


def _corrected(time: Axis, offsets: Array, both: Array, sea_floor: float, gradient: float) -> Array:
    times = time.coordinates
    velocity = WATER_VELOCITY + gradient * np.maximum(times - sea_floor, 0)
    arrivals = np.hypot(times, offsets[:, None] / velocity)
    return sample_at(both, (arrivals - time.o) / time.d) * (arrivals < STRETCH * times)


def autocorrelations(near: Triple, longest: float) -> Triple:
    """Return lags up to `longest` s. Each is divided by the input trace's energy."""
    time, across = near.before.first_axes(2)
    both = np.array([near.before.values, near.after.values], float)
    count = round(min(longest / time.d, 0.75 * time.n))
    lags = fft.irfft(np.abs(fft.rfft(both, 2 * time.n)) ** 2)[..., :count]
    axes = [Axis(lags.shape[-1], 0, time.d, "Lag", "s"), across]
    return Triple(*(Cube(each, axes) for each in ratio(lags, lags[0, :, :1])))


def spectra(shots: list[Triple]) -> Cube:
    """Return the mean power before, after and removed, in dB below the input's peak."""
    time = shots[0].before.axis(1)
    parts = ([each.before.values, each.after.values, each.removed.values] for each in shots)
    power = np.mean(
        np.abs(fft.rfft(np.concatenate(list(parts), axis=1).astype(float))) ** 2, axis=1
    )
    power = gaussian_filter1d(power, SMOOTHING * time.n * time.d)
    axes = [Axis(power.shape[1], 0, 1 / (time.n * time.d), "Frequency", "Hz"), Axis(3)]
    return Cube(
        10 * np.log10(ratio(power, power[0].max()) + 1e-7), axes, {"label": "Power", "unit": "dB"}
    )
