"""Telling several streamers and sources apart, and picking one line from among them."""

import numpy as np

from demultiple.cube import Array
from demultiple.errors import InputError
from demultiple.runtime import note
from demultiple.survey.groups import group_means, labelled, members, scatter, some_of
from demultiple.survey.shot_numbers import sweeps
from demultiple.survey.track import Track

__all__: list[str] = []

# Streamers and sources are towed at least this far apart, in m.
SEPARATION = 9.0
EXAMINED_SHOTS = 15


def sources_by_position(track: Track, resolution: float) -> Array:
    """Number each shot's source from 0. Several fire in turn, side by side."""
    order = np.argsort(track.along)
    labels = np.zeros(len(order), int)
    if len(order) < 8:
        return labels
    # Six shots in a row hold two or three sources equally, so their mean is the ship's own course.
    aside = track.aside[order]
    aside = aside - np.pad(np.convolve(aside, np.full(6, 1 / 6), "valid"), (3, 2), "edge")
    width = max(SEPARATION, 2 * resolution)
    # A skipped shot upsets the mean around it, so only the crowded positions count.
    crowds = _strands(aside, width / 3, len(aside) / 8)
    centres = np.array([np.median(aside[each]) for each in crowds])
    if len(centres) > 1 and np.diff(centres).min() > width:
        found = np.abs(aside[:, None] - centres).argmin(axis=1)
        tight = scatter(aside - centres[found]) < np.diff(centres).min() / 6
        if tight and np.mean(np.diff(found) != 0) > 0.75:
            labels[order] = (found - found[0]) % len(centres)
    return labels


def streamers_by_position(shots: Array, cable: Array, channels: Array, resolution: float) -> Array:
    """Number each trace's streamer from 0, or with -1 if it lies on none.

    `cable` is along + i aside of the trace's source, in m. The numbers follow the `channels`, or
    else the order of the traces.
    """
    width = max(SEPARATION, 2 * resolution)
    gathers = [each[np.isfinite(cable[each])] for each in members(shots)]
    seen = [_side_by_side(cable[each], width) for each in some_of(gathers, EXAMINED_SHOTS)]
    count = int(np.quantile([len(strands) for strands, _ in seen], 0.5, method="lower"))
    if count < 2:
        return np.zeros(len(shots), int)
    usual = np.median([sides for _, sides in seen if len(sides) == count], axis=0)
    labels = np.full(len(shots), -1)
    for gather in gathers:
        strands, sides = _side_by_side(cable[gather], width)
        for rank, (strand, side) in enumerate(zip(strands, sides, strict=True)):
            labels[gather[strand]] = rank if len(sides) == count else np.abs(usual - side).argmin()
    on = labels >= 0
    found = labelled(labels[on])
    middles = group_means(found, channels[on])
    apart = np.diff(np.sort(middles)).min() > np.ptp(channels) / (2 * count)
    ranks = middles if apart else np.unique(found, return_index=True)[1]
    labels[on] = labelled(ranks)[found]
    return labels


def streamers_by_repeats(shots: Array, values: Array, channels: Array) -> Array:
    """Number each trace's streamer from 0, where offsets or channels start again within a shot."""

    def of(gather: Array) -> Array:
        distinct = len(np.unique(channels[gather])) == len(gather)
        order = np.argsort(channels[gather]) if distinct else np.arange(len(gather))
        found = sweeps(values[gather[order]])
        whole = found is not None and np.bincount(found).min() > 3
        return found[np.argsort(order)] if found is not None and whole else 0 * order

    labels, gathers = np.zeros(len(shots), int), members(shots)
    counts = [of(each).max() for each in some_of(gathers, EXAMINED_SHOTS)]
    if last := np.quantile(counts, 0.5, method="lower"):
        for gather in gathers:
            labels[gather] = found if (found := of(gather)).max() == last else -1
    return labels


def picked(sources: Array, streamers: Array, choice: int | None, name: str) -> Array:
    """Tell which traces belong to one pair of source and streamer. Pairs are counted from 1."""
    guns, cables = sources.max() + 1, streamers.max() + 1
    what = f"{cables} streamer{'s' * int(cables > 1)} and {guns} source{'s' * int(guns > 1)}"
    if guns * cables > 1 and choice is None:
        order = f", of which 1 to {cables} go with the first source" if guns > 1 < cables else ""
        raise InputError(
            f"{name} has {what} side by side: a 3-D survey, not one 2-D line.",
            f"Pick one line at a time with streamer=, from 1 to {guns * cables}{order}.",
        )
    keep = (streamers >= 0) & (sources * cables + streamers == (choice or 1) - 1)
    if choice is not None and (choice < 1 or not keep.any()):
        raise InputError(
            f"There is no streamer={choice} in {name}, which has {what}.",
            f"Give streamer= from 1 to {guns * cables}." if guns * cables > 1 else "Leave it out.",
        )
    if not keep.all():
        note(
            f"{name} has {what}. streamer={choice} picks {keep.sum():,} traces, and the other "
            f"{np.sum(~keep):,} pass through unchanged."
        )
    return keep


def _strands(values: Array, gap: float, fewest: float) -> list[Array]:
    order = np.argsort(values)
    parts = np.split(order, np.flatnonzero(np.diff(values[order]) > gap) + 1)
    return [part for part in parts if len(part) >= fewest]


def _side_by_side(cable: Array, width: float) -> tuple[list[Array], list[float]]:
    """Return the traces of each of a shot's streamers, and how far aside of the source it lies."""
    if len(cable) < 8 or not np.ptp(cable.real):
        return [], []
    x, y = cable.real, cable.imag
    powers = np.vander(x / np.abs(x).max(), 3)
    sane = np.abs(cable) <= 2 * np.quantile(np.abs(cable), 0.9)
    # The streamers share their feather and their bend.
    for _ in range(2):
        shape = np.linalg.lstsq(powers[sane], y[sane], rcond=None)[0]
        aside = y - powers[:, :2] @ shape[:2]
        sane = np.abs(aside - shape[2]) <= 4 * scatter(aside - shape[2]) + width
    # Pieces of one cable lie behind each other, and not side by side.
    strands = [each for each in _strands(aside, width, 4) if np.ptp(x[each]) > np.ptp(x[sane]) / 2]
    return strands, [float(np.median(aside[each])) for each in strands]
