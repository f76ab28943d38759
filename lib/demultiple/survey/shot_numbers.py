"""Which traces make up each shot, and the order in which the shots were fired."""

import numpy as np

from demultiple.cube import Array
from demultiple.survey.groups import group_means, labelled, middle_members
from demultiple.survey.headers import Fields

__all__: list[str] = []

# The traces of one shot may disagree about its source by this much, in m.
SHOT_JITTER = 12.0
# A jump of this many shots, and of more than the line holds, is a new series of numbers.
LONGEST_GAP = 200
# Counters start again after one of these.
WRAPS = np.array([99, 255, 999, 9999, 32_767, 65_535, 99_999])


def header_numbers(fields: Fields) -> Array | None:
    """Return each trace's shot number, if a field tells gathers of several traces apart."""
    for name in "fldr", "ep":
        if 1 < len(np.unique(fields[name])) <= len(fields[name]) / 2:
            return fields[name].astype(np.int64)
    return None


def sweeps(values: Array) -> Array | None:
    """Number the stretches in which values rise, or fall, before they jump back to their start."""
    steps = np.diff(values.astype(float))
    onward = np.sign(np.median(steps)) if steps.size else 0
    if np.mean(steps * onward > 0) < 0.7 if onward else True:
        return None
    low, high = np.quantile(values, [0.02, 0.98])
    return np.append(0, np.cumsum(steps * onward < (low - high) / 2))


def shots_by_number(numbers: Array) -> Array:
    """Number the traces' shots from 0. In a file sorted by shot, a number may come again."""
    runs = np.append(0, np.cumsum(np.diff(numbers) != 0))
    sizes = np.bincount(runs)
    whole = numbers[np.cumsum(sizes) - 1][sizes > max(np.median(sizes) / 2, 3)]
    # One or two shots that come again are copies, or were shot again.
    return runs if len(whole) - len(np.unique(whole)) > 2 else labelled(numbers)


def shots_by_position(numbers: Array | None, sources: Array) -> tuple[Array, Array, Array]:
    """Group traces by their shot `numbers` and their `sources`, which are east + i north or NaN.

    Return each trace's shot, each shot's position, and the traces whose own position is not that.
    """
    known = np.isfinite(sources)
    along = np.where(known, _widest_coordinate(sources), np.nan)
    if numbers is not None:
        shots = labelled(numbers)
        middles = middle_members(shots, along)
        near = np.abs(sources - sources[middles][shots]) <= SHOT_JITTER
        if near.sum() > 0.2 * known.sum():
            shots = _parted(shots, along, near)
            centres = sources[middle_members(shots, along)]
            errors = sources - centres[shots]
            near = np.abs(errors) <= SHOT_JITTER
            errors = np.where(near, errors, 0)
            centres += group_means(shots, errors.real) + 1j * group_means(shots, errors.imag)
            return shots, centres, ~near & np.isfinite(centres)[shots]
    centres, shots = np.unique(np.where(known, sources, np.inf), return_inverse=True)
    return shots, np.where(np.isfinite(centres), centres, np.nan), np.zeros(len(shots), bool)


def _widest_coordinate(points: Array) -> Array:
    known = points[np.isfinite(points)]
    east, north = (np.ptp(np.quantile(each, [0.1, 0.9])) for each in (known.real, known.imag))
    return points.real if east >= north else points.imag


def _parted(shots: Array, along: Array, near: Array) -> Array:
    """Make new shots of traces that lie far from their number's, and are too many to be its own."""
    if near.all():
        return shots
    far, sizes = np.flatnonzero(~near), np.bincount(shots, near)
    places = np.nan_to_num(along[far], nan=1e12)
    order = np.lexsort((places, shots[far]))
    far, places = far[order], places[order]
    groups = np.append(0, np.cumsum((np.diff(places) > SHOT_JITTER) | (np.diff(shots[far]) > 0)))
    counts = np.bincount(groups)[groups]
    own = (counts > 1) & (counts + sizes[shots[far]] > 1.25 * np.median(sizes[sizes > 0]))
    shots = shots.copy()
    shots[far[own]] = len(sizes) + groups[own]
    return labelled(shots)


def shot_counts(numbers: Array) -> Array | None:
    """Undo the wraps and restarts of shot numbers, which are one a shot, in the file's order.

    The counts grow as the numbers do. There are none if numbers repeat in a file without order.
    """
    distinct, steps = np.unique(numbers), np.diff(numbers)
    repeat = len(distinct) < len(numbers)
    if len(distinct) < 3:
        return None if repeat else numbers
    gaps = np.diff(distinct)
    usual = int(np.quantile(gaps, 0.5, method="lower"))
    longest = usual * max(LONGEST_GAP, len(numbers))
    top = np.abs(WRAPS - distinct[-1]).min() <= 2 * usual
    wraps = top and min(abs(distinct[0]), abs(distinct[0] + distinct[-1])) <= 3 * usual
    onward = int(np.sign(np.median(steps)))
    breaks = (steps * onward <= 0) | (np.abs(steps) > longest)
    if wraps and not repeat and gaps.max() > longest:
        after = numbers <= distinct[gaps.argmax()]
        return numbers + after * (distinct[-1] - distinct[0] + usual)
    if breaks.mean() <= 0.25 and (repeat or wraps or gaps.max() > longest):
        return numbers[0] + np.append(0, np.cumsum(np.where(breaks, onward * usual, steps)))
    return None if repeat else numbers


def misnumbered(numbers: Array) -> Array:
    """Tell which traces have a number that few others have, far from those of the whole shots."""
    distinct, shots, sizes = np.unique(numbers, return_inverse=True, return_counts=True)
    whole = distinct[sizes > np.median(sizes[shots]) / 4]
    reach = 20 * np.median(np.diff(whole)) if len(whole) > 1 else 0
    return (numbers < whole[0] - reach) | (numbers > whole[-1] + reach)
