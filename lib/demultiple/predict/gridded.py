"""A line made ready for SRME, and the passes of SRME on a few of its shots.

A shot's multiples are its own primaries, convolved with the data around it. So once the line's
spectrum is stored, any shots can be taken through all the passes without the others.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Literal

import numpy as np

from demultiple.cube import Array
from demultiple.io.scratch import Scratch
from demultiple.predict.band import Band
from demultiple.predict.product import SurfaceConvolution, banded_product, layered_product
from demultiple.survey.filling import Streamer
from demultiple.survey.grid import Grid, Read
from demultiple.survey.sections import Sections

__all__: list[str] = []

Fill = Literal["plain", "offsets", "all"]
ROWS_AT_ONCE = 32


class Gridded:
    """`delay` is the wavelet's. Predictions run `extra` samples past the record."""

    def __init__(
        self,
        read: Read,
        grid: Grid,
        band: Band,
        scratch: Scratch,
        *,
        taper: float,
        extra: int,
        delay: float,
        fill: Fill = "plain",
        device: str = "cpu",
    ) -> None:
        self.read, self.grid, self.delay, self.device = read, grid, delay, device
        self.convolution = SurfaceConvolution(grid, band, taper, extra)
        self.streamer: Streamer | None = None
        if grid.layered:
            return
        self.sections = Sections.recorded(grid, read, delay, scratch)
        if fill != "plain":
            self.streamer = Streamer(self.sections, 1 / band.centre, band.high, fill == "all")
            self.sections = self.streamer.filled(scratch)
        shape = len(self.convolution.frequencies), len(grid.nodes), 2 * grid.offset_cells + 1
        self.spectrum = scratch.array("spectrum", shape, np.complex64)

        def transform(rows: range) -> None:
            spectrum = self.convolution.spectrum(self.sections.spread(np.array(rows)))
            for frequency, block in enumerate(spectrum):
                self.spectrum[frequency, rows.start : rows.stop] = block

        scratch.each("spectrum", len(grid.nodes), ROWS_AT_ONCE, "Transforming", transform)


class Piece:
    """Some adjacent shots, and their primaries after the passes so far."""

    def __init__(self, line: Gridded, shots: range) -> None:
        self._line, self._shots, self._rows = line, shots, line.grid.rows_of(shots)
        self._primaries: Array | None = None

    @cached_property
    def _recorded(self) -> Array:
        line = self._line
        if line.grid.layered:
            return line.grid.mirrored(line.read, self._shots, line.delay)
        return line.sections.spread(self._rows)

    @cached_property
    def _own_spectrum(self) -> Array:
        return self._line.convolution.spectrum(self._recorded)

    def _recorded_spectrum(self) -> Array:
        line, rows = self._line, self._rows
        if line.grid.layered:
            return self._own_spectrum
        span, frequencies = slice(rows[0], rows[-1] + 1), range(line.spectrum.shape[0])
        return np.array([line.spectrum[each, span][rows - rows[0]] for each in frequencies])

    def raw(self, oblique: bool = False, columns: slice = slice(None)) -> Array:
        """Return the next prediction in some columns of the grid, before any filter."""
        line, convolution = self._line, self._line.convolution
        if self._primaries is None:
            left = self._recorded_spectrum()
        else:
            left = convolution.spectrum(self._primaries)
        if oblique:
            left = convolution.without_extra_ghosts(left)
        if line.grid.layered:
            product = layered_product(left, self._own_spectrum)[..., columns]
        else:
            product = banded_product(left, line.spectrum, self._rows, line.device, columns)
        return convolution.reflected(product)

    def last(self, oblique: bool = False) -> Array:
        """Return `traces(raw())`. No pass follows, so the cable's other side is not needed."""
        grid = self._line.grid
        return grid.collect(
            self.raw(oblique, grid.cable), self._shots, self._line.delay, grid.cable
        )

    def subtract(self, raw: Array, shaping: Callable[[Array, int], Array]) -> None:
        multiples = shaping(raw, self._line.grid.time.n)
        self._primaries = np.subtract(self._recorded, multiples, out=multiples)

    def traces(self, values: Array) -> Array:
        """Return values on the grid at the positions of the shots' own traces."""
        return self._line.grid.collect(values, self._shots, self._line.delay)
