"""Read a public earth model on its own grid, as velocity in m/s or density in kg/m3.

The file's name says which it is: sigsbee.npz, marmvz.bin, marmousi_II_marine.vp or
marmousi_II_marine.rho. `demultiple fetch` downloads them.

Example:
    demultiple earthread file=sigsbee.npz > velocity.rsf
"""

from pathlib import Path
from typing import Annotated

from demultiple.cube import Cube
from demultiple.program import program
from demultiple.wave.public import read_model


@program
def main(file: Annotated[Path, "the model's file"]) -> Cube:
    return read_model(file)
