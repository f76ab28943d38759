"""Gathers at offsets between the receivers', beyond the limit that aliasing sets.

Steep events are aliased along a cable, but after normal moveout (NMO) near the water's velocity
they are nearly flat. So a gather is corrected, interpolated along offset, and moved out again.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from demultiple.cube import Array, Axis
from demultiple.sampling import sinc_taps

__all__: list[str] = []

# A little over the water's, so that its reflections and faster ones dip to opposite sides.
NMO_VELOCITY = 1650.0


@dataclass(frozen=True)
class OffsetInterpolator:
    """Three sparse matrices: NMO, then for each shift in offset a sinc and the inverse NMO."""

    corrected: sparse.csr_array
    shifts: list[tuple[sparse.csr_array, sparse.csr_array]]

    def __call__(self, gathers: Array) -> Array:
        """Return (shifts, rows, offsets, times) for gathers of (rows, offsets, times)."""
        rows, width, _ = gathers.shape
        flat = (self.corrected @ gathers.reshape(rows, -1).T).reshape(width, -1)
        moved = [back @ (across @ flat).reshape(-1, rows) for across, back in self.shifts]
        return np.array([each.T.reshape(gathers.shape) for each in moved])


def offset_interpolator(
    offsets: Array, time: Axis, factor: int, delay: float
) -> OffsetInterpolator:
    """Interpolate even `offsets`, in m, to 1 / factor, 2 / factor, ... of an interval further.

    The curves are t = sqrt(tau^2 + x^2 / v^2), after the wavelet's `delay` in s. For tau < 0 they
    are the lines t = tau + |x| / v, which carry the refractions.
    """
    times, spacing = time.coordinates - delay, offsets[1] - offsets[0]
    travel = np.abs(offsets)[:, None] / NMO_VELOCITY
    first = min(times[0] - travel.max(), 0)
    taus = first + time.d * np.arange((times[-1] - first) // time.d + 2)
    curves = np.where(taus < 0, taus + travel, np.hypot(taus, travel))
    shifts = []
    for share in np.arange(1, factor) / factor:
        travel = np.abs(offsets + share * spacing)[:, None] / NMO_VELOCITY
        tau = np.where(times < travel, times - travel, np.sqrt(np.abs(times**2 - travel**2)))
        across = _sinc_matrix(np.arange(len(offsets))[None] + share, len(offsets))
        shifts.append((across, _sinc_matrix((tau - first) / time.d, len(taus))))
    return OffsetInterpolator(_sinc_matrix((curves - times[0]) / time.d, time.n), shifts)


def _sinc_matrix(positions: Array, samples: int) -> sparse.csr_array:
    """Return the matrix from traces of `samples`, laid end to end, to their `positions`."""
    columns, weights = sinc_taps(positions)
    weights *= (columns >= 0) & (columns < samples)
    starts = samples * np.arange(len(positions), dtype=np.int32)[:, None, None]
    columns = columns.clip(0, samples - 1) + starts
    rows = np.arange(0, weights.size + 1, weights.shape[-1], dtype=np.int32)
    shape = positions.size, samples * len(positions)
    return sparse.csr_array((weights.ravel(), columns.ravel(), rows), shape)
