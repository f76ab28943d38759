"""Remove the surface multiples from a 2-D marine line in SEG-Y or SU, by iterated SRME.

The output has the same traces, order and headers. The geometry comes from the headers, and the
band and the wavelet's delay from the data, so no key is needed.

Example:
    demultiple process line.sgy primaries.sgy
"""

from pathlib import Path
from typing import Annotated, Literal

from demultiple.io.files import require_distinct
from demultiple.io.segy import open_traces
from demultiple.predict.srme import Settings
from demultiple.process.line import separate
from demultiple.program import Output, program
from demultiple.runtime import note


@program
def main(
    input: Annotated[Path, "the line to read"],
    output: Annotated[Output, "the file to write, in the input's format"],
    /,
    multiples: Annotated[Output | None, "file for what was removed, in the same format"] = None,
    iterations: Annotated[int, "passes of SRME, at least 2"] = 3,
    delay: Annotated[float | None, "time of the wavelet's peak in s; found if absent"] = None,
    length: Annotated[
        float | None, "length of the matching filter in s; 4 periods if absent"
    ] = None,
    obliquity: Annotated[
        bool | None, "correct for the ghosts' angles; whichever fits better if absent"
    ] = None,
    shot_spacing: Annotated[
        float | None, "m from one shot number to the next, in place of the coordinates"
    ] = None,
    direct: Annotated[bool | None, "the traces hold the direct wave; detected if absent"] = None,
    dt: Annotated[float | None, "sample interval in s; the headers' if absent"] = None,
    floats: Annotated[Literal["ibm", "ieee"] | None, "kind of floats; detected if absent"] = None,
    partial: Annotated[bool, "use the whole traces of a file that is cut short"] = False,
) -> None:
    require_distinct(input, output.path, *([multiples.path] if multiples else []))
    settings = Settings(iterations, delay=delay, length=length, obliquity=obliquity)
    with open_traces(input, dt=dt, floats=floats, partial=partial) as file:
        result = separate(file, settings, shot_spacing, direct)
        file.copy_to(output.open(), result.primaries)
        if multiples:
            file.copy_to(multiples.open(), result.multiples)
    note(result.summary)
