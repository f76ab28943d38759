"""Shots and channels along a figure's axis, under the numbers that the user knows them by."""

from dataclasses import dataclass

import numpy as np

from demultiple.cube import Array, Axis
from demultiple.ops.selection import evenly_spaced
from demultiple.process.recording import Recording
from demultiple.survey.grid import Grid

__all__: list[str] = []

MOST_MARKS = 6
ROUND_STEPS = [digit * 10**power for power in range(9) for digit in (1, 2, 5)]


@dataclass(frozen=True)
class Numbering:
    """The `numbers` may fall, skip, wrap or restart, so an axis counts their places from 0."""

    label: str
    numbers: Array

    def axis(self, count: int | None = None) -> Axis:
        """Return the axis of all places, or of `count` equal shares of them."""
        step = len(self.numbers) / (count := count or len(self.numbers))
        return Axis(count, (step - 1) / 2, step, self.label)

    def marks(self) -> tuple[list[int], list[str]]:
        """Return a few places and their numbers: round ones, if those spread along the axis."""
        count = len(self.numbers)
        places = evenly_spaced(count, min(count, MOST_MARKS - 1))
        for step in ROUND_STEPS:
            hits = np.flatnonzero(self.numbers % step == 0)
            if min(count, 3) <= len(hits) <= MOST_MARKS and np.all(np.diff(hits) >= count / 8):
                places = hits
                break
        return places.tolist(), [str(int(number)) for number in self.numbers[places]]


def shot_numbering(recording: Recording, grid: Grid) -> Numbering:
    """Return the shots in their order along the line, which is that of `grid.shots`."""
    return Numbering("Shot", recording.shot_numbers[[shot[0] for shot in grid.shots]])


def channel_numbering(recording: Recording) -> Numbering:
    """Return the channels, sorted. Dead ones keep their places, unless the numbers are sparse."""
    live = np.unique(recording.channels).astype(int)
    dense = np.ptp(live) < 2 * len(live)
    return Numbering("Channel", np.arange(live[0], live[-1] + 1) if dense else live)
