"""Predict the surface multiples of a line of shots from the line itself.

Axis 1 is time, axis 2 offset or receiver position (label2= says which), and axis 3 source position.
The direct wave must be gone. Missing shots and near offsets are filled in.

One iteration gives the raw prediction, for a subtract_ program to match. More iterations give
multiples that are already matched by one filter for the whole line: subtract them with `add`.

Example:
    demultiple srme < recorded.rsf > predicted.rsf
"""

from typing import Annotated

from demultiple.cube import Cube
from demultiple.predict.srme import srme
from demultiple.program import Stdin, program
from demultiple.survey.regularisation import Fill


@program
def main(
    line: Stdin,
    iterations: Annotated[int, "number of passes"] = 1,
    taper: Annotated[float, "share of the offsets that fades out at the cable's end"] = 0.1,
    delay: Annotated[float | None, "time of the wavelet's peak in s; found when iterating"] = None,
    length: Annotated[float | None, "filter length in s when iterating; chosen if absent"] = None,
    obliquity: Annotated[
        bool | None,
        "when iterating, correct for the ghosts' angles; whichever fits better if absent",
    ] = None,
    fill: Annotated[
        Fill | None,
        "what to fill in from local dips; plain for one pass and shots for more if absent",
    ] = None,
    layered: Annotated[
        bool | None, "predict each shot from itself; if absent, when shots are too few"
    ] = None,
    device: Annotated[str, "cpu, cuda or mps, for the matrix products"] = "cpu",
) -> Cube:
    return srme(
        line,
        iterations,
        taper=taper,
        delay=delay,
        length=length,
        obliquity=obliquity,
        fill=fill,
        layered=layered,
        device=device,
    )
