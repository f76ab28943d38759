"""Insert an axis along which the cube repeats.

Example:
    demultiple spray axis=2 n=100 d=25 label=Distance unit=m < trace.rsf > section.rsf
"""

from typing import Annotated

from demultiple.cube import Axis
from demultiple.errors import require_positive
from demultiple.ops.arrangement import spray
from demultiple.program import StdinStream, program
from demultiple.stream import Stream


@program
def main(
    data: StdinStream,
    n: Annotated[int, "samples on the new axis"],
    axis: Annotated[int, "number of the new axis"] = 2,
    o: Annotated[float, "its origin"] = 0.0,
    d: Annotated[float, "its sampling"] = 1.0,
    label: Annotated[str, "its label"] = "",
    unit: Annotated[str, "its unit"] = "",
) -> Stream:
    require_positive(n=n)
    return spray(data, axis, Axis(n, o, d, label, unit))
