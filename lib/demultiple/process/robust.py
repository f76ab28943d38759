"""Small tools that the editing stage's measurements share."""

import numpy as np
from scipy import ndimage

from demultiple.cube import Array

__all__: list[str] = []


def running_median(values: Array, length: int) -> Array:
    """Return the median of `length` entries along the first axis, mirrored at both ends."""
    padded = np.pad(values, [(length // 2,) * 2] + [(0, 0)] * (values.ndim - 1), "reflect")
    size = (length,) + (1,) * (values.ndim - 1)
    return ndimage.median_filter(padded, size)[length // 2 :][: len(values)]


def spread(values: Array) -> float:
    """Return the standard deviation as the median absolute deviation gives it."""
    return 1.4826 * float(np.median(np.abs(values - np.median(values))))


def ratio(above: Array, below: Array, otherwise: float = 0.0) -> Array:
    """Divide where `below` is positive."""
    result = np.full(np.broadcast(above, below).shape, otherwise, float)
    return np.divide(above, below, out=result, where=below > 1e-100)


def ramp(distance: Array) -> Array:
    """Return weights that rise smoothly from 0 to 1 as `distance` does."""
    part = np.clip(distance, 0, 1).astype(np.float32)
    return part * part * (3 - 2 * part)


def linearly_at(traces: Array, positions: Array) -> Array:
    """Interpolate traces (traces, times) at fractional samples. Outside is zero."""
    padded = np.pad(traces, [(0, 0), (1, 2)])
    places = np.clip(positions + 1, 0, traces.shape[1] + 1).astype(np.float32)
    whole = places.astype(np.intp)
    fraction, flat = places - whole.astype(np.float32), padded.ravel()
    whole += padded.shape[1] * np.arange(len(traces))[:, None]
    before = flat[whole]
    return before + fraction * (flat[whole + 1] - before)


def typical_step(positions: Array) -> float:
    """Return the usual distance in m between distinct positions."""
    steps = np.diff(np.sort(positions))
    return float(np.median(steps[steps > 0.5])) if (steps > 0.5).any() else 1.0
