"""Surface-related multiple elimination (SRME) of a cube, in 2-D."""

from typing import Any

import numpy as np

from demultiple.cube import Array, Cube
from demultiple.devices import find_device
from demultiple.errors import InputError, require_positive
from demultiple.io.scratch import Scratch
from demultiple.measure.statistics import rms
from demultiple.predict.band import live_band
from demultiple.predict.estimation import Hints
from demultiple.predict.iteration import predict_multiples, shots_at_once
from demultiple.predict.line_operator import find_operator, rough_delay, wavefield
from demultiple.predict.plan import Settings
from demultiple.predict.predictors import Storage
from demultiple.predict.transform import bounce_factor, plan_transform
from demultiple.predict.trial import sample_of
from demultiple.runtime import note, track
from demultiple.survey.geometry import Geometry
from demultiple.survey.grid import Grid
from demultiple.survey.regularisation import Fill, regularise

__all__ = ["srme"]

# The method as the papers use it, for a line source and on the receivers' own grid
TEXTBOOK: dict[str, Any] = {
    "spreading": "line",
    "bubble": 0.0,
    "source_depth": 0.0,
    "cable_depth": 0.0,
}


def srme(
    line: Cube,
    iterations: int = 1,
    fill: Fill | None = None,
    layered: bool | None = None,
    device: str = "cpu",
    **settings: Any,
) -> Cube:
    """Predict the surface multiples of a line of shots. `settings` are those of `Settings`.

    One iteration gives the raw -(P * P), a plain sum that still needs adaptive subtraction. More
    give multiples that are matched to the data, and can be subtracted as they are. Unless `settings` say
    otherwise, the source is a line with a short wavelet, and the bounce points are the receivers.
    """
    time = line.axis(1).in_seconds()
    require_positive(d1=time.d)
    if device != "cpu":  # refused now, not after the line has been gridded
        find_device(device)
    traces, scale = line.samples().reshape(-1, time.n), rms(line.samples())
    grid = Grid(Geometry.of(line), time, layered)
    if grid.layered and grid.offset_cells and layered is None:
        note(
            "Shots are too few for 2-D SRME, so each is predicted from itself; layered= overrides."
        )
    fill = fill or ("plain" if iterations == 1 else "shots")
    chosen = Settings(iterations, fill=fill, **TEXTBOOK | {"grid": grid.spacing} | settings)

    def read(numbers: Array) -> Array:
        return traces[numbers] / np.float32(scale)

    sample, scratch = sample_of(len(grid.shots)), Scratch()
    band = live_band(np.concatenate([read(grid.traces_of(shots)) for shots in sample]), time.d)
    delay = rough_delay(read, grid, band, chosen, sample) if iterations > 1 else chosen.delay or 0
    regular = regularise(read, grid, delay, fill, 1 / band.centre, band.high, scratch)
    if iterations > 1:
        field, operator = find_operator(regular, band, sample, chosen, Hints(), scratch, device)
    else:
        factor, operator = bounce_factor(grid, band, chosen.grid), None
        transform = plan_transform(grid, band, chosen.taper, 0, factor, delay)
        field = wavefield(regular, transform, 0.0, Storage(scratch, device=device))
    multiples = np.empty_like(traces)
    count, step = len(grid.shots), shots_at_once(grid)
    for start in track(range(0, count, step), "Predicting multiples"):
        shots = range(start, min(start + step, count))
        multiples[grid.traces_of(shots)] = predict_multiples(field, operator, shots)
    if iterations == 1:
        if not 1e-30 < scale**2 * (float(np.abs(multiples).max()) or 1) < 1e38:
            raise InputError(
                f"The square of samples near {scale:.0e} does not fit a 32-bit float.",
                "Scale the line first, with `demultiple scale axis=3`.",
            )
        multiples *= scale
    return line.like((multiples * scale).reshape(line.shape))
