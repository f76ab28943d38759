"""Split an estimate's error into damage to the primaries, which is the output, and the rest.

Damage is the part of the error that is locally proportional to the true primaries. The rest is
mostly multiples that are left.

Example:
    demultiple damage truth=primaries.rsf recorded=data.rsf < estimate.rsf > damage.rsf
"""

from typing import Annotated

from demultiple.cube import Cube
from demultiple.errors import require_positive
from demultiple.measure.leakage import error_parts
from demultiple.program import Output, Pair, Stdin, program


@program
def main(
    estimate: Stdin,
    truth: Annotated[Cube, "true primaries"],
    recorded: Annotated[Cube, "the data, with their multiples"],
    rest: Annotated[Output | None, "RSF file for the rest of the error"] = None,
    radius: Annotated[Pair, "reach of the local fit, in samples and traces"] = (10, 10),
) -> Cube:
    require_positive(radius=min(radius))
    for cube in truth, recorded:
        cube.require_shape_of(estimate)
    first, second, third = (cube.gathers() for cube in (estimate, truth, recorded))
    damage, other = (
        part.reshape(estimate.shape) for part in error_parts(first, second, third, radius)
    )
    if rest:
        rest.write(estimate.like(other))
    return estimate.like(damage)
