"""Add random noise. The same seed always gives the same noise.

Example:
    demultiple noise var=0.01 seed=7 < clean.rsf > noisy.rsf
"""

from typing import Annotated

from demultiple.errors import InputError
from demultiple.ops.synthetic import noise
from demultiple.program import StdinStream, program
from demultiple.stream import Stream


@program
def main(
    data: StdinStream,
    seed: Annotated[int, "seed of the random numbers"] = 0,
    type: Annotated[bool, "normal (y) or uniform (n)"] = True,
    var: Annotated[float | None, "variance; 1 for normal and 1/12 for uniform if absent"] = None,
    range: Annotated[
        float | None, "in place of var: the limit of uniform noise, or 4.5 deviations of normal"
    ] = None,
    mean: Annotated[float, "mean"] = 0.0,
    rep: Annotated[bool, "replace the data instead of adding to it"] = False,
) -> Stream:
    if var is None:
        var = (1 if type else 1 / 12) if range is None else range**2 / (4.5**2 if type else 3)
    if var < 0:
        raise InputError(f"var={var:g} is negative.", "Give a variance of 0 or more.")
    return noise(data, var**0.5, mean=mean, normal=type, replace=rep, seed=seed)
