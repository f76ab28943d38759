"""Limit the magnitude of the samples.

Example:
    demultiple clip clip=0.5 < in.rsf > clipped.rsf
"""

from typing import Annotated

import numpy as np

from demultiple.program import StdinStream, program
from demultiple.stream import Stream


@program
def main(
    data: StdinStream,
    clip: Annotated[float, "largest magnitude to keep"],
    value: Annotated[float | None, "magnitude given to larger samples; clip if absent"] = None,
) -> Stream:
    data.require_real()
    level = clip if value is None else value
    return data.map(lambda block: np.where(np.abs(block) <= clip, block, np.copysign(level, block)))
