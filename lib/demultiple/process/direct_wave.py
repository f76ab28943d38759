"""Keeping the direct wave out of the prediction, where it would imitate the primaries."""

import numpy as np

from demultiple.cube import Array, Axis
from demultiple.measure.arrivals import first_arrivals
from demultiple.survey.grid import WATER_VELOCITY

__all__: list[str] = []


def direct_wave_mute(traces: Array, offsets: Array, time: Axis) -> Array | None:
    """Return weights that zero each trace up to the end of its direct wave, or None if it has none.

    Near the source, a reflection's time hardly changes with offset. A first arrival that grows
    there as offset over the speed of sound in water has come straight through the water.
    """
    distances = np.abs(offsets)
    near = np.flatnonzero(distances <= np.quantile(distances, 0.1))
    travel = distances / WATER_VELOCITY
    if np.ptp(travel[near]) < 3 * time.d:
        return None
    reduced = time.o + time.d * first_arrivals(traces[near]) - travel[near]
    closer = travel[near] < travel[near].mean()
    drift = np.median(reduced[~closer]) - np.median(reduced[closer])
    if abs(drift) > 0.3 * (travel[near][~closer].mean() - travel[near][closer].mean()):
        return None

    # The wave has ended where the traces, lined up on it, first stay under 2% of its peak.
    starts = np.rint((np.median(reduced) + travel[near] - time.o) / time.d).astype(int)
    columns = np.clip(starts[:, None] + np.arange(time.n), 0, time.n - 1)
    level = np.abs(traces[near[:, None], columns]).mean(axis=0)
    pulse = level[: max(3, round(0.3 / time.d))]
    envelope = np.maximum.reduce(
        [np.roll(pulse, -i) for i in range(max(2, int(pulse.argmax()) + 1))]
    )
    quiet = np.flatnonzero(envelope < 0.02 * pulse.max())
    end = np.median(reduced) + time.d * (quiet[0] if quiet.size else envelope.argmin())
    ramp = (time.coordinates - end - travel[:, None]) / (4 * time.d)
    return np.clip(ramp, 0, 1).astype(np.float32)
