"""Read Seismic Unix traces of either byte order: samples to standard output, headers to tfile=.

Example:
    demultiple suread tfile=headers.rsf < line.su > traces.rsf
"""

from pathlib import Path
from typing import Annotated

from demultiple.io import rsf
from demultiple.io.segy import open_traces
from demultiple.io.segy_export import header_table
from demultiple.program import Output, program


@program
def main(
    tape: Annotated[Path | None, "the file; standard input if absent"] = None,
    tfile: Annotated[Output | None, "RSF file for the trace headers, 91 integers a trace"] = None,
    dt: Annotated[float | None, "sample interval in s; the headers' if absent"] = None,
    partial: Annotated[bool, "use the whole traces of a file that is cut short"] = False,
) -> None:
    with open_traces(tape, dt=dt, partial=partial) as file:
        if tfile:
            tfile.write(header_table(file))
        rsf.write(None, file.traces())
