"""The dip of the sea floor under a lone shot, from the moveout of its echo and its first multiple.

The method is our own. The echo's moveout gives the dip roughly, since an error in the water's
velocity or in the offsets looks much the same. The multiple's second bounce is farther along the
line than its first, so it drifts from a prediction with a wrong dip in step with the offset. The
drift that lines up their cross-correlations corrects the dip.
"""

from collections.abc import Callable

import numpy as np
from scipy import fft

from demultiple.cube import Array, Axis
from demultiple.measure.lag import LONGEST_ADVANCE, LONGEST_DELAY, find_lag
from demultiple.predict.band import Band
from demultiple.predict.surface_filter import Support, fit_filter
from demultiple.predict.water_layer import first_multiple_window
from demultiple.survey.geometry import WATER_VELOCITY

__all__: list[str] = []

STEEPEST = 2 * np.sin(np.radians(12)) / WATER_VELOCITY
WINDOW = 0.4  # s along the multiple
# The multiple may correct the echo's dip by this much, in two rounds.
CORRECTION = 2 * np.sin(np.radians(2)) / WATER_VELOCITY
# A dip must fit the whole shot better than none, by this share of what none takes out.
DECISIVE = 0.03


def scan_dip(
    data: Array,
    predict: Callable[[float], Array],
    offsets: Array,
    time: Axis,
    water_time: float,
    band: Band,
) -> float:
    """Return the slope of the floor's two-way time in s/m, for a shot (traces, times).

    `predict` gives its raw multiples for a slope.
    """
    period = 1 / band.centre
    # Wider angles would add the floor's own curvature, and its refractions.
    near = np.abs(offsets) <= max(WATER_VELOCITY * water_time, np.quantile(np.abs(offsets), 0.25))
    distances, size = offsets[near], fft.next_fast_len(2 * time.n)
    frequencies = fft.rfftfreq(size, time.d)
    frequencies = frequencies[frequencies < 2.5 / period]
    step = period / 4 / (np.ptp(distances) or np.inf)
    if not step:
        return 0.0

    def spectra(traces: Array) -> Array:
        return fft.rfft(traces, size)[:, : len(frequencies)]

    def best(lined_up: Array, shifts: Array, lags: Array) -> int:
        """Return the row of `shifts`, in s, whose stack peaks highest within `lags`."""
        even = lined_up / (np.abs(lined_up).sum(axis=1, keepdims=True) + 1e-30)
        stacks = [
            (even * np.exp(2j * np.pi * np.outer(each, frequencies))).sum(axis=0) for each in shifts
        ]
        return int(np.abs(fft.ifft(stacks, size)[:, lags]).max(axis=1).argmax())

    def arrivals(order: int, slopes: Array | float) -> Array:
        vertical = order * (water_time + np.multiply.outer(slopes, distances / 2))
        return np.hypot(vertical, distances / WATER_VELOCITY)

    def corrected(slope: float, width: float, step: float) -> float:
        after = (time.coordinates - arrivals(2, slope)[:, None] + 0.1) / (WINDOW + 0.2)
        window = np.sin(np.pi * np.clip(after, 0, 1)) ** 0.5 * (after < 1)
        cross = spectra(data[near] * window).conj() * spectra(predict(slope)[near])
        cross /= np.sqrt(np.abs(cross).mean(axis=0)) + 1e-30  # half whitened
        changes = _around_zero(width, step)
        drifts = -np.outer(changes, distances * water_time / arrivals(2, slope))
        last = round(min(LONGEST_DELAY, 0.8 * water_time) / time.d)
        lags = np.arange(-round(LONGEST_ADVANCE / time.d), last + 1)
        return float(slope + changes[best(cross, drifts, lags)])

    slopes, onset = _around_zero(STEEPEST, step), np.arange(-1, 2, time.d / period) * period
    echo = arrivals(1, slopes) - time.o
    rough = float(slopes[best(spectra(data[near]), echo, np.rint(onset / time.d).astype(int))])
    refined = corrected(corrected(rough, CORRECTION, step), 4 * step, step / 2)
    # Either may be misled, by a refraction or by a strong primary beside the multiple.
    floor = first_multiple_window(offsets, water_time, time)
    falls = {each: _fall(data, predict(each), floor, time, band) for each in (0.0, rough, refined)}
    falls[0.0] += DECISIVE * abs(falls[0.0])
    return max(falls, key=falls.__getitem__)


def _fall(data: Array, predicted: Array, floor: Array, time: Axis, band: Band) -> float:
    """Return the share of the mean magnitude that a short filter takes out, after a gain.

    That of the whole shot is added to that within the window along the `floor`'s multiple.
    """
    gain, total = np.maximum(time.coordinates, 0).astype(np.float32), 0.0
    for window in np.ones_like(floor), floor:
        support = Support(time.d * find_lag(data, predicted * window, time), 4 / band.centre)
        target, model = data * gain, predicted * gain
        shaping = fit_filter(model, target, time.d, band, support, 0.5, target, window)
        if before := np.abs(target * window).sum():
            total += 1 - np.abs((target - shaping(model, time.n)) * window).sum() / before
    return float(total)


def _around_zero(width: float, step: float) -> Array:
    return step * np.arange(-np.ceil(width / step), np.ceil(width / step) + 1)
