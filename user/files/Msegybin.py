"""Read a line of shots from SEG-Y or SU into a cube of time, offset and source position.

Each trace goes to the nearest cell. Repeated ones are averaged, and missing ones are zero. Offsets
run from the nearest to the farthest, and sources are counted from the first. The geometry is
found as `process` finds it.

Example:
    demultiple segybin tape=line.sgy > line.rsf
"""

from pathlib import Path
from typing import Annotated

import numpy as np

from demultiple.cube import Cube
from demultiple.io.segy import live_traces, open_traces
from demultiple.process.keys import GeometryKeys
from demultiple.process.reading import recording_of
from demultiple.program import program
from demultiple.survey.binning import binned


@program
def main(
    tape: Annotated[Path | None, "the file; standard input if absent"] = None,
    dt: Annotated[float | None, "sample interval in s; the headers' if absent"] = None,
    *,
    geometry: GeometryKeys,
) -> Cube:
    with open_traces(tape, dt=dt) as file:
        line = recording_of(file, live_traces(file.peaks, file.name), geometry)
        return binned(line.read(np.arange(len(line.places))), line.geometry, line.time)
