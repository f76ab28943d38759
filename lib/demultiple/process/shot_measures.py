"""Amplitudes in parts of every trace, and each shot's lag behind the one before it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from demultiple.cube import Array, Axis
from demultiple.process.robust import ramp, typical_step
from demultiple.survey.geometry import WATER_VELOCITY, Geometry

__all__: list[str] = []

# Where the early and the late part end, as shares of the time after the sea floor's echo. The rest
# is left out, since noise there would dilute the gains.
EARLY, LATE = 0.2, 0.65
LONGEST_LAG = 0.25  # s
FEWEST = 4  # traces that two shots must share
FINER = 4  # lags to a sample
WINDOWS = 3  # early, late, and the direct wave
PARTS = 5  # early and late, each near and far, and the direct wave


@dataclass(frozen=True)
class ShotMeasures:
    """Measures that are NaN where they cannot be taken.

    `levels` (traces, WINDOWS) are logarithms of the RMS, and `near` marks the nearer half of the
    offsets. Each shot is compared with the sound shot `references` (shots,): it has the correlation
    `alike` (shots,) when it is `lags` (shots,) s later, and its parts are `part_lags` (shots,
    PARTS) s later.
    """

    levels: Array
    near: Array
    references: Array
    alike: Array
    lags: Array
    part_lags: Array


@dataclass(frozen=True)
class Windows:
    """Times in s: the traces' `tops` above all reflections, and at zero offset the direct wave's
    `delay` and the echo where the water is `shallowest`.
    """

    time: Axis
    period: float
    tops: Array
    delay: float | None
    shallowest: float

    def weights(self, numbers: Array, offsets: Array) -> Array:
        """Return (WINDOWS, traces, times), with tapers so that levels vary smoothly with offset."""
        times, period = self.time.coordinates.astype("f4"), self.period
        tops = np.maximum(self.tops[numbers, None], self.time.o).astype("f4")
        length = np.maximum(self.time.last - tops, period)
        after = (times - tops) / length
        late = ramp(after / EARLY - 0.5)
        early = ramp((times - tops) / (period / 4)) * (1 - late)
        direct = np.zeros_like(early)
        if self.delay is not None and np.isfinite(self.shallowest):
            # The window is the same for every shot, or its level would follow the sea floor.
            travel = np.abs(offsets) / WATER_VELOCITY
            ends = (np.hypot(self.shallowest - self.delay, travel) - travel) / period - 0.3
            rows = (ends > 0.8) & (travel < 2 * travel.min() + 0.1)
            cycles = (times - self.delay - travel[rows, None]) / period
            direct[rows] = ramp(cycles + 1) * ramp(2 * (np.minimum(ends[rows, None], 3) - cycles))
        return np.stack([early, late * ramp((LATE - after) / EARLY), direct])


def measure_shots(
    read: Callable[[Array], Array],
    geometry: Geometry,
    usable: Array,
    sound: Array,
    windows: Windows,
) -> ShotMeasures:
    """Go through the shots once, holding two. `sound` (shots,) marks those fit to compare with."""
    shots, time, offsets = geometry.shots(), windows.time, geometry.offsets
    near = np.abs(offsets) <= np.median(np.abs(offsets))
    found = ShotMeasures(
        np.full((len(offsets), WINDOWS), np.nan, np.float32),
        near,
        np.full(len(shots), -1),
        np.full(len(shots), np.nan),
        np.full(len(shots), np.nan),
        np.full((len(shots), PARTS), np.nan),
    )
    size = fft.next_fast_len(time.n + min(time.n, round(LONGEST_LAG / time.d)), real=True)
    first, last = int(sound.argmax()), None
    for shot in [first, *range(first), *range(first + 1, len(shots))]:
        if not (numbers := shots[shot][usable[shots[shot]]]).size:
            continue
        parts = read(numbers) * windows.weights(numbers, offsets[numbers])
        energies = np.sum(np.square(parts, dtype=float), axis=2).T
        found.levels[numbers] = np.log(np.where(energies > 0, energies, np.nan)) / 2
        if len(shots) == 1:
            break
        # Every trace counts alike, so that neither the nearest nor a burst decides.
        parts /= np.sqrt(energies.T[..., None]).clip(1e-15).astype("f4")
        spectra = fft.rfft(parts, size)
        if last is not None:
            found.references[shot], theirs, before = last
            mine, other = _same_offsets(offsets[numbers], offsets[theirs])
            cross = spectra[:, mine] * before[:, other].conj()
            halves = near[numbers[mine]], ~near[numbers[mine]]
            sums = [cross[i, half].sum(axis=0) for i in (0, 1) for half in halves]
            if mine.size >= FEWEST:
                found.alike[shot], found.lags[shot], found.part_lags[shot] = _lags(
                    np.array([*sums, cross[2].sum(axis=0)]) / (2 * mine.size), size, windows
                )
        if sound[shot]:
            last = shot, numbers, spectra
    return found


def _same_offsets(mine: Array, theirs: Array) -> tuple[Array, Array]:
    """Pair the traces of two shots, which are sorted by offset."""
    nearest = np.searchsorted((theirs[1:] + theirs[:-1]) / 2, mine)
    paired = np.flatnonzero(np.abs(theirs[nearest] - mine) < 0.3 * typical_step(theirs))
    return paired, nearest[paired]


def _lags(cross: Array, size: int, windows: Windows) -> tuple[float, float, Array]:
    """Return the reflections' peak correlation, its lag, and each part's lag close to that."""
    step = windows.time.d / FINER
    correlations = FINER * fft.irfft(cross, FINER * size).astype(float)
    reach = min(round(LONGEST_LAG / step), FINER * size // 4)
    lags, whole = np.arange(-reach, reach + 1), correlations[:-1].sum(axis=0)
    # The direct wave, where there is one, is the same whatever the sea floor does.
    best = lags[(whole + 2 * correlations[-1])[lags].argmax()]
    around = min(max(1, round(0.4 * windows.period / step)), reach)
    close = best + np.arange(-around, around + 1)
    rows = np.vstack([whole, correlations])
    peaks = close[rows[:, close].argmax(axis=1)]
    left, top, right = (rows[np.arange(len(rows)), peaks + i] for i in (-1, 0, 1))
    bend = np.where((top > 0) & (2 * top > left + right), 2 * top - left - right, np.nan)
    exact = step * (peaks + np.clip((right - left) / (2 * bend), -1, 1))
    return float(top[0]), float(exact[0]), exact[1:]
