"""The convolution of two lines over their common surface positions."""

import math

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view
from scipy import fft

from demultiple.cube import Array
from demultiple.devices import matrix_product, serial_blas
from demultiple.io.scratch import Stored
from demultiple.predict.band import Band
from demultiple.runtime import threads
from demultiple.survey.geometry import WATER_VELOCITY
from demultiple.survey.grid import Grid

__all__: list[str] = []

# The obliquity weight 1 / cos(angle) levels off where the cosine falls to this.
SMALLEST_COSINE = 0.6
# A block is transformed and transposed while it is in a core's cache.
SAMPLES_AT_ONCE = 1 << 16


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
        self.frequencies = frequencies[self._live]
        # The surface reflects with -1. Both lines start at `time.o`, and so must their product.
        self._reflection = -np.exp(-2j * np.pi * self.frequencies * time.o).astype(np.complex64)
        inward = (
            grid.offset_cells + 1 - np.abs(np.arange(-grid.offset_cells, grid.offset_cells + 1))
        )
        ramp = np.minimum(inward / (math.floor(taper * grid.offset_cells) + 1), 1)
        self._aperture = (np.sin(np.pi / 2 * ramp) ** 2).astype(np.float32)

    def spectrum(self, values: Array) -> Array:
        """Return the live frequencies, on axes of frequency, node and offset."""
        result = np.empty((len(self.frequencies), *values.shape[:2]), np.complex64)
        for rows in self._blocks(values.shape[:2]):
            some = values[rows]
            padded = np.zeros((*some.shape[:2], self._size), np.float32)
            np.multiply(some, self._aperture[:, None], out=padded[..., : some.shape[-1]])
            whole = fft.rfft(padded, workers=threads())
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
        for i, frequency in enumerate(self.frequencies):
            cosine_squared = 1 - (wavenumbers * WATER_VELOCITY / max(frequency, 1e-3)) ** 2
            weight = (cosine_squared**2 + SMALLEST_COSINE**4) ** -0.25
            result[i] = fft.ifft(fft.fft(spectrum[i], size) * weight.astype(np.float32))[:, :width]
        return result

    def reflected(self, product: Array) -> Array:
        """Return a product of two spectra as values on the grid, with the surface's sign."""
        result = np.empty((*product.shape[1:], self._length), np.float32)
        for rows in self._blocks(product.shape[1:]):
            whole = np.zeros((*result[rows].shape[:2], self._size // 2 + 1), np.complex64)
            whole[..., self._live] = np.moveaxis(product[:, rows], 0, -1) * self._reflection
            result[rows] = fft.irfft(whole, self._size, workers=threads())[..., : self._length]
        return result

    def _blocks(self, shape: tuple[int, ...]) -> list[slice]:
        rows = max(1, SAMPLES_AT_ONCE * threads() // (shape[1] * self._size))
        return [slice(start, start + rows) for start in range(0, shape[0], rows)]


@serial_blas()
def banded_product(
    left: Array, right: Stored, rows: Array, device: str = "cpu", columns: slice = slice(None)
) -> Array:
    """Multiply banded matrices, one pair a frequency, and keep the same band of the result.

    `right` has shape (frequencies, n, 2 * reach + 1), and `[f, i, reach + j]` is the entry in row
    `i` and column `i + j`. `left` and the result hold only the sorted `rows`, and the result only
    some `columns` of the band. The work grows with the line's length, not with its cube.
    """
    n, width = right.shape[1:]
    reach, kept = width // 2, range(width)[columns]
    result = np.empty((*left.shape[:2], len(kept)), left.dtype)
    span, multiply = max(reach // 2, 32), matrix_product(device)
    for block in np.split(
        np.arange(len(rows)), np.flatnonzero(np.diff((rows - rows[0]) // span)) + 1
    ):
        some, start, count = slice(block[0], block[-1] + 1), rows[block[0]], np.ptp(rows[block]) + 1
        # The columns that the block's band touches and that lie on the line.
        first, last = max(start - reach, 0), min(start + count + reach, n)
        inner = slice(first - start + reach, last - start + reach)
        wanted = slice(max(inner.start, kept.start), min(inner.stop, kept.stop + count - 1))
        outer = slice(wanted.start + reach, wanted.stop + reach)
        # Dense tiles. The right one's band is a skewed view, and the others' rows are windows.
        right_tile = np.zeros((count + 2 * reach, count + 4 * reach), left.dtype)
        down, across = right_tile.strides
        right_band = as_strided(right_tile, (len(right_tile), width), (down + across, across))
        left_tile, result_tile = np.zeros((2, len(block), len(right_tile)), left.dtype)
        starts = len(right_tile) * np.arange(len(block)) + rows[block] - start
        left_rows, result_rows = (
            sliding_window_view(tile.reshape(-1), n, writeable=True)
            for tile, n in ((left_tile, width), (result_tile, len(kept)))
        )
        for frequency in range(len(left)):
            left_rows[starts] = left[frequency, some]
            right_band[inner] = right[frequency, first:last]
            result_tile[:, wanted] = multiply(left_tile[:, inner], right_tile[inner, outer])
            result[frequency, some] = result_rows[starts + kept.start]
    return result


def layered_product(left: Array, right: Array) -> Array:
    """Over flat layers every row of a matrix is the same, and the product is a convolution."""
    width = left.shape[-1]
    size = fft.next_fast_len(2 * width)
    return fft.ifft(fft.fft(left, size) * fft.fft(right, size))[
        ..., width // 2 : width // 2 + width
    ]
