"""Map how alike two cubes are, from 0 to 1. Kept and removed parts should not be alike.

Example:
    demultiple similarity other=removed.rsf < kept.rsf > similarity.rsf
"""

from typing import Annotated

from demultiple.cube import Cube
from demultiple.errors import require_positive
from demultiple.measure.leakage import similarity
from demultiple.program import Pair, Stdin, program


@program
def main(
    data: Stdin,
    other: Annotated[Cube, "the cube to compare with"],
    radius: Annotated[Pair, "reach of the local correlation, in samples and traces"] = (10, 10),
) -> Cube:
    require_positive(radius=min(radius))
    other.require_shape_of(data)
    values = similarity(data.gathers(), other.gathers(), radius).reshape(data.shape)
    return Cube(values, data.axes, {"label": "Similarity"})
