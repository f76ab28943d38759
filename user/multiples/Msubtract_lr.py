"""Subtract predicted multiples with matching filters in overlapping windows.

Example:
    demultiple subtract_lr model=predicted.rsf < data.rsf > primaries.rsf
"""

from functools import partial
from typing import Annotated, Literal

from demultiple.cube import Cube
from demultiple.program import Pair, Stdin, program
from demultiple.program.subtraction import Subtraction
from demultiple.subtract.lr import match


@program
def main(
    data: Stdin,
    subtraction: Subtraction,
    window: Annotated[Pair, "window size in samples and traces"] = (52, 52),
    patch: Annotated[Pair, "filter size in samples and traces"] = (5, 3),
    norm: Annotated[Literal["l1", "l2"], "norm of the primaries to minimise"] = "l1",
) -> Cube:
    return subtraction.by_gather(data, partial(match, window=window, patch=patch, norm=norm))
