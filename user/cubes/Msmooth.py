"""Smooth with triangle filters.

Example:
    demultiple smooth rect1=5 rect2=5 < velocity.rsf > smooth.rsf
"""

from typing import Annotated

from demultiple.ops.filters import smooth
from demultiple.program import PerAxis, StdinStream, program
from demultiple.stream import Stream


@program
def main(
    data: StdinStream,
    rect: Annotated[PerAxis[int], "radius in samples; 1, which does nothing, if absent"],
    repeat: Annotated[int, "number of passes"] = 1,
) -> Stream:
    return smooth(data, rect, repeat)
