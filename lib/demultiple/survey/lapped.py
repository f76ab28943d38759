"""Windows that overlap by half under a sine, so that cutting and merging changes nothing."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from demultiple.cube import Array

__all__: list[str] = []


class Lapped:
    """Covers arrays of `shape` with windows of an even `size`, one strip along axis 0 at a time."""

    def __init__(self, shape: Sequence[int], size: Sequence[int]) -> None:
        self._shape, self._size, self._hops = tuple(shape), tuple(size), [n // 2 for n in size]
        self._ends = [(hop, hop + -n % hop) for hop, n in zip(self._hops, shape, strict=True)]
        sines = (np.sin(np.pi * (np.arange(n) + 0.5) / n) for n in size)
        self._taper = functools.reduce(np.multiply.outer, sines).astype(np.float32)
        self.strips = -(-shape[0] // self._hops[0]) + 1

    def cut(self, values: Array, strip: int) -> Array:
        """Return a strip's windows: their places along the other axes, and then `size`."""
        start = (strip - 1) * self._hops[0]
        rows = values[max(start, 0) : start + self._size[0]]
        before = max(-start, 0)
        padded = np.pad(rows, [(before, self._size[0] - before - len(rows)), *self._ends[1:]])
        places: list[Any] = [slice(None, None, hop) for hop in self._hops[1:]]
        return sliding_window_view(padded, self._size)[(0, *places)] * self._taper

    def add(self, total: Array, strip: int, windows: Array) -> None:
        """Add a strip's windows to an array of `shape`."""
        hops, others = self._hops[1:], len(self._hops) - 1
        counts, tapered = windows.shape[:others], windows * self._taper
        blocks = np.zeros([*(n + 1 for n in counts), self._size[0], *hops], np.float32)
        for halves in itertools.product((0, 1), repeat=others):
            places = (slice(half, half + n) for half, n in zip(halves, counts, strict=True))
            part: Any = (
                slice(half * hop, (half + 1) * hop) for half, hop in zip(halves, hops, strict=True)
            )
            blocks[tuple(places)] += tapered[(..., *part)]
        interleaved = (axis for k in range(others) for axis in (k, others + 1 + k))
        joined = blocks.transpose(others, *interleaved).reshape(
            self._size[0], *((n + 1) * hop for n, hop in zip(counts, hops, strict=True))
        )
        start = (strip - 1) * self._hops[0]
        rows = total[max(start, 0) : start + self._size[0]]
        inside = (slice(hop, hop + n) for hop, n in zip(hops, self._shape[1:], strict=True))
        rows += joined[(slice(max(-start, 0), max(-start, 0) + len(rows)), *inside)]
