"""Lay out a line of shots: a cube of zeros whose axes are the geometry, for `shots` to fill.

Example:
    demultiple survey nt=376 dt=0.008 ns=120 s0=2000 ds=25 nr=60 dr=-25 > survey.rsf
"""

from typing import Annotated, Literal

import numpy as np

from demultiple.cube import Axis
from demultiple.errors import require_positive
from demultiple.program import program
from demultiple.stream import Stream
from demultiple.survey.geometry import fixed_spread, streamer


@program
def main(
    nt: Annotated[int, "samples in a trace"],
    dt: Annotated[float, "sample interval in s"],
    ns: Annotated[int, "number of shots"],
    s0: Annotated[float, "position of the first shot in m"],
    ds: Annotated[float, "step between shots in m"],
    nr: Annotated[int, "number of receivers"],
    dr: Annotated[float, "step between receivers in m; negative for a cable towed behind"],
    r0: Annotated[float, "first receiver's offset in m, or its position in a fixed spread"] = 0.0,
    spread: Annotated[
        Literal["streamer", "fixed"], "whether receivers move with the source"
    ] = "streamer",
) -> Stream:
    require_positive(nt=nt, dt=dt, ns=ns, nr=nr)
    lay_out = streamer if spread == "streamer" else fixed_spread
    line = lay_out(Axis(nt, 0, dt), Axis(nr, r0, dr), Axis(ns, s0, ds))
    return Stream(line, (np.zeros((nr, nt)) for _ in range(ns)))
