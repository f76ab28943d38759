"""Take from the summary of a run of `process` the fall in energy along the multiples, in dB."""

import json
from pathlib import Path
from typing import Annotated

from demultiple.cube import Cube
from demultiple.program import program


@program
def main(
    summary: Annotated[Path, "the file that summary= wrote"],
    floor: Annotated[bool, "only along the sea floor's first multiple"] = False,
) -> Cube:
    measures = json.loads(summary.read_bytes())["measures"]
    fall = measures["floor_fall" if floor else "fall"]
    return Cube([fall], attributes={"label": "Fall", "unit": "dB"})
