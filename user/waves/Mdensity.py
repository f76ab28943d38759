"""Derive density from velocity by Gardner's rule, with a sea floor as hard as you ask.

Example:
    demultiple density floor=0.33 < velocity.rsf > density.rsf
"""

from typing import Annotated

from demultiple.cube import Cube
from demultiple.program import Stdin, program
from demultiple.wave.earth import density_of


@program
def main(
    velocity: Stdin, floor: Annotated[float, "reflection coefficient of the sea floor"] = 0.33
) -> Cube:
    return density_of(velocity, floor)
