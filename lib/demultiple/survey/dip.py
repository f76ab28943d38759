"""A shot over a plane sea floor that dips, and the same shot as if the floor were flat."""

import numpy as np

from demultiple.cube import Array, Axis
from demultiple.sampling import sample_at
from demultiple.survey.geometry import WATER_VELOCITY

__all__: list[str] = []


def tilted(traces: Array, offsets: Array, time: Axis, delay: float, slope: float) -> Array:
    """Return a shot (traces, times) with its reflectors tilted by `slope` about the source.

    A reflection's time after NMO at the water's velocity grows by `slope` times half the offset,
    which is where its midpoint lies. The slope is 2 sin(dip) / c in s/m, and `delay` is the
    wavelet's in s.
    """
    if not slope:
        return traces
    samples = np.arange(traces.shape[1])  # a prediction runs past the record
    times, travel = time.o + time.d * samples - delay, np.abs(offsets)[:, None] / WATER_VELOCITY
    vertical = np.sqrt(np.maximum(np.maximum(times, 0) ** 2 - travel**2, 0))
    # The change fades in, or a step would appear along the direct wave.
    change = np.clip(slope * offsets[:, None] / 2, -vertical / 2, vertical / 2)
    shift = np.hypot(vertical - change, travel) - np.hypot(vertical, travel)
    return sample_at(traces, samples + shift / time.d)
