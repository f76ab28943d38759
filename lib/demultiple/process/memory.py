"""How much memory a line takes, which follows its cable and not its length."""

import math
import os

from demultiple.errors import InputError, require_positive
from demultiple.predict.iteration import shots_at_once
from demultiple.predict.trial import GROUPS
from demultiple.runtime import threads
from demultiple.survey.filling import TILE
from demultiple.survey.grid import Grid

__all__: list[str] = []

# Python, its libraries, and blocks of a fixed size
OVERHEAD = 0.33e9
HEADER_BYTES = 1000  # for each trace


def shots_within(grid: Grid, factor: int, gigabytes: float | None) -> int:
    """Return how many shots to predict at once, or refuse if no number is small enough.

    `factor` is the number of bounce points to a receiver. Without a limit,
    three quarters of the machine's memory may be used.
    """
    return _fitted(grid, factor, gigabytes)[0]


def workers_within(grid: Grid, factor: int, gigabytes: float | None) -> int:
    """Return how many workers this machine has cores and memory for, each within the limit."""
    return max(1, min(threads(), int(_usable() / _fitted(grid, factor, gigabytes)[1]) - 1))


def _usable() -> float:
    return 0.75 * os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


def _fitted(grid: Grid, factor: int, gigabytes: float | None) -> tuple[int, float]:
    """Return the shots to predict at once, and the bytes that the run then takes."""
    require_positive(memory=gigabytes)
    limit = gigabytes * 1e9 if gigabytes else _usable()
    row = 4 * (2 * grid.offset_cells + 1) * grid.time.n
    fixed = OVERHEAD + HEADER_BYTES * len(grid.geometry.offsets)
    # The most copies of a row that are alive at once, in each stage. A spectrum takes up to two
    # for each bounce point, and the interpolation to those has matrices of its own.
    spectrum, fixed = 2 * factor, fixed + (factor > 1) * 22 * (factor + 1) * row
    planning = min(GROUPS, len(grid.shots)) * (9 + 3 * spectrum) + 12 * spectrum
    filling = 0 if grid.layered else 2.2 * min(TILE + 2 * (grid.gap + 30), len(grid.nodes))
    least = fixed + row * max(planning, filling)
    if limit < least:
        raise InputError(
            f"A cable of {grid.offset_cells + 1:,} positions and {grid.time.n:,} samples needs "
            f"{least / 1e9:.2f} GB, and {limit / 1e9:.2f} GB may be used.",
            f"Give memory={math.ceil(least / 1e8) / 10:g} or more, or shorten the traces or the "
            "cable.",
        )
    some = range(min(len(grid.shots), 8))
    each_shot = (4 + 3.5 * spectrum) * row * max(1, len(grid.rows_of(some)) / len(some))
    shots = max(1, min(shots_at_once(grid), int((limit - fixed) / each_shot)))
    return shots, max(least, fixed + shots * each_shot)
