"""Correct gathers for normal moveout.

Offsets and velocities are in the header's units. Give half=n if axis 2 is the whole offset.

Example:
    demultiple nmo half=n velocity=vrms.rsf < gathers.rsf > flat.rsf
"""

from typing import Annotated

from demultiple.cube import Cube
from demultiple.ops.moveout import nmo
from demultiple.program import StdinStream, program
from demultiple.stream import Stream


@program
def main(
    data: StdinStream,
    velocity: Annotated[Cube, "RMS velocity at each time, once or for each gather"],
    half: Annotated[bool, "axis 2 is half the offset"] = True,
    str: Annotated[float, "mute where the wavelet's frequency falls below this fraction"] = 0.5,
    mute: Annotated[int, "length of that mute's taper, in samples"] = 12,
) -> Stream:
    return nmo(data, data.axis(2).coordinates * (2 if half else 1), velocity, str, mute)
