"""Cubes that pass through memory a block at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import DTypeLike

from demultiple.cube import Array, Axis, Cube, Header

__all__ = ["Stream"]

BLOCK_SAMPLES = 1 << 20


class Stream(Header):
    """A header, and samples in file order that can be read once."""

    def __init__(self, header: Header, chunks: Iterable[Array]) -> None:
        super().__init__(header.axes, header.dtype, header.attributes, header.name)
        self._chunks = (chunk.reshape(-1) for chunk in chunks)
        self._unread: Array = np.empty(0, self.dtype)

    @classmethod
    def of(cls, cube: Cube | Stream) -> Stream:
        return cube if isinstance(cube, Stream) else cls(cube, [cube.values])

    def like(
        self,
        chunks: Iterable[Array],
        axes: Sequence[Axis] | None = None,
        dtype: DTypeLike | None = None,
    ) -> Stream:
        """Return a stream of other samples, with this header but for `axes` and `dtype`."""
        dtype = self.dtype if dtype is None else dtype
        return Stream(Header(axes or self.axes, dtype, self.attributes, self.name), chunks)

    def take(self, count: int) -> Iterator[Array]:
        """Yield the next `count` samples, in flat chunks of any size."""
        while count:
            if not self._unread.size:
                self._unread = next(self._chunks)
            chunk, self._unread = np.split(self._unread, [min(count, BLOCK_SAMPLES)])
            count -= chunk.size
            yield chunk.astype(self.dtype, copy=False)

    def read(self, count: int) -> Array:
        """Return the next `count` samples as one flat array of their own."""
        samples = np.empty(count, self.dtype)
        start = 0
        for chunk in self.take(count):
            samples[start : start + chunk.size] = chunk
            start += chunk.size
        return samples

    def skip(self) -> None:
        """Read past every sample. That checks the length, and lets a pipe's writer finish."""
        for _ in self.take(self.size):
            pass

    def load(self) -> Cube:
        return Cube(self.read(self.size).reshape(self.shape), self.axes, self.attributes, self.name)

    def blocks(self, ndim: int = 1) -> Iterator[Array]:
        """Yield whole traces (`ndim=1`) or gathers (2), several at a time along a first axis."""
        shape = [axis.n for axis in reversed(self.first_axes(ndim))]
        each = math.prod(shape)
        for rows in block_ranges(self.size // each, each):
            yield self.read(len(rows) * each).reshape(len(rows), *shape)

    def numbered_traces(self) -> Iterator[tuple[Array, dict[int, Array]]]:
        """Yield blocks of traces, each with the indices that `trace_indices` gives."""
        return zip(self.blocks(), trace_indices(self), strict=True)

    def map(self, function: Callable[[Array], Array], ndim: int = 1) -> Stream:
        """Apply a function to each of `blocks(ndim)`. Integers become floating point."""
        dtype = floating(self.dtype)
        blocks = (block.astype(dtype, copy=False) for block in self.blocks(ndim))
        return self.like(map(function, blocks), dtype=dtype)


def floating(*dtypes: DTypeLike) -> DTypeLike:
    """Return the type in which arithmetic on samples of these types is stored."""
    return np.complex64 if any(np.dtype(dtype).kind == "c" for dtype in dtypes) else np.float32


def block_ranges(rows: int, samples_per_row: int) -> Iterator[range]:
    step = max(1, BLOCK_SAMPLES // samples_per_row)
    return (range(start, min(start + step, rows)) for start in range(0, rows, step))


def trace_indices(header: Header) -> Iterator[dict[int, Array]]:
    """Yield, for each block of traces, every sample's index along each axis by the axis's number.

    The indices broadcast to the block's shape (traces, n1).
    """
    n1 = header.axis(1).n
    outer = header.shape[:-1] or (1,)
    for rows in block_ranges(header.size // n1, n1):
        slowest_first = np.unravel_index(np.arange(rows.start, rows.stop), outer)
        indices = {n: index[:, None] for n, index in enumerate(reversed(slowest_first), 2)}
        yield {1: np.arange(n1)[None, :], **indices}
