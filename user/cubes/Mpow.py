"""Multiply by a power of time or of any other coordinate.

Example:
    demultiple pow pow1=2 < shot.rsf > gained.rsf
"""

from typing import Annotated

from demultiple.ops.arithmetic import gain
from demultiple.program import PerAxis, StdinStream, program
from demultiple.stream import Stream


@program
def main(
    data: StdinStream,
    pow: Annotated[PerAxis[float], "power of the coordinate; 0 if absent"],
    tpow: Annotated[float, "another name for pow1"] = 0.0,
) -> Stream:
    return gain(data, {1: tpow} | pow)
