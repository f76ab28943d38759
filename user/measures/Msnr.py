"""Score an estimate against the truth: 10 log10(|truth|^2 / |estimate - truth|^2), in dB.

The result is a cube of one sample, which plots take as score= and pages quote. On a terminal it
is printed.

Example:
    demultiple snr truth=primaries.rsf < estimate.rsf > score.rsf
"""

import sys
from typing import Annotated

from demultiple.cube import Cube
from demultiple.measure.scores import snr
from demultiple.program import Stdin, program


@program
def main(
    estimate: Stdin, truth: Annotated[Cube, "the right answer, shaped like the input"]
) -> Cube | str:
    truth.require_shape_of(estimate)
    score = snr(estimate.samples().ravel(), truth.samples().ravel())
    if sys.stdout.isatty():
        return f"S/N {score:.2f} dB"
    return Cube([score], attributes={"label": "S/N", "unit": "dB"})
