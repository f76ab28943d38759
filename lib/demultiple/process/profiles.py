"""What was done to a line, by shot and by channel."""

from dataclasses import dataclass

import numpy as np

from demultiple.cube import Array, Axis, Cube
from demultiple.process.assessment import local_fall, time_gain
from demultiple.process.edited import EditedLine
from demultiple.process.numbering import Numbering
from demultiple.process.overview import sampled_shots
from demultiple.process.robust import ratio
from demultiple.process.separation import Separation
from demultiple.survey.grid import Grid

__all__: list[str] = []

ABSENT, USED, MENDED, KEPT_OUT = range(4)
# Fewer than a picture has pixels, so that no cell is lost in drawing
MOST_ROWS, MOST_COLUMNS = 200, 500


@dataclass(frozen=True)
class Profile:
    """The `fall` along the multiples in dB, and the `share` of the energy removed in per cent,
    at some `places` of a numbering. Both are NaN where no trace was usable."""

    places: Array
    fall: Array
    share: Array


def removal_profiles(found: Separation, channels: Numbering) -> tuple[Profile, Profile]:
    """Return the profiles by shot and by channel, after the same gain as the verdict's measures."""
    line, grid = found.line, found.grid
    shots, gain = sampled_shots(grid), time_gain(grid.time)
    by_shot, by_channel = np.zeros((len(shots), 4)), np.zeros((len(channels.numbers), 4))
    for row, shot in enumerate(shots.tolist()):
        if not (numbers := grid.usable_traces(shot)).size:
            continue
        data = line.prepared(numbers)
        multiples = found.multiples.of_shots(range(shot, shot + 1))[grid.usable[grid.shots[shot]]]
        falls = local_fall(data, multiples, gain, 1 / found.band.centre / grid.time.d)
        energies = np.square(gain * np.array([multiples, data]), dtype=float).sum(axis=-1)
        sums = np.concatenate([falls, energies]).T
        by_shot[row] = sums.sum(axis=0)
        places = np.searchsorted(channels.numbers, line.recording.channels[numbers])
        np.add.at(by_channel, places, sums)
    return _profile(shots, by_shot), _profile(np.arange(len(by_channel)), by_channel)


def _profile(places: Array, sums: Array) -> Profile:
    weighted, weights, removed, energy = sums.T
    fall = np.where(energy > 0, ratio(weighted, weights), np.nan)
    return Profile(places, fall, 100 * ratio(removed, energy, np.nan))


def balancing_gains(line: EditedLine, grid: Grid, channels: Numbering) -> tuple[Array, Array]:
    """Return the strength in dB that was divided out of each shot and of each channel.

    It is NaN for those that did not feed the prediction.
    """
    places = np.searchsorted(channels.numbers, line.recording.channels)
    groups = (line.shot_gains, _shot_places(grid)), (line.channel_gains, places)
    found = []
    for gains, group in groups:
        counted = line.usable & (gains != 0)
        decibels = 20 * np.log10(np.abs(np.where(counted, gains, 1)))
        found.append(ratio(np.bincount(group, decibels), np.bincount(group, counted), np.nan))
    return found[0], found[1]


def trace_states(line: EditedLine, grid: Grid, shots: Numbering, channels: Numbering) -> Cube:
    """Return what became of the traces, by channel and shot. A cell of several shows the worst."""
    recording, states = line.recording, np.full(len(line.usable), USED)
    known = {
        "channel": recording.channels,
        "shot": recording.shot_numbers,
        "trace": recording.places + 1,
    }
    for what, numbers in known.items():
        mended = [edit.number for edit in line.edits if edit.what == what and edit.mended]
        states[np.isin(numbers, mended)] = MENDED
    states[~line.usable] = KEPT_OUT
    down = channels.axis(min(len(channels.numbers), MOST_ROWS))
    across = shots.axis(min(len(shots.numbers), MOST_COLUMNS))
    rows = np.searchsorted(channels.numbers, recording.channels) * down.n // len(channels.numbers)
    cells = np.full((across.n, down.n), ABSENT)
    np.maximum.at(cells, (_shot_places(grid) * across.n // len(grid.shots), rows), states)
    return Cube(cells.astype(np.float32), [down, across])


def _shot_places(grid: Grid) -> Array:
    return np.searchsorted(grid.sources, grid.geometry.sources)


def fold_of(grid: Grid) -> Cube:
    """Return the usable traces in bins of half a receiver interval, by midpoint."""
    geometry = grid.geometry.select(grid.usable)
    midpoints = geometry.sources - grid.sources[0] + geometry.offsets / 2
    width = grid.spacing / 2
    merged = np.ceil((np.ptp(midpoints) / width + 1) / 1000)
    counts = np.bincount(np.rint((midpoints - midpoints.min()) / width).astype(int))
    fold = np.bincount(np.arange(len(counts)) // int(merged), counts) / merged
    axis = Axis(len(fold), midpoints.min(), width * merged, "Midpoint", "m")
    return Cube(fold, [axis], {"label": "Fold"})
