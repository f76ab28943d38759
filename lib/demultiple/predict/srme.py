"""Surface-related multiple elimination (SRME) in 2-D.

With data P and primaries P0, the surface multiples are -a * (P0 * P): a convolution in time that
is summed over the points where they bounce, and a filter `a` that undoes the doubled wavelet. The
first pass takes P for P0, which gets every time right and makes the higher orders too strong. Each
further pass uses the primaries that the last one left, and mends one more order.
"""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from demultiple.cube import Array, Cube
from demultiple.devices import find_device
from demultiple.errors import InputError, require_positive
from demultiple.io.scratch import Scratch
from demultiple.measure.lag import LONGEST_DELAY, find_lag
from demultiple.measure.statistics import rms
from demultiple.predict.band import live_band
from demultiple.predict.gridded import Fill, Gridded, Piece
from demultiple.predict.plan import Plan, Settings, longest_filter, make_plan, sample_of
from demultiple.runtime import note, track
from demultiple.survey.geometry import Geometry
from demultiple.survey.grid import Grid, Read

__all__ = ["srme"]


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
    give multiples that are matched to the data, and can be subtracted as they are.
    """
    time = line.axis(1).in_seconds()
    require_positive(d1=time.d)
    chosen = Settings(iterations, fill=fill or ("plain" if iterations == 1 else "all"), **settings)
    traces, scale = line.samples().reshape(-1, time.n), rms(line.samples())
    grid = Grid(Geometry.of(line), time, layered)
    if grid.layered and grid.offset_cells and layered is None:
        note(
            "Shots are too few for 2-D SRME, so each is predicted from itself; layered= overrides."
        )
    predictor = Predictor(
        lambda rows: traces[rows] / np.float32(scale),
        grid,
        chosen,
        Scratch(),
        iterations > 1,
        device,
    )
    multiples = np.empty_like(traces)
    count, step = len(grid.shots), shots_at_once(grid)
    for start in track(range(0, count, step), "Predicting multiples"):
        shots = range(start, min(start + step, count))
        multiples[grid.traces_of(shots)] = predictor.multiples(shots)
    if iterations == 1:
        if not 1e-30 < scale**2 * (float(np.abs(multiples).max()) or 1) < 1e38:
            raise InputError(
                f"The square of samples near {scale:.0e} does not fit a 32-bit float.",
                "Scale the line first, with `demultiple scale axis=3`.",
            )
        multiples *= scale
    return line.like((multiples * scale).reshape(line.shape))


def shots_at_once(grid: Grid) -> int:
    """More than this would take more memory and no less time."""
    rows = max(grid.offset_cells // 2, 64)
    return 8 if grid.layered else max(1, round(rows * grid.spacing / grid.shot_spacing))


class Predictor:
    """Predicts any shots of a line whose traces `read` gives, at about unit RMS.

    Unless `matched`, it makes one pass and fits no filter. `device` does the matrix products.
    """

    def __init__(
        self,
        read: Read,
        grid: Grid,
        settings: Settings,
        scratch: Scratch,
        matched: bool = True,
        device: str = "cpu",
    ) -> None:
        if device != "cpu":  # refused now, not after the line has been gridded
            find_device(device)
        time, groups = grid.time, sample_of(len(grid.shots))
        self.grid = grid
        self.band = live_band(
            np.concatenate([read(grid.traces_of(shots)) for shots in groups]), time.d
        )
        reach = (
            max(LONGEST_DELAY, settings.delay or 0) + longest_filter(settings, self.band, time) / 2
        )
        extra = min(math.ceil(reach / time.d), time.n) if matched else 0

        def gridded(grid: Grid, delay: float) -> Gridded:
            taper, fill = settings.taper, settings.fill
            return Gridded(
                read,
                grid,
                self.band,
                scratch,
                taper=taper,
                extra=extra,
                delay=delay,
                fill=fill,
                device=device,
            )

        def rough_delay() -> float:
            """Moveout needs the delay before the line is gridded, and is not sensitive to it."""
            flat = gridded(Grid(grid.geometry, time, layered=True), 0)
            pieces = [(Piece(flat, shots[:1]), grid.traces_of(shots[:1])) for shots in groups]
            data = np.concatenate([read(numbers) for _, numbers in pieces])
            raw = np.concatenate([piece.last() for piece, _ in pieces])
            return time.d * find_lag(data, raw, time)

        delay = settings.delay
        if delay is None:
            delay = scratch.once("delay", rough_delay) if matched else 0
        self.line = gridded(grid, delay)
        self.plan: Plan | None = None
        if matched:
            found = scratch.once("plan", lambda: asdict(make_plan(self.line, self.band, settings)))
            self.plan = Plan.from_dict(found)

    def multiples(self, shots: range) -> Array:
        """Return the multiples in the traces `grid.traces_of(shots)`."""
        piece = Piece(self.line, shots)
        if self.plan is None:
            return piece.last()
        *earlier, (oblique, shaping) = self.plan.passes
        for each_oblique, each_shaping in earlier:
            piece.subtract(piece.raw(each_oblique), each_shaping)
        return shaping(piece.last(oblique), self.grid.time.n)
