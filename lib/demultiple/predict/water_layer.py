"""Where the sea floor's first multiple lies in a shot."""

import numpy as np

from demultiple.cube import Array, Axis
from demultiple.survey.geometry import WATER_VELOCITY

__all__: list[str] = []

# The window begins this long before the multiple, and is so long, in s.
LEAD, LENGTH = 0.05, 0.45


def first_multiple_window(offsets: Array, water_time: float, time: Axis) -> Array:
    """Return (traces, times): 1 along t = sqrt((2 t0)^2 + x^2 / c^2), and 0 elsewhere.

    t0 is the floor's two-way `water_time`. The window ends before the second multiple, and at the
    offset where the rays lean by 30 degrees.
    """
    arrivals = np.hypot(2 * water_time, offsets / WATER_VELOCITY)[:, None]
    after, steep = time.coordinates - arrivals + LEAD, arrivals < 2 * water_time / np.cos(np.pi / 6)
    return ((after > 0) & (after < min(LENGTH, water_time)) & steep).astype(np.float32)
