"""Read bare 32-bit floats, or a NumPy .npy or .npz file, and give the samples axes.

Example:
    demultiple rawread file=section.bin n1=1126 n2=818 d1=0.008 > section.rsf
"""

from pathlib import Path
from typing import Annotated, Literal

from demultiple.cube import Cube, axes_from
from demultiple.io.raw import read_array
from demultiple.program import PerAxis, program


@program
def main(
    file: Annotated[Path, "the file"],
    n: Annotated[
        PerAxis[int], "samples, with axis 1 the fastest in the file; NumPy files know theirs"
    ],
    o: Annotated[PerAxis[float], "origin; 0 if absent"],
    d: Annotated[PerAxis[float], "sampling; 1 if absent"],
    label: Annotated[PerAxis[str], "label"],
    unit: Annotated[PerAxis[str], "unit"],
    endian: Annotated[Literal["little", "big"] | None, "byte order; detected if absent"] = None,
) -> Cube:
    values = read_array(file, [axis.n for axis in axes_from([], n=n)], endian)
    return Cube(values, axes_from(Cube(values).axes, o=o, d=d, label=label, unit=unit))
