"""Subtract predicted multiples with matching filters in overlapping windows.

Example:
    demultiple subtract_lr model=predicted.rsf < data.rsf > primaries.rsf
"""

from typing import Annotated, Literal

import numpy as np

from demultiple.cube import Cube
from demultiple.program import Output, Pair, Stdin, program
from demultiple.runtime import track
from demultiple.subtract.alignment import aligned
from demultiple.subtract.lr import match


@program
def main(
    data: Stdin,
    model: Annotated[Cube, "predicted multiples of any amplitude, shaped like the data"],
    multiples: Annotated[Output | None, "RSF file for what was removed"] = None,
    window: Annotated[Pair, "window size in samples and traces"] = (52, 52),
    patch: Annotated[Pair, "filter size in samples and traces"] = (5, 3),
    norm: Annotated[Literal["l1", "l2"], "norm of the primaries to minimise"] = "l1",
    shift: Annotated[int | None, "samples by which the prediction is late; found if absent"] = None,
) -> Cube:
    gathers = track(list(zip(*aligned(data, model, shift), strict=True)), "Matching gathers")
    removed = data.like(
        np.array([match(*pair, window, patch, norm) for pair in gathers]).reshape(data.shape)
    )
    if multiples:
        multiples.write(removed)
    return data.like(data.values - removed.values)
