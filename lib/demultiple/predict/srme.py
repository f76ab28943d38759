"""Surface-related multiple elimination (SRME) in 2-D.

With data P and primaries P0, the surface multiples are -a * (P0 * P): a convolution in time that
is summed over the points where they bounce, and a filter `a` that undoes the doubled wavelet. The
first pass takes P for P0, which gets every time right and makes the higher orders too strong. Each
further pass uses the primaries that the last one left, and mends one more order.
"""

import math
from dataclasses import dataclass

import numpy as np

from demultiple import matching
from demultiple.cube import Array, Axis, Cube
from demultiple.errors import InputError, require_positive
from demultiple.predict.band import Band, live_band
from demultiple.predict.product import SurfaceConvolution
from demultiple.predict.surface_filter import SurfaceFilter, default_length
from demultiple.runtime import note, track
from demultiple.survey.geometry import Geometry
from demultiple.survey.grid import Grid

__all__ = ["Prediction", "Settings", "predict", "srme"]


@dataclass(frozen=True)
class Settings:
    """`taper` is the share of the offsets that fades out.

    `delay` is the wavelet's and `length` the filter's, in s. `obliquity` corrects for the ghosts'
    dependence on angle. Each of those is found from the data when it is None, except in
    a single pass, which uses only `delay`, to fill gaps, and takes it for 0.
    """

    iterations: int = 1
    taper: float = 0.1
    delay: float | None = None
    length: float | None = None
    obliquity: bool | None = None

    def __post_init__(self) -> None:
        require_positive(iterations=self.iterations, length=self.length)
        if not 0 <= self.taper <= 1:
            raise InputError(f"taper={self.taper:g} is not a share.", "Keep it within 0..1.")
        if max(abs(self.delay or 0), self.length or 0) > 2:
            raise InputError("delay= or length= is over 2 s.", "Give them in seconds, not ms.")


@dataclass(frozen=True)
class Prediction:
    """Multiples, shaped like the traces, and what was found on the way to them."""

    multiples: Array
    grid: Grid
    band: Band
    delay: float | None = None
    obliquity: bool = False


def srme(line: Cube, iterations: int = 1, **settings: float | bool | None) -> Cube:
    """Predict the surface multiples of a line of shots. See `predict` and `Settings`."""
    traces, time = line.samples().reshape(-1, line.axis(1).n), line.axis(1).in_seconds()
    found = predict(traces, Geometry.of(line), time, Settings(iterations, **settings))  # type: ignore[arg-type]
    return line.like(found.multiples.reshape(line.shape))


def predict(traces: Array, geometry: Geometry, time: Axis, settings: Settings) -> Prediction:
    """Predict multiples for traces (traces, times) in any order and at any positions.

    One iteration gives the raw -(P * P), a plain sum that still needs adaptive subtraction. More
    give multiples that are matched to the data, and can be subtracted as they are.
    """
    require_positive(d1=time.d)
    scale = matching.rms(traces)
    data = traces / np.float32(scale)
    band, grid = live_band(data, time.d), Grid(geometry, time)
    if grid.layered and grid.reach:
        note("There is one shot only, so the earth is taken to be flat layers.")
    if settings.iterations > 1:
        multiples, delay, obliquity = _iterate(data, grid, band, settings)
        return Prediction(multiples * scale, grid, band, delay, obliquity)
    convolve, delay = SurfaceConvolution(grid, band, settings.taper, 0), settings.delay or 0
    spectrum = convolve.spectrum(grid.spread(data, delay))
    raw = grid.collect(convolve(spectrum, spectrum), delay)
    if not 1e-30 < scale**2 * (float(np.abs(raw).max()) or 1) < 1e38:
        raise InputError(
            f"The square of samples near {scale:.0e} does not fit a 32-bit float.",
            "Scale the line first, with `demultiple scale axis=3`.",
        )
    return Prediction(raw * scale * scale, grid, band)


def _iterate(data: Array, grid: Grid, band: Band, settings: Settings) -> tuple[Array, float, bool]:
    time = grid.time
    length = settings.length or min(default_length(band), time.n * time.d / 4)
    reach = max(matching.LONGEST_DELAY, settings.delay or 0) + length / 2
    convolve = SurfaceConvolution(
        grid, band, settings.taper, min(math.ceil(reach / time.d), time.n)
    )

    delay = settings.delay
    if delay is None:
        spectrum = convolve.spectrum(grid.spread(data))
        delay = time.d * matching.find_lag(data, grid.collect(convolve(spectrum, spectrum)), time)
    recorded = grid.spread(data, delay)
    spectrum = convolve.spectrum(recorded)

    def one_pass(primaries: Array, oblique: bool, final: bool) -> tuple[SurfaceFilter, Array, bool]:
        raw = convolve(convolve.without_extra_ghosts(primaries) if oblique else primaries, spectrum)
        lag = round(delay / time.d)
        return (
            SurfaceFilter(grid.collect(raw, delay), data, time.d, band, lag, length, final),
            raw,
            oblique,
        )

    choices = [False, True] if settings.obliquity is None else [settings.obliquity]
    primaries = spectrum
    for iteration in track(range(settings.iterations), "Predicting multiples"):
        # Only from the second pass on is the misfit small enough for obliquity to show in it.
        tried = choices if iteration else choices[:1]
        final = iteration + 1 == settings.iterations
        passes = (one_pass(primaries, oblique, final) for oblique in tried)
        shaping, raw, oblique = min(passes, key=lambda each: each[0].misfit)
        choices = [oblique] if iteration else choices
        multiples = shaping(raw)
        if not final:
            primaries = convolve.spectrum(recorded - multiples)
    return grid.collect(multiples, delay), delay, oblique
