"""The time of the sea floor's echo, picked on each shot's nearest traces."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from demultiple.cube import Array, Axis
from demultiple.process.robust import linearly_at, running_median, typical_step
from demultiple.sampling import sample_at
from demultiple.survey.geometry import WATER_VELOCITY, Geometry

__all__: list[str] = []

NEAR_TRACES, APERTURE = 11, 220.0  # the traces that are picked; m beyond the nearest
TOO_NEAR = 60.0  # m, within which the direct wave changes too fast to cancel
FIRST_EVENT = 0.01  # the least power of the echo, over the strongest event's
ABOVE_NOISE = 8.0
ONSET = 0.015  # the power at which an event begins, over its peak's
PAIR = 24.0  # m between two traces whose difference cancels the direct wave
LEFT_OVER = 0.08  # the share of the direct wave's power that such a difference may keep


@dataclass(frozen=True)
class SeaFloor:
    """The onset of the echo at zero offset, `times` in s, at sorted `positions` in m.

    The times include the `delay` of the wavelet's onset, which is 0 if no direct wave shows it.
    """

    positions: Array
    times: Array
    delay: float = 0.0

    def at(self, positions: Array) -> Array:
        return np.interp(positions, self.positions, self.times)

    def echo(self, sources: Array, offsets: Array) -> Array:
        """Return the onset of the echo on some traces, in s.

        t = delay + sqrt(ts tr + (x / c)^2) over a plane of any dip, for the two-way times ts and
        tr at the source and the receiver. Over a rise between them, the midpoint's time is used.
        """
        here, middle, there = (self._two_way(sources + share * offsets) for share in (0, 0.5, 1))
        squared = np.minimum(here * there, middle**2) + (offsets / WATER_VELOCITY) ** 2
        return self.delay + np.sqrt(squared)

    def _two_way(self, positions: Array) -> Array:
        times = self.at(positions)
        # Past the last pick, a floor that was rising is taken to go on rising.
        if (count := min(12, len(self.times)) - 1) > 2:
            for end, inner in (0, count), (-1, -1 - count):
                if span := self.positions[end] - self.positions[inner]:
                    beyond = np.maximum((positions - self.positions[end]) / span, 0)
                    times += beyond * min(self.times[end] - self.times[inner], 0)
        return np.maximum(times - self.delay, 0)


def nearest_traces(offsets: Array, direct: bool) -> Array:
    """Return the indices of a shot's near traces, by distance."""
    distances = np.abs(offsets)
    order = np.argsort(distances, kind="stable")
    if direct and np.sum(distances >= TOO_NEAR) > 3:
        order = order[distances[order] >= TOO_NEAR]
    count = max(3, int(np.sum(distances[order] <= distances[order[0]] + APERTURE)))
    return order[: min(count, NEAR_TRACES)]


def causally_filtered(traces: Array, interval: float, period: float) -> Array:
    """Keep the strongest octaves, and put nothing ahead of an onset."""
    centre = min(2 * interval / period, 0.6)
    sections = signal.butter(2, [0.4 * centre, min(2.5 * centre, 0.9)], "band", output="sos")
    return signal.sosfilt(sections, traces - traces[:, :1]).astype(np.float32)


def smooth_power(traces: Array, interval: float, period: float) -> Array:
    """Return a squared envelope, from the traces and their slopes."""
    slopes = np.gradient(traces, axis=1) * np.float32(period / interval / (2 * np.pi))
    return ndimage.gaussian_filter1d(traces**2 + slopes**2, 0.08 * period / interval, axis=1)


def first_onset(power: Array, least: float, noise: float, period: float) -> float | None:
    """Return the sample at which the first event over `least` begins. `period` is in samples."""
    loud = np.flatnonzero(power > max(least, ABOVE_NOISE * noise))
    if not loud.size:
        return None
    start = max(0, loud[0] - round(period))
    peak = loud[0] + int(power[loud[0] : loud[0] + round(period) + 1].argmax())
    level = max(ONSET * power[peak], min(3 * noise, 0.3 * power[peak]))
    quiet = start + np.flatnonzero(power[start:peak] <= level)
    if not quiet.size:
        return float(start) if start else None
    last = quiet[-1]
    return float(last + (level - power[last]) / (power[last + 1] - power[last]))


def pick_echo(
    traces: Array, offsets: Array, time: Axis, period: float, delay: float | None
) -> float:
    """Return the zero-offset onset of the first reflection in a shot's near traces, or NaN.

    The median power along hyperbolas at the speed of water ignores bad channels. With a direct wave
    of that `delay`, each trace first loses a nearer one, moved and scaled as the direct wave is.
    That cancels the bubble too. The echo comes later behind the direct wave on the nearer trace,
    so its onset stays in place.
    """
    distances, traces = np.abs(offsets), causally_filtered(traces, time.d, period)
    power = noisy = smooth_power(traces, time.d, period)
    if delay is not None:
        nearer = np.searchsorted(distances, distances - PAIR, "right") - 1
        if not (paired := nearer >= 0).any():
            return np.nan
        inner, distances = distances[nearer[paired], None], distances[paired]
        lags = (distances[:, None] - inner) / WATER_VELOCITY / time.d
        moved = sample_at(traces[nearer[paired]], np.arange(time.n) - lags)
        rest = traces[paired] - moved * (inner / distances[:, None]).astype(np.float32) ** 1.75
        around = ndimage.maximum_filter1d(power[paired], 1 + round(0.3 * period / time.d), axis=1)
        noisy = smooth_power(rest, time.d, period)
        power = np.maximum(noisy - LEFT_OVER * around, 0)
    shift, travel = delay or 0.0, distances[:, None] / WATER_VELOCITY
    first = max(shift + travel.min(), time.o + travel.min() * (time.o <= 0))
    if (count := min(time.n, int((time.last - first) / time.d))) < 3:
        return np.nan
    squared = (first - shift + time.d * np.arange(count)) ** 2 - travel.min() ** 2
    paths = (shift + np.sqrt(np.maximum(squared, 0) + travel**2) - time.o) / time.d
    stack = np.median(linearly_at(power, paths), axis=0)
    noise = _noise_level(noisy, round(2 * period / time.d))
    onset = first_onset(stack, FIRST_EVENT * stack.max(), noise, period / time.d)
    if onset is None:
        return np.nan
    return shift + float(np.sqrt(max(np.interp(onset, np.arange(count), squared), 0)))


def _noise_level(power: Array, samples: int) -> float:
    """Return the power in the quietest stretch of the usual trace."""
    smooth = ndimage.uniform_filter1d(np.median(power, axis=0), max(samples, 1))
    return max(float(np.quantile(smooth, 0.05)), 0.0)


def find_sea_floor(
    read: Callable[[Array], Array],
    geometry: Geometry,
    time: Axis,
    period: float,
    delay: float | None,
) -> SeaFloor | None:
    """Pick every shot, and drop the picks that their neighbours do not bear out.

    `period` is the dominant one in s, and `delay` is the direct wave's, or None without one.
    """
    shots, found = geometry.shots(), []
    for shot in shots:
        near = shot[nearest_traces(geometry.offsets[shot], delay is not None)]
        offsets = geometry.offsets[near]
        pick = pick_echo(read(near), offsets, time, period, delay)
        if np.isfinite(pick):
            found.append((geometry.sources[shot[0]] + np.mean(offsets) / 2, pick))
    if len(found) < 0.4 * len(shots):
        return None
    positions, times = np.array(sorted(found)).T
    if len(times) >= 5 and (step := typical_step(positions)) < 200:
        usual = running_median(times, 7)
        # Three steps of a floor that dips by 10 degrees
        kept = np.abs(times - usual) < 0.4 * period + step / WATER_VELOCITY
        if kept.any():
            times = np.interp(positions, positions[kept], times[kept])
        longer = np.pad(times, 2, "reflect", reflect_type="odd")
        times = np.convolve(longer, np.array([1, 2, 3, 2, 1]) / 9, "valid")
    return SeaFloor(positions, times, delay or 0.0)
