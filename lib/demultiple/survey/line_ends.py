"""The shots beyond a line's ends, where multiples bounce although nothing was fired.

The method is our own. Each common-offset section goes on from its last trace, along the dips. A
trace beyond the end often has the midpoint of one that the last shots recorded at another offset,
so the dip is measured there, and brought to the wanted offset by the water's moveout.
"""

import numpy as np
from scipy import fft, ndimage

from demultiple.cube import Array
from demultiple.sampling import sample_at
from demultiple.survey.grid import Grid

__all__: list[str] = []

# A dip is trusted for about this many offsets past the last midpoint that was recorded.
REMEMBERED = 12


def extended(
    shots: Array, towards_cable: bool, count: int, grid: Grid, delay: float, period: float
) -> Array:
    """Return `count` more shots, which fade out, as (offsets, shots, times).

    `shots` is (offsets from zero, shots, times), with one shot at each node and the line's end
    last. `towards_cable` tells whether that end is on the side where the cable trails. `period` is
    the data's usual one, and `delay` the wavelet's, in s.
    """
    width, known, n = shots.shape
    cells, samples, way = np.arange(width), np.arange(n), 1 if towards_cable else -1
    dips, shifts = _dips(shots, period / grid.time.d), np.zeros((width, n))
    result = np.empty((width, count, n), np.float32)
    for step in range(1, count + 1):
        # Midway between this shot and the last, and at the middle of the known ones
        wanted = cells + way * (2 * step + known - 2)
        measured = np.clip(wanted, grid.gap, width - 1)
        moved = grid.move_out(dips[measured], measured * grid.spacing, cells * grid.spacing, delay)
        shifts += moved * np.exp(-np.abs(wanted - measured) / REMEMBERED)[:, None]
        arrivals = np.maximum.accumulate(samples + shifts, axis=1)
        origins = np.array([np.interp(samples, each, samples, -n, 2 * n) for each in arrivals])
        fade = np.cos(np.pi / 2 * step / (count + 1)) ** 2
        result[:, step - 1] = fade * sample_at(shots[:, -1], origins)
    return result


def _dips(shots: Array, period: float) -> Array:
    """Return the samples by which events get later from shot to shot, as (offsets, times).

    A plane wave obeys u_x + p u_t = 0, which is solved for p by local least squares.
    """
    n = shots.shape[-1]
    slopes = fft.irfft(fft.rfft(shots) * (2j * np.pi * fft.rfftfreq(n)).astype(np.complex64), n)
    along, down = np.diff(shots, axis=1), (slopes[:, 1:] + slopes[:, :-1]) / 2
    cross, energy = (
        ndimage.gaussian_filter((each * down).sum(axis=1), (1, 2 * period))
        for each in (along, down)
    )
    return -cross / (energy + 1e-6 * energy.mean() + 1e-30)
