"""Arrange plots in one picture. The output is a PNG, which can be combined in turn.

Example:
    demultiple combine layout=SideBySideAniso before.png after.png > both.png
"""

from pathlib import Path
from typing import Annotated

from demultiple.plot.description import extract
from demultiple.plot.layouts import Layout, combine
from demultiple.plot.render import combinable
from demultiple.program import program


@program
def main(
    *plots: Annotated[Path, "outputs of the plot programs"],
    layout: Annotated[Layout, "arrangement"] = "SideBySideAniso",
) -> bytes:
    return combinable(combine(layout, [extract(path.read_bytes(), str(path)) for path in plots]))
