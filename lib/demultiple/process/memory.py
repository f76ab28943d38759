"""How much memory a line takes, which follows its cable and not its length."""

import math
import os

from demultiple.errors import InputError, require_positive
from demultiple.predict.iteration import shots_at_once
from demultiple.predict.trial import sample_of
from demultiple.runtime import threads
from demultiple.survey.filling import TILE
from demultiple.survey.grid import Grid

__all__: list[str] = []

# Python, its libraries, and blocks of a fixed size
OVERHEAD = 0.3e9
HEADER_BYTES = 700  # for each trace


def shots_within(grid: Grid, gigabytes: float | None) -> int:
    """Return how many shots to predict at once, or refuse if no number is small enough.

    Without a limit, three quarters of the machine's memory may be used.
    """
    return _fitted(grid, gigabytes)[0]


def workers_within(grid: Grid, gigabytes: float | None) -> int:
    """Return how many workers this machine has cores and memory for, each within the limit."""
    return max(1, min(threads(), int(_usable() / _fitted(grid, gigabytes)[1]) - 1))


def _usable() -> float:
    return 0.75 * os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


def _fitted(grid: Grid, gigabytes: float | None) -> tuple[int, float]:
    """Return the shots to predict at once, and the bytes that the run then takes."""
    require_positive(memory=gigabytes)
    limit = gigabytes * 1e9 if gigabytes else _usable()
    row = 4 * (2 * grid.offset_cells + 1) * grid.time.n
    fixed = OVERHEAD + HEADER_BYTES * len(grid.geometry.offsets)
    groups = sample_of(len(grid.shots))
    sample_rows = sum(len(grid.rows_of(shots)) for shots in groups)
    # The most copies of a row that are alive at once, in each stage
    planning = 5.5 * sample_rows + 7 * sample_rows / len(groups)
    filling = 0 if grid.layered else 2.2 * min(TILE + 2 * (grid.gap + 30), len(grid.nodes))
    least = fixed + row * max(planning, filling)
    if limit < least:
        raise InputError(
            f"A cable of {grid.offset_cells + 1:,} positions and {grid.time.n:,} samples needs "
            f"{least / 1e9:.2f} GB, and {limit / 1e9:.2f} GB may be used.",
            f"Give memory={math.ceil(least / 1e8) / 10:g} or more, or shorten the traces or the "
            "cable.",
        )
    each_shot = 8 * row * max(1, sample_rows / sum(map(len, groups)))
    shots = max(1, min(shots_at_once(grid), int((limit - fixed) / each_shot)))
    return shots, max(least, fixed + shots * each_shot)
