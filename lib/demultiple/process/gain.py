"""A gain that the input already has: undoing it, and noticing one that was not declared."""

from itertools import pairwise

import numpy as np

from demultiple.cube import Array, Axis
from demultiple.process.robust import linearly_at, ratio

__all__: list[str] = []

EARLIEST = 0.06  # s; before this the gain is taken as constant, or undoing it would blow up noise
WINDOWS = 8
USUAL_DECAY = 2.9  # amplitudes of an ungained field record fall about as t to minus this
SLOW_DECAY = 1.6  # slower than a point source's, but a line source's may be
STRONGEST_MULTIPLE = 0.42  # over the sea floor's echo: a coefficient of 0.6 under a line source
MANY = 30  # traces; in one shot alone, a strong primary may lie where that multiple does
USUAL_TPOW = 2.0
LEVEL_RANGE = 1.8  # of the power along a trace, within which it has been levelled


def time_gain(time: Axis, tpow: float) -> Array:
    """Return t ** tpow at each sample."""
    return (np.maximum(np.abs(time.coordinates), EARLIEST) ** tpow).astype(np.float32)


def suspect_tpow(traces: Array, travel: Array, echoes: Array, time: Axis, period: float) -> float:
    """Return the exponent of a gain that near traces (traces, times) seem to have, or 0.

    `travel` is their offset over the speed of water, and `echoes` their sea floor's, in s. A slow
    decay does not prove a gain, since salt under a line source gives none at all. There must also
    be something that no earth does: noise that grows with time, a sea-floor multiple nearly as
    strong as its primary, or one level throughout. The test is our own.
    """
    start = max(float(np.median(echoes)), time.o, EARLIEST)
    # A record may have been padded or tapered at its end.
    live = np.flatnonzero(traces.any(axis=0))
    end = time.o + 0.92 * time.d * live[-1] if live.size else start
    if end < 2 * start or end - start < 2 * WINDOWS * period or len(traces) < 3:
        return 0.0
    # The sea floor's echo stands out even after an AGC, so that is looked for below it.
    _, late = _levels(traces, np.linspace(start, end, 6)[1:], time)
    if late.max() < LEVEL_RANGE * late.min() and _coherent(traces, start, time):
        return USUAL_TPOW
    times, power = _levels(traces, np.geomspace(start, min(end, 8 * start), WINDOWS + 1), time)
    if not power.size or power.min() <= 0:
        return 0.0
    above = np.linspace(max(time.o, 0), start - 2 * period, 5)[1:]
    water_times, noise = _levels(traces, above, time, robust=True)
    growth = _exponent(water_times, noise) if len(noise) == 3 and noise.min() > 0 else 0.0
    floor = noise[-1] if len(noise) else 0.0
    if (heard := power > 2 * floor).sum() < 4:
        return 0.0
    decay = -_exponent(times[heard], power[heard] - floor)
    # A modelled line's faint precursors grow too.
    growing = growth > 0.7 and floor > 1e-5 * power[0]
    # The nearer the decay is to a usual one, the more the multiple must prove.
    strongest = STRONGEST_MULTIPLE + 0.6 * max(decay - 1, 0)
    strong = (
        len(traces) >= MANY and _first_multiple(traces, travel, echoes, time, period) > strongest
    )
    if decay < SLOW_DECAY and (growing or strong or decay < -0.5):
        return min(round(2 * (USUAL_DECAY - decay)) / 2, USUAL_TPOW + (decay < -1))
    return 0.0


def _levels(traces: Array, edges: Array, time: Axis, robust: bool = False) -> tuple[Array, Array]:
    """Return the middles of windows between `edges` in s, and the usual trace's power in each."""
    columns = np.rint((edges - time.o) / time.d).astype(int).clip(0, time.n)
    spans = [(a, b) for a, b in pairwise(columns) if b > a + 1]
    squares = (np.square(traces[:, a:b], dtype=float) for a, b in spans)
    # The median of a squared Gaussian is 0.455 of its mean, and ignores the direct wave.
    power = [np.median(each) / 0.455 if robust else np.median(each.mean(1)) for each in squares]
    return np.array([time.o + time.d * (a + b) / 2 for a, b in spans]), np.array(power)


def _exponent(times: Array, power: Array) -> float:
    """Return n of the law t ** n that the amplitudes follow best."""
    return float(np.polyfit(np.log(times), np.log(power), 1)[0]) / 2


def _coherent(traces: Array, start: float, time: Axis) -> bool:
    """Tell whether successive traces share their late part, as noise would not."""
    late = traces[:, time.coordinates > 1.5 * start].astype(float)
    shared = ratio(np.sum(late[1:] * late[:-1], axis=1), np.sum(late[1:] ** 2, axis=1))
    return bool(np.median(shared) > 0.4)


def _first_multiple(
    traces: Array, travel: Array, echoes: Array, time: Axis, period: float
) -> float:
    """Return the usual amplitude of the sea floor's first multiple, over that of its echo."""
    window = np.arange(round(2 * period / time.d))
    lags = np.arange(-3 * period, period, time.d / 4) / time.d
    twice = np.sqrt(np.maximum(4 * echoes**2 - 3 * travel**2, 0))
    echo = linearly_at(traces, (echoes[:, None] - time.o) / time.d + window).astype(float)
    places = (twice[:, None] - time.o) / time.d + window
    fits = [-np.sum(echo * linearly_at(traces, places + lag), axis=1) for lag in lags]
    return float(np.median(ratio(np.array(fits), np.sum(echo**2, axis=1)), axis=1).max())
