"""Keeping the direct wave out of the prediction, where it would imitate the primaries."""

import numpy as np

from demultiple.cube import Array, Axis
from demultiple.measure.arrivals import first_arrivals
from demultiple.survey.grid import WATER_VELOCITY

__all__: list[str] = []

# The traces that are examined lie within this many metres of the nearest.
NEAR = 110.0
# A reflection has this share of the direct wave's slope only beyond four times the water's depth.
STEEP = 0.88


def _near_arrivals(traces: Array, offsets: Array, time: Axis) -> tuple[Array, Array, Array]:
    """Return the nearest traces, their times straight through the water, and first breaks."""
    distances = np.abs(offsets)
    near = distances <= distances.min() + NEAR
    some = traces[near]
    return some, distances[near] / WATER_VELOCITY, time.o + time.d * first_arrivals(some)


def has_direct_wave(traces: Array, offsets: Array, time: Axis) -> bool:
    """Tell whether the first arrival near the source moves out at the speed of sound in water."""
    _, travel, arrivals = _near_arrivals(traces, offsets, time)
    if np.ptp(travel) < 3 * time.d:
        return False
    # Noisy traces give wild picks, which would tilt the line.
    reduced = arrivals - travel
    usual = np.abs(reduced - np.quantile(reduced, 0.5, method="lower")) <= np.ptp(travel)
    if np.ptp(travel[usual]) < 3 * time.d:
        return False
    return bool(np.polyfit(travel[usual], arrivals[usual], 1)[0] > STEEP)


def direct_wave_mute(traces: Array, offsets: Array, time: Axis) -> Array:
    """Return weights that zero each trace up to the end of its direct wave."""
    near, travel, arrivals = _near_arrivals(traces, offsets, time)
    onset = np.median(arrivals - travel)
    # The wave has ended where the traces, lined up on it, first stay under 2% of its peak.
    starts = np.rint((onset + travel - time.o) / time.d).astype(int)
    columns = np.clip(starts[:, None] + np.arange(max(3, round(0.3 / time.d))), 0, time.n - 1)
    pulse = np.abs(np.take_along_axis(near, columns, axis=1)).mean(axis=0)
    rise = max(2, int(pulse.argmax()) + 1)
    envelope = np.maximum.reduce([np.roll(pulse, -i) for i in range(rise)])
    quiet = np.flatnonzero(envelope < 0.02 * pulse.max())
    end = onset + time.d * (quiet[0] if quiet.size else envelope.argmin())
    ramp = (time.coordinates - end - np.abs(offsets)[:, None] / WATER_VELOCITY) / (4 * time.d)
    return np.clip(ramp, 0, 1).astype(np.float32)
