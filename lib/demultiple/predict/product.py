"""The convolution of two lines over their common surface positions."""

import math

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import fft

from demultiple.cube import Array
from demultiple.predict.band import Band
from demultiple.runtime import threads
from demultiple.stream import block_ranges
from demultiple.survey.grid import WATER_VELOCITY, Grid

__all__: list[str] = []

# The obliquity weight 1 / cos(angle) levels off where the cosine falls to this.
SMALLEST_COSINE = 0.6


class SurfaceConvolution:
    """Sends one line's waves back down from the sea surface, through another line.

    Lines are values on `grid`. Results run `extra` samples past the record, and nothing wraps
    around. The outer `taper` of the offsets fades out, or the cable's end would diffract.
    """

    def __init__(self, grid: Grid, band: Band, taper: float, extra: int) -> None:
        time = grid.time
        self._spacing, self._length = grid.spacing, time.n + extra
        self._size = fft.next_fast_len(2 * time.n + extra + math.ceil(abs(time.o) / time.d), True)
        frequencies = fft.rfftfreq(self._size, time.d)
        first, last = np.searchsorted(frequencies, [band.low, band.high])
        self._live = slice(first, last + 1)
        self._frequencies = frequencies[self._live]
        # The surface reflects with -1. Both lines start at `time.o`, and so must their product.
        self._reflection = -np.exp(-2j * np.pi * self._frequencies * time.o).astype(np.complex64)
        inward = grid.reach + 1 - np.abs(np.arange(-grid.reach, grid.reach + 1))
        ramp = np.minimum(inward / (math.floor(taper * grid.reach) + 1), 1)
        self._aperture = (np.sin(np.pi / 2 * ramp) ** 2).astype(np.float32)

    def spectrum(self, values: Array) -> Array:
        """Return the live frequencies, on axes of frequency, node and offset."""
        result = np.empty((len(self._frequencies), *values.shape[:2]), np.complex64)
        for rows in self._blocks(values.shape[:2]):
            whole = fft.rfft(values[rows] * self._aperture[:, None], self._size, workers=threads())
            result[:, rows] = np.moveaxis(whole[..., self._live], -1, 0)
        return result

    def without_extra_ghosts(self, spectrum: Array) -> Array:
        """Undo the way in which the ghosts at a bounce point depend on angle.

        A product of two traces holds two ghosts more than a multiple does, each of which goes as
        the cosine of the angle there, and lacks one cosine that the Rayleigh integral has.
        """
        width = spectrum.shape[-1]
        size = fft.next_fast_len(width + 16)
        wavenumbers, result = fft.fftfreq(size, self._spacing), np.empty_like(spectrum)
        for i, frequency in enumerate(self._frequencies):
            cosine_squared = 1 - (wavenumbers * WATER_VELOCITY / max(frequency, 1e-3)) ** 2
            weight = (cosine_squared**2 + SMALLEST_COSINE**4) ** -0.25
            result[i] = fft.ifft(fft.fft(spectrum[i], size) * weight.astype(np.float32))[:, :width]
        return result

    def __call__(self, left: Array, right: Array) -> Array:
        """Convolve two spectra, and return values on the grid."""
        product = banded_product(left, right)
        result = np.empty((*product.shape[1:], self._length), np.float32)
        for rows in self._blocks(product.shape[1:]):
            whole = np.zeros((*result[rows].shape[:2], self._size // 2 + 1), np.complex64)
            whole[..., self._live] = np.moveaxis(product[:, rows], 0, -1) * self._reflection
            result[rows] = fft.irfft(whole, self._size, workers=threads())[..., : self._length]
        return result

    def _blocks(self, shape: tuple[int, ...]) -> list[slice]:
        return [slice(r.start, r.stop) for r in block_ranges(shape[0], shape[1] * self._size)]


def banded_product(left: Array, right: Array) -> Array:
    """Multiply banded matrices, one pair a frequency, and keep the same band of the result.

    Arrays have shape (frequencies, n, 2 * reach + 1), and `[f, i, reach + j]` is the entry in row
    `i` and column `i + j`. The work grows with the line's length, not with its cube.
    """
    n, width = left.shape[1:]
    reach = width // 2
    rows = min(n, max(reach // 2, 32))
    # Dense tiles for a block of rows, each with a skewed view through which its band is reached.
    left_tile, left_band = _tile(rows, width, left.dtype)
    right_tile, right_band = _tile(rows + 2 * reach, width, left.dtype)
    result_tile, result_band = _tile(rows, width, left.dtype)
    result = np.empty_like(left)
    for start in range(0, n, rows):
        count = min(rows, n - start)
        # The columns that the block's band touches and that lie on the line.
        first, last = max(start - reach, 0), min(start + count + reach, n)
        inner = slice(first - start + reach, last - start + reach)
        outer = slice(inner.start + reach, inner.stop + reach)
        result_tile[:] = 0
        for frequency in range(len(left)):
            left_band[:count] = left[frequency, start : start + count]
            right_band[inner] = right[frequency, first:last]
            result_tile[:count, inner] = left_tile[:count, inner] @ right_tile[inner, outer]
            result[frequency, start : start + count] = result_band[:count]
    return result


def _tile(rows: int, width: int, dtype: np.dtype[np.generic]) -> tuple[Array, Array]:
    dense = np.zeros((rows, rows + width - 1), dtype)
    down, across = dense.strides
    return dense, as_strided(dense, (rows, width), (down + across, across))
