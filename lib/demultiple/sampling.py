"""Traces at other times, and between uneven positions."""

import numpy as np

from demultiple.cube import Array

__all__: list[str] = []

# A position within this share of the spacing from a known one takes its value.
ON_NODE = 0.01
_REACH = 4
_FRACTIONS = 512
_DISTANCES = np.arange(_FRACTIONS) / _FRACTIONS - np.arange(1 - _REACH, _REACH + 1)[:, None]
_SINC = (
    np.sinc(_DISTANCES) * np.i0(5 * np.sqrt(1 - (_DISTANCES / _REACH) ** 2)) / np.i0(5)
).astype(np.float32)


def shifted(traces: Array, lag: int, length: int) -> Array:
    """Return `length` samples of each trace, from sample `lag` on. Outside is zero."""
    ends = max(-lag, 0), max(lag + length - traces.shape[-1], 0)
    return np.pad(traces, [(0, 0)] * (traces.ndim - 1) + [ends])[..., max(lag, 0) :][..., :length]


def sample_at(traces: Array, positions: Array) -> Array:
    """Interpolate traces at fractional sample numbers with a windowed sinc. Outside is zero."""
    inside = np.clip(positions, -_REACH, traces.shape[-1] - 1 + _REACH)
    whole, fraction = np.divmod(np.rint(inside * _FRACTIONS).astype(np.intp), _FRACTIONS)
    padded = np.pad(traces, [(0, 0)] * (traces.ndim - 1) + [(2 * _REACH, 2 * _REACH)])
    starts = np.arange(0, padded.size, padded.shape[-1]).reshape(*traces.shape[:-1], 1)
    first, flat = starts + whole + _REACH + 1, padded.reshape(-1)
    result = np.zeros(first.shape, np.float32)
    for tap, weights in enumerate(_SINC):
        result += weights[fraction] * flat[tap:][first]
    return result


def sinc_taps(positions: Array) -> tuple[Array, Array]:
    """Return the samples that `sample_at` takes for each position, and their weights."""
    whole, fraction = np.divmod(np.rint(positions * _FRACTIONS).astype(np.int32), _FRACTIONS)
    return whole[..., None] + np.arange(1 - _REACH, _REACH + 1, dtype=np.int32), _SINC.T[fraction]


def spline_weights(known: Array, wanted: Array, spacing: float) -> tuple[Array, Array]:
    """Return indices into `known` and weights, each (wanted, neighbours), of a local cubic spline.

    `known` is sorted and about `spacing` apart. Across a hole the spline would overshoot, so there
    it is a straight line. Past either end, the end's value goes on.
    """
    distinct = np.flatnonzero(np.append(True, known[1:] - known[:-1] > 0.2 * spacing))
    nodes = known[distinct] / spacing
    targets = np.clip(wanted / spacing, nodes[0], nodes[-1])
    if len(nodes) == 1:
        return np.zeros((len(wanted), 1), int), np.ones((len(wanted), 1), np.float32)
    count = min(6, len(nodes))
    right = np.clip(np.searchsorted(nodes, targets), 1, len(nodes) - 1)
    nearest = right - (targets - nodes[right - 1] < nodes[right] - targets)
    if np.abs(nodes[nearest] - targets).max(initial=0) < ON_NODE:
        return distinct[nearest, None], np.ones((len(wanted), 1), np.float32)
    indices = np.clip(right - count // 2, 0, len(nodes) - count)[:, None] + np.arange(count)
    x = nodes[indices] - targets[:, None]

    # A natural cubic spline is a sum of |x|^3 about the nodes, plus a straight line.
    system = np.zeros((len(x), count + 2, count + 2))
    system[:, :count, :count] = np.abs(x[:, :, None] - x[:, None, :]) ** 3
    system[:, :count, count] = system[:, count, :count] = 1
    system[:, :count, -1] = system[:, -1, :count] = x
    at_target = np.column_stack([np.abs(x) ** 3, np.ones(len(x)), np.zeros(len(x))])
    weights = np.linalg.solve(system, at_target[..., None])[:, :count, 0]

    hole = (nodes[right] - nodes[right - 1])[:, None]
    ends = (indices == right[:, None]) | (indices == right[:, None] - 1)
    weights = np.where(hole > 3.5, ends * (1 - np.abs(x) / hole), weights)
    on_node = np.abs(x) < ON_NODE
    weights = np.where(on_node.any(axis=1, keepdims=True), on_node, weights)
    return distinct[indices], weights.astype(np.float32)


def interpolated(known: Array, indices: Array, weights: Array) -> Array:
    """Apply what `spline_weights` returns to the first axis of an array."""
    if weights.shape[1] == 1 and np.all(weights == 1):
        return known[indices[:, 0]].astype(np.float32, copy=False)
    result = np.zeros((len(indices), *known.shape[1:]), np.float32)
    for index, weight in zip(indices.T, weights.T, strict=True):
        used = np.flatnonzero(weight)
        result[used] += weight[used].reshape(-1, *[1] * (known.ndim - 1)) * known[index[used]]
    return result
