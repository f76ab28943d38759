"""A gain that the input already has: undoing it, and noticing one that was not declared."""

import numpy as np

from demultiple.cube import Array, Axis

__all__: list[str] = []

EARLIEST = 0.06  # s; before this the gain is taken as constant, or undoing it would blow up noise
WINDOWS = 8
USUAL_DECAY = 2.0  # amplitudes of a field record fall about as t^-2
SLOWEST_DECAY = 0.4  # spreading from a line source alone gives 0.5


def time_gain(time: Axis, tpow: float) -> Array:
    """Return t ** tpow at each sample."""
    return (np.maximum(np.abs(time.coordinates), EARLIEST) ** tpow).astype(np.float32)


def amplitude_decay(traces: Array, echoes: Array, time: Axis, period: float) -> float | None:
    """Return n of the law t^-n that near traces follow below their `echoes`, or None.

    The power is that which successive traces share, so that a floor of noise does not flatten it.
    """
    start = max(float(np.median(echoes)), time.o, EARLIEST)
    # A record may have been padded or tapered at its end.
    live = np.flatnonzero(traces.any(axis=0))
    end = time.o + 0.92 * time.d * live[-1] if live.size else start
    if end < 2 * start or end - start < 2 * WINDOWS * period or len(traces) < 3:
        return None
    edges = np.geomspace(start, min(end, 8 * start), WINDOWS + 1)
    columns = np.unique(np.rint((edges - time.o) / time.d).astype(int))
    power = np.add.reduceat(np.square(traces[:, : columns[-1]], dtype=float), columns[:-1], axis=1)
    power = np.median(power, axis=0) / np.diff(columns)
    water = traces[:, : max(columns[0] - round(2 * period / time.d), 0)]
    noise = np.median(np.square(water, dtype=float)) / 0.455 if water.size else 0.0
    if (heard := power > 2 * noise).sum() < 4:
        return None
    times = time.o + time.d * (columns[1:] + columns[:-1])[heard] / 2
    return -float(np.polyfit(np.log(times), np.log(power[heard] - noise), 1)[0]) / 2


def suspect_tpow(decay: float | None) -> float:
    """Return the exponent of the gain that would explain a `decay`, or 0 if it needs none."""
    if decay is None or decay > SLOWEST_DECAY:
        return 0.0
    return min(round(2 * (USUAL_DECAY - decay)) / 2, 4.0)
