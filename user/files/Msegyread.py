"""Read SEG-Y: traces to standard output, trace headers to tfile=.

Byte order and sample format are recognised from the content, and so is SU. A file that
`segywrite` made from a cube comes back on the cube's axes.

Example:
    demultiple segyread tape=line.sgy tfile=headers.rsf > traces.rsf
"""

from pathlib import Path
from typing import Annotated, Literal

from demultiple.io import rsf
from demultiple.io.segy import open_traces
from demultiple.io.segy_export import header_table, read_cube
from demultiple.program import Output, program


@program
def main(
    tape: Annotated[Path | None, "the file; standard input if absent"] = None,
    tfile: Annotated[Output | None, "RSF file for the trace headers, 91 integers a trace"] = None,
    hfile: Annotated[Output | None, "file for the 3,200-byte text header"] = None,
    bfile: Annotated[Output | None, "file for the 400-byte binary header"] = None,
    dt: Annotated[float | None, "sample interval in s; the headers' if absent"] = None,
    floats: Annotated[Literal["ibm", "ieee"] | None, "kind of floats; detected if absent"] = None,
    partial: Annotated[bool, "use the whole traces of a file that is cut short"] = False,
) -> None:
    with open_traces(tape, dt=dt, floats=floats, partial=partial) as file:
        if tfile:
            tfile.write(header_table(file))
        if hfile:
            hfile.open().write(file.file_headers()[:3200])
        if bfile:
            bfile.open().write(file.binary_header())
        rsf.write(None, read_cube(file))
