"""Average an earth model onto a grid of square cells.

Example:
    demultiple regrid nz=140 nx=480 cell=12.5 < fine.rsf > coarse.rsf
"""

from typing import Annotated

from demultiple.cube import Axis, Cube
from demultiple.errors import require_positive
from demultiple.program import Stdin, program
from demultiple.wave.earth import regrid


@program
def main(
    model: Stdin,
    nz: Annotated[int, "cells in depth"],
    nx: Annotated[int, "cells along the line"],
    cell: Annotated[float, "size of a cell in m"],
    x0: Annotated[float, "position of the first column in m"] = 0.0,
) -> Cube:
    require_positive(nz=nz, nx=nx, cell=cell)
    return regrid(model, Axis(nz, 0, cell), Axis(nx, x0, cell))
