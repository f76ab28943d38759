"""Finding and subtracting the direct wave, which in a prediction would imitate the primaries."""

from dataclasses import dataclass

import numpy as np

from demultiple.cube import Array, Axis
from demultiple.measure.lag import LONGEST_ADVANCE, LONGEST_DELAY
from demultiple.process.robust import linearly_at, ramp, ratio
from demultiple.process.sea_floor import (
    TOO_NEAR,
    causally_filtered,
    first_onset,
    nearest_traces,
    smooth_power,
)
from demultiple.sampling import sample_at
from demultiple.survey.geometry import WATER_VELOCITY

__all__: list[str] = []

# A reflection has this share of the direct wave's slope only beyond five times the water's depth.
STEEP = 0.93
# The powers, over the strongest event's, at which a first arrival is sought
LEVELS = 1e-1, 1e-2, 1e-3, 1e-4
VELOCITIES = np.arange(1440.0, 1561.0, 10.0)
DECAYS = np.arange(0.0, 3.1, 0.25)
EXPLAINED = 0.7  # the least share of the energy above the sea floor that a model must explain
FITTED_TRACES = 300


@dataclass(frozen=True)
class DirectWave:
    """d(x, t) = w(t - x / velocity) (100 m / x) ** decay, the same for every shot.

    The decay is 2 for a point source and its ghost. `wavelet` is w, from `start` s.
    """

    wavelet: Array
    start: float
    velocity: float
    decay: float
    # Those of the prepared traces that it was fitted to
    scale: float = 1.0
    tpow: float = 0.0

    def traces(self, offsets: Array, time: Axis) -> Array:
        """Return d as (traces, times)."""
        distances, count = np.abs(offsets)[:, None], len(self.wavelet) + 8
        first = (self.start + distances / self.velocity - time.o) / time.d
        columns = np.floor(np.clip(first, -count, time.n)).astype(int) - 3 + np.arange(count)
        values = sample_at(self.wavelet, (columns - first).ravel()).reshape(columns.shape)
        # What falls outside the record goes to a spare column at either end.
        result = np.zeros((len(offsets), time.n + 2), np.float32)
        values *= _amplitudes(distances, self.decay)
        np.put_along_axis(result, np.clip(columns + 1, 0, time.n + 1), values, axis=1)
        return result[:, 1:-1]


def _amplitudes(distances: Array, decay: float) -> Array:
    return (100 / np.maximum(distances, TOO_NEAR / 2)) ** decay


def direct_wave_delay(traces: Array, offsets: Array, time: Axis, period: float) -> float | None:
    """Return when one shot's direct wave would begin at zero offset, or None if it has none.

    It is a first arrival, however weak, that is early and moves out as sound in water does.
    """
    near = nearest_traces(offsets, direct=True)
    travel = np.abs(offsets[near]) / WATER_VELOCITY
    if len(near) < 3 or np.ptp(travel) < 3 * time.d:
        return None
    traces = causally_filtered(traces[near], time.d, period)
    power, cycle = smooth_power(traces, time.d, period), period / time.d
    start = max(-LONGEST_ADVANCE - 2 * period, time.o - float(np.median(travel)))
    if start > LONGEST_DELAY:
        return None
    paths = (start + travel[:, None] - time.o) / time.d + np.arange(time.n)
    stack = np.median(linearly_at(power, paths), axis=0)
    noise = float(np.quantile(np.median(power, axis=0), 0.1))
    for level in LEVELS:
        onset = first_onset(stack, level * stack.max(), noise, cycle)
        if onset is None or not -LONGEST_ADVANCE - period < start + onset * time.d < LONGEST_DELAY:
            continue
        if STEEP < _slope(traces, travel / time.d, paths[:, 0] + onset, cycle) < 1.12:
            return start + onset * time.d
    return None


def _slope(traces: Array, travel: Array, onsets: Array, cycle: float) -> float:
    """Return the median moveout of the first cycle from trace to trace, over that of `travel`."""
    farther = np.searchsorted(travel, travel + max(0.4 * cycle, 0.5))
    inner = np.flatnonzero(farther < len(travel))
    if not inner.size:
        return 0.0
    slopes, window = np.arange(0, 1.31, 0.02), np.linspace(-0.5, 0.8, 16) * cycle
    outer, starts = farther[inner], onsets[inner, None]
    first = sample_at(traces[inner], starts + window).astype(float)[:, None]
    places = (starts + (travel[outer] - travel[inner])[:, None] * slopes)[..., None] + window
    second = sample_at(traces[outer], places.reshape(len(inner), -1)).reshape(places.shape)
    energies = np.sum(first**2, axis=2) * np.sum(second.astype(float) ** 2, axis=2)
    likeness = ratio(np.sum(first * second, axis=2), np.sqrt(energies))
    alike = likeness.max(axis=1) > 0.8
    return float(np.median(slopes[likeness.argmax(axis=1)][alike])) if alike.mean() > 0.5 else 0.0


def fit_direct_wave(
    traces: Array, offsets: Array, echoes: Array, time: Axis, delay: float, period: float
) -> DirectWave | None:
    """Fit the model to what traces (traces, times) hold before their `echoes`, in s.

    w(u) = sum a(x) d(x, u + x / c) / sum a(x)^2 over the samples above the sea floor, with the
    velocity and the decay that explain most. The nearest traces see the longest stretch of w, and
    that is subtracted where the farther ones have it under the echo. None if the fit is poor.
    """
    distances = np.abs(offsets)
    chosen = np.flatnonzero(distances >= TOO_NEAR)
    if len(chosen) < 4:
        return None
    chosen = chosen[distances[chosen] < 3 * distances[chosen].min()]
    chosen = chosen[:: 1 + len(chosen) // FITTED_TRACES]
    traces, distances = traces[chosen], distances[chosen, None]
    # The echo is so much the stronger that even what precedes its picked onset would count.
    start, echoes = delay - period, echoes[chosen, None] - 0.4 * period
    longest = float(np.max(echoes - distances / WATER_VELOCITY)) - start
    if len(chosen) < 4 or not (count := int(np.clip(longest / time.d, 0, time.n))):
        return None

    def aligned(velocity: float, samples: int) -> tuple[Array, Array]:
        times = start + distances / velocity + time.d * np.arange(samples)
        clear = ramp(4 * (echoes - times) / period) * (times >= time.o) * (times <= time.last)
        return sample_at(traces, (times - time.o) / time.d).astype(float), clear

    def stacked(values: Array, clear: Array, decay: float) -> tuple[Array, Array, float]:
        amplitudes = _amplitudes(distances, decay)
        sums, fold = (np.sum(clear * amplitudes * each, axis=0) for each in (values, amplitudes))
        energy = np.sum(clear * values**2)
        return sums, fold, float(np.sum(ratio(sums**2, fold)) / energy) if energy else 0.0

    def best(velocities: Array) -> tuple[float, float, float]:
        pulses = (
            (each, aligned(each, min(count, round(4 * period / time.d)))) for each in velocities
        )
        return max((stacked(*pulse, n)[2], each, n) for each, pulse in pulses for n in DECAYS)

    explained, velocity, decay = best(best(VELOCITIES)[1] + np.arange(-6.0, 7.0, 2.0))
    if explained < EXPLAINED:
        return None
    sums, fold, _ = stacked(*aligned(velocity, count), decay)
    # Where few traces see it, the wavelet fades out.
    wavelet = ratio(sums, np.maximum(fold, 0.05 * fold.max()))
    return DirectWave(wavelet.astype(np.float32), start, float(velocity), float(decay))
