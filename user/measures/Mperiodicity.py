"""Measure the autocorrelation of near-offset traces at the period of the water layer.

Surface multiples raise it. The result is a cube of one sample.

Example:
    demultiple periodicity < near-offsets.rsf > periodicity.rsf
"""

from typing import Annotated

from demultiple.cube import Cube
from demultiple.errors import require_positive
from demultiple.measure.arrivals import periodicity
from demultiple.program import Stdin, program


@program
def main(
    data: Stdin,
    reach: Annotated[
        float, "how far from the first arrival's time the period may lie, in s"
    ] = 0.04,
) -> Cube:
    time = data.axis(1).in_seconds()
    require_positive(reach=reach, d1=time.d)
    value = periodicity(data.samples().reshape(-1, time.n), time, reach)
    return Cube([value], attributes={"label": "Periodicity"})
