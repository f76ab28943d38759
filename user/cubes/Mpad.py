"""Add zeros at the ends of axes.

Example:
    demultiple pad beg1=10 n2=128 < gather.rsf > padded.rsf
"""

from typing import Annotated

from demultiple.ops.arrangement import pad
from demultiple.program import PerAxis, StdinStream, program
from demultiple.stream import Stream


@program
def main(
    data: StdinStream,
    beg: Annotated[PerAxis[int], "samples to add before"],
    end: Annotated[PerAxis[int], "samples to add after"],
    n: Annotated[PerAxis[int], "samples in all, in place of end#"],
) -> Stream:
    rest = {axis: total - data.axis(axis).n - beg.get(axis, 0) for axis, total in n.items()}
    return pad(data, beg, end | rest)
