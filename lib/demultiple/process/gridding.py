"""The grid on which an edited line is regularised."""

from demultiple.process.editing import EditedLine
from demultiple.runtime import note
from demultiple.survey.grid import Grid

__all__: list[str] = []

# Room for shots beyond the line's ends, as a share of the longest offset
MARGIN = 0.3


def lay_grid(line: EditedLine, layered: bool | None) -> Grid:
    grid = Grid(line.geometry, line.recording.time, layered, line.usable, MARGIN)
    if grid.layered and layered is None:
        note(
            "There are too few shots for 2-D SRME, so each is predicted from itself, as over "
            "flat layers; layered= overrides."
        )
    return grid
