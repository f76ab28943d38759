"""Keep one of several nearly equal parts of a cube. Flows with split= use it.

Example:
    demultiple piece axis=3 index=0 of=4 < line.rsf > first-quarter.rsf
"""

from typing import Annotated

from demultiple.ops.selection import piece
from demultiple.program import StdinStream, program
from demultiple.stream import Stream


@program
def main(
    data: StdinStream,
    axis: Annotated[int, "axis to divide"],
    index: Annotated[int, "which part, from 0"],
    of: Annotated[int, "number of parts"],
) -> Stream:
    return piece(data, axis, index, of)
