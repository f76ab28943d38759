"""Mute gathers above or below a line in time and offset.

Offsets and velocities are in the header's units. Give half=n for a line of shots.

Example:
    demultiple mutter half=n v0=1500 t0=0.1 < line.rsf > muted.rsf
"""

from typing import Annotated

import numpy as np

from demultiple.errors import require_positive
from demultiple.ops.moveout import mute
from demultiple.program import StdinStream, program
from demultiple.stream import Stream


@program
def main(
    data: StdinStream,
    v0: Annotated[float, "velocity of the line"] = 1.45,
    t0: Annotated[float, "its time at zero offset, in s"] = 0.0,
    tp: Annotated[float, "length of the taper at zero offset, in s"] = 0.15,
    slope0: Annotated[float | None, "slope of the line; 1/v0 if absent"] = None,
    slopep: Annotated[float | None, "slope of the taper's end; slope0 if absent"] = None,
    x0: Annotated[float, "offset of the apex"] = 0.0,
    half: Annotated[bool, "axis 2 is half the offset"] = True,
    abs: Annotated[bool, "mute both sides of the apex alike"] = True,
    inner: Annotated[bool, "mute below the line"] = False,
    hyper: Annotated[bool, "follow a hyperbola"] = False,
) -> Stream:
    require_positive(v0=v0)
    offsets = data.axis(2).coordinates * (2 if half else 1) - x0
    slope = 1 / v0 if slope0 is None else slope0
    slopes = slope, slope if slopep is None else slopep
    return mute(
        data, np.abs(offsets) if abs else offsets, t0, slopes, tp, hyperbolic=hyper, inner=inner
    )
