"""Gathers to the frequency domain and back, on a grid of bounce points that is not aliased.

Two waves meet at a bounce point, so the sum over those points holds wavenumbers up to 2 f / c,
twice what either wave has. At a spacing dx it is aliased above f = c / (2 dx). Each frequency
therefore gets the coarsest division of the receiver interval that will do for it.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from demultiple.cube import Array
from demultiple.errors import InputError
from demultiple.predict.band import Band
from demultiple.runtime import threads
from demultiple.survey.finer_offsets import OffsetInterpolator, offset_interpolator
from demultiple.survey.geometry import WATER_VELOCITY
from demultiple.survey.grid import Grid, Read

__all__: list[str] = []

# One array for each level, of (frequencies, rows, offsets, factor). The last axis divides the
# interval that follows each offset.
Spectra = list[Array]
# A block is transformed and transposed while it is in a core's cache.
SAMPLES_AT_ONCE = 1 << 16
ROWS_AT_ONCE = 16
LARGEST_FACTOR, LARGEST_GIVEN = 4, 8


@dataclass(frozen=True)
class Level:
    """The FFT's `bins` for which the receiver interval is divided by `factor`."""

    bins: slice
    factor: int


@dataclass(frozen=True)
class Transform:
    """For values on `grid`. Results are `samples` long, and nothing wraps around in `size`."""

    grid: Grid
    samples: int
    size: int
    levels: list[Level]
    aperture: Array  # a weight for each offset
    interpolator: OffsetInterpolator | None

    @property
    def factor(self) -> int:
        return self.levels[-1].factor

    def frequencies(self, level: Level) -> Array:
        return fft.rfftfreq(self.size, self.grid.time.d)[level.bins]

    def to_frequency(self, gathers: Array) -> Spectra:
        """Return the live frequencies of gathers (rows, offsets, times)."""
        spectra = [
            np.empty((len(self.frequencies(level)), *gathers.shape[:2], level.factor), "c8")
            for level in self.levels
        ]
        for start in range(0, len(gathers), ROWS_AT_ONCE):
            some = gathers[start : start + ROWS_AT_ONCE] * self.aperture[:, None]
            between = self.interpolator(some) if self.interpolator else ()
            for phase, values in enumerate([some, *between]):
                for rows in self._blocks(values.shape):
                    whole = np.moveaxis(fft.rfft(values[rows], self.size, workers=threads()), -1, 0)
                    placed = slice(start + rows.start, start + rows.stop)
                    for level, spectrum in zip(self.levels, spectra, strict=True):
                        place, rest = divmod(phase * level.factor, self.factor)
                        if not rest:
                            spectrum[:, placed, :, place] = whole[level.bins]
        return spectra

    def store_traces(self, read: Read, spectra: Array) -> None:
        """Fill `spectra` (frequencies, traces) of a single level, without the aperture."""
        (level,), n = self.levels, self.grid.time.n
        blocks = self._blocks((spectra.shape[1], 1))
        padded = np.zeros((blocks[0].stop if blocks else 0, self.size), np.float32)
        for block in blocks:
            some = padded[: block.stop - block.start]
            some[:, :n] = read(np.arange(block.start, block.stop))
            spectra[:, block] = fft.rfft(some, workers=threads())[:, level.bins].T

    def to_time(self, products: list[Array]) -> Array:
        """Return products (frequencies, rows, offsets), one a level, as (rows, offsets, times).

        They get the surface's reflection coefficient of -1. Both of their factors start at the
        record's first time, and so does the result.
        """
        result = np.empty((*products[0].shape[1:], self.samples), np.float32)
        delays = [self.frequencies(level) * self.grid.time.o for level in self.levels]
        reflections = [-np.exp(-2j * np.pi * each).astype("c8") for each in delays]
        blocks = self._blocks(result.shape)
        padded = np.zeros((blocks[0].stop, result.shape[1], self.size // 2 + 1), np.complex64)
        for rows in blocks:
            whole = padded[: rows.stop - rows.start]
            for level, product, reflection in zip(self.levels, products, reflections, strict=True):
                reflected = product[:, rows] * reflection[:, None, None]
                whole[..., level.bins] = reflected.transpose(1, 2, 0)
            result[rows] = fft.irfft(whole, self.size, workers=threads())[..., : self.samples]
        return result

    def _blocks(self, shape: tuple[int, ...]) -> list[slice]:
        step = max(1, SAMPLES_AT_ONCE * threads() // (shape[1] * self.size))
        return [slice(start, min(start + step, shape[0])) for start in range(0, shape[0], step)]


def aliased_above(spacing: float) -> float:
    """Return the frequency in Hz up to which bounce points `spacing` m apart are enough."""
    return WATER_VELOCITY / (2 * spacing)


def bounce_factor(grid: Grid, band: Band, spacing: float | None) -> int:
    """Return the bounce points to a receiver interval: for a `spacing` in m, or for the band."""
    if spacing is None:
        return min(max(1, math.ceil(band.most / aliased_above(grid.spacing))), LARGEST_FACTOR)
    if (factor := max(1, math.ceil(grid.spacing / spacing - 0.05))) > LARGEST_GIVEN:
        raise InputError(
            f"grid={spacing:g} is {factor:,} times finer than the receivers.",
            f"Give it in m, and no less than {grid.spacing / LARGEST_GIVEN:.3g}.",
        )
    return factor


def plan_transform(
    grid: Grid, band: Band, taper: float, extra: int, factor: int = 1, delay: float = 0.0
) -> Transform:
    """Predictions run `extra` samples past the record, on bounce points up to `factor` a receiver.

    The outer `taper` of the offsets fades out, or the cable's end would diffract.
    """
    time, cells = grid.time, grid.offset_cells
    size = fft.next_fast_len(2 * time.n + extra + math.ceil(abs(time.o) / time.d), True)
    frequencies = fft.rfftfreq(size, time.d)
    first, last = np.searchsorted(frequencies, [band.low, band.high]).tolist()
    levels, factor = [], factor if cells else 1
    for each in (n for n in range(1, factor + 1) if factor % n == 0):
        enough = int(np.searchsorted(frequencies, 0.85 * aliased_above(grid.spacing / each)))
        stop = min(last + 1, len(frequencies) if each == factor else enough)
        if stop > first:
            levels.append(Level(slice(first, stop), each))
            first = stop
    inward = cells + 1 - np.abs(np.arange(-cells, cells + 1))
    ramp = np.minimum(inward / (math.floor(taper * cells) + 1), 1)
    aperture = (np.sin(np.pi / 2 * ramp) ** 2).astype(np.float32)
    factor = levels[-1].factor
    if any(factor % level.factor for level in levels):
        return plan_transform(grid, band, taper, extra, factor, delay)
    interpolator = offset_interpolator(grid.offsets, time, factor, delay) if factor > 1 else None
    return Transform(grid, time.n + extra, size, levels, aperture, interpolator)
