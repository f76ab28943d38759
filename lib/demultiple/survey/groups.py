"""Statistics of traces by shot or by channel. Groups are numbered from 0."""

import numpy as np

from demultiple.cube import Array
from demultiple.ops.selection import evenly_spaced

__all__: list[str] = []


def labelled(values: Array) -> Array:
    """Return each value's rank among the distinct values."""
    return np.unique(values, return_inverse=True)[1]


def members(groups: Array) -> list[Array]:
    """Return the traces of each group that has any, in their own order."""
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1)


def some_of(groups: list[Array], count: int) -> list[Array]:
    return [groups[i] for i in evenly_spaced(len(groups), min(count, len(groups)))]


def group_means(groups: Array, values: Array) -> Array:
    return np.bincount(groups, values) / np.maximum(np.bincount(groups), 1)


def middle_members(groups: Array, values: Array) -> Array:
    """Return the trace with each group's lower median, which is NaN only if all its values are."""
    sizes = np.bincount(groups)
    known = np.bincount(groups, np.isfinite(values)).astype(int)
    return np.lexsort((values, groups))[np.cumsum(sizes) - sizes + np.maximum(known - 1, 0) // 2]


def group_medians(groups: Array, values: Array) -> Array:
    return values[middle_members(groups, values)]


def scatter(residuals: Array) -> float:
    """Return the standard deviation that the median magnitude implies, which outliers leave be."""
    return float(1.4826 * np.median(np.abs(residuals)))


def listed(numbers: Array) -> str:
    """Write some whole numbers for a note, with runs as 7-12."""
    numbers = np.unique(numbers).astype(int)
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    words = [f"{run[0]}" + f"-{run[-1]}" * (len(run) > 1) for run in runs[:20]]
    return ", ".join(words) + ", ..." * (len(runs) > 20)
