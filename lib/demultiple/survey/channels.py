"""Which hydrophone group recorded each trace, and the offsets that follow from that."""

from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from demultiple.cube import Array
from demultiple.survey.geometry import Geometry
from demultiple.survey.grid import typical
from demultiple.survey.groups import group_means, group_medians, labelled, members, scatter, some_of

__all__: list[str] = []

EXAMINED_SHOTS = 24


def group_interval(shots: Array, offsets: Array) -> float:
    """Return the usual distance between a shot's receivers in m, or 1 if there is none."""
    gathers = some_of(members(shots), EXAMINED_SHOTS)
    return typical(np.concatenate([np.diff(np.sort(offsets[each])) for each in gathers])) or 1.0


def channels_by_place(shots: Array, places: Array) -> Array | None:
    """Count channels from 1 by the traces' `places` among all, dead ones included.

    That needs shots that come one after the other, each with as many traces.
    """
    firsts = np.sort(places[np.unique(shots, return_index=True)[1]])
    size = int(np.median(np.diff(firsts))) if len(firsts) > 1 else places.max() + 1
    blocks = places // size
    whole = np.array_equal(np.diff(blocks) != 0, np.diff(shots) != 0)
    return places % size + 1 if whole else None


def channels_by_offset(geometry: Geometry) -> Array:
    """Count channels from 1 in group intervals, from the head of a cable or the end of a spread."""
    shots, offsets = labelled(geometry.sources), geometry.offsets
    interval = group_interval(shots, offsets)
    gathers = some_of(members(shots), EXAMINED_SHOTS // 4)
    # Over hundreds of channels the interval must be exact: the one on which they are all in phase.
    span = min(np.ptp(offsets) / interval, 4096)
    trials = interval * (1 + np.linspace(-0.03, 0.03, 2 * int(span / 2) + 1))
    in_phase = [
        sum(abs(np.exp(2j * np.pi * offsets[each] / trial).sum()) for each in gathers)
        for trial in trials
    ]
    interval = trials[np.argmax(in_phase)]
    towed = np.ptp(offsets) <= np.ptp(geometry.receivers)
    cells = (np.copysign(1, offsets.sum()) * offsets if towed else geometry.receivers) / interval
    turns = np.exp(2j * np.pi * cells)
    phases = group_means(shots, turns.real) + 1j * group_means(shots, turns.imag)
    shifts = np.angle(phases * turns.sum().conjugate()) + np.angle(turns.sum())
    cells = np.rint(cells - shifts[shots] / (2 * np.pi)).astype(np.int64)
    return cells - cells.min() + 1


def cable_layout(
    shots: Array, sources: Array, offsets: Array, candidates: Iterable[Array | None]
) -> tuple[Array, Array] | None:
    """Return the first channel numbers that explain the offsets, and the offsets that they give.

    offset = a(shot) + b(channel) holds for a towed cable and for a fixed spread. It is fitted by
    medians, so that wild `offsets` do not count. Lost ones are NaN. `sources` is one a shot, in m.
    """
    known, interval = np.isfinite(offsets), group_interval(shots, offsets)
    for channels in candidates:
        if channels is None:
            continue
        numbers, columns = np.unique(channels, return_inverse=True)
        if len(numbers) < 2 or len(numbers) * len(sources) > 20 * len(offsets):
            continue
        shifts = np.zeros(len(sources))
        for _ in range(2):
            cable = group_medians(columns, offsets - shifts[shots])
            shifts = group_medians(shots, offsets - cable[columns])
        cable = _despiked(numbers.astype(float), _bridged(numbers, cable), 2 * interval)
        fitted = _bridged(sources, shifts)[shots] + cable[columns]
        errors = (offsets - fitted)[known]
        # Wrong numbers put whole stretches of a cable off by an interval, which noise does not.
        noise = scatter(np.diff(errors[np.argsort(shots[known], kind="stable")], prepend=0))
        steps = np.diff(cable)
        ordered = max(np.mean(steps > 0), np.mean(steps < 0)) > 0.8
        # Numbers that run on from shot to shot would explain anything.
        shared = len(sources) == 1 or len(numbers) < 0.75 * len(offsets)
        limit = max(interval / 2, 5, 2 * min(noise, interval))
        if ordered and shared and np.quantile(np.abs(errors), 0.9) < limit:
            return channels, fitted
    return None


def _bridged(x: Array, values: Array) -> Array:
    """Fill NaNs on straight lines between their neighbours, and past the ends."""
    known = np.flatnonzero(np.isfinite(values))
    known = known[np.unique(x[known], return_index=True)[1]]
    slope = np.median(np.diff(values[known]) / np.diff(x[known])) if len(known) > 1 else 0.0
    level = np.interp(x, x[known], values[known] - slope * x[known])
    return np.where(np.isfinite(values), values, level + slope * x)


def _despiked(x: Array, values: Array, tolerance: float) -> Array:
    level = values - np.median(np.diff(values) / np.diff(x)) * x
    local = np.median(sliding_window_view(np.pad(level, 2, "edge"), 5), axis=1)
    return np.where(np.abs(level - local) > tolerance, values - level + local, values)


def beyond_the_cable(offsets: Array) -> Array:
    """Tell which offsets are lost, or far longer than nearly all others."""
    distances = np.abs(offsets)
    return ~(distances <= 2.5 * np.nanquantile(distances, 0.8, method="higher") + 200)


def off_the_cable(shots: Array, offsets: Array, fitted: Array, confirmed: Array) -> Array:
    """Tell which `offsets` are too far from the `fitted` ones to be true.

    A whole shot may differ from the others where a second header has `confirmed` it.
    """
    errors, interval = np.nan_to_num(offsets - fitted), group_interval(shots, fitted)
    astray = np.abs(errors) > max(1.5 * interval, 15, 6 * scatter(errors))
    return astray & ~(confirmed & (group_means(shots, astray)[shots] > 0.25))


def with_sides(shots: Array, distances: Array, channels: Array) -> Array | None:
    """Give signs to unsigned offsets that fall and then rise along the channels: a split spread."""

    def sign(gather: Array) -> bool:
        """Set a shot's offsets, and tell whether it lies on both sides."""
        gather = gather[np.argsort(channels[gather], kind="stable")]
        values = distances[gather]
        apex = int(values.argmin())
        result = np.where(np.arange(len(values)) < apex, -values, values)
        # The nearest trace goes to the side on which it leaves the steps even.
        if apex == len(values) - 1 or (apex and values[apex - 1] > values[apex + 1]):
            result[apex] *= -1
        offsets[gather] = result
        return 1 < apex < len(values) - 2 and bool(np.all(np.diff(result) > 0))

    offsets, gathers = np.empty(len(distances)), members(shots)
    if np.mean([sign(each) for each in some_of(gathers, EXAMINED_SHOTS)]) < 0.4:
        return None
    for gather in gathers:
        sign(gather)
    return offsets
