"""Matching filters by linear regression (LR), with the L1 or the L2 norm on the primaries."""

from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from demultiple.cube import Array
from demultiple.errors import InputError
from demultiple.matching import fit, rms
from demultiple.stream import block_ranges
from demultiple.subtract.windows import Windows

__all__ = ["match"]

L1_ITERATIONS = 12
DAMPING = 1e-4
# Where the prediction is under this share of its RMS, it is not raised to fit the primaries.
QUIET = 0.003


def match(
    predicted: Array,
    data: Array,
    window: tuple[int, int] = (52, 52),
    patch: tuple[int, int] = (5, 3),
    norm: Literal["l1", "l2"] = "l1",
) -> Array:
    """Return the multiples in `data`: the prediction under one 2-D filter for each window.

    Both arrays are (traces, times). `window` and `patch`, the filter's size, are given as
    (samples, traces). Each filter f minimises |data - f * predicted| in its window.
    """
    if min(patch) < 1 or patch[0] > window[0] or patch[1] > window[1]:
        raise InputError(
            f"A filter of {patch[0]} x {patch[1]} does not fit in {window[0]} x {window[1]}.",
            "Make patch= at least 1,1 and much smaller than window=.",
        )
    scale, windows = rms(data), Windows(data.shape, window[::-1])
    target, taps = data / scale, patch[::-1]
    padded = np.pad(predicted / rms(predicted), [(n // 2, (n - 1) // 2) for n in taps])
    # One shifted copy of the prediction for each tap, without copying.
    shifts = sliding_window_view(padded, data.shape)
    count = patch[0] * patch[1]
    pieces: list[Array] = []
    for rows in block_ranges(len(windows), count * window[0] * window[1]):
        some = slice(rows.start, rows.stop)
        basis = windows.cut(shifts, some).reshape(len(rows), count, -1)
        filters = fit(
            basis,
            windows.cut(target, some).reshape(len(rows), -1),
            iterations=L1_ITERATIONS if norm == "l1" else 1,
            damping=DAMPING,
            quiet=QUIET,
        )
        pieces.extend((filters[:, None] @ basis).reshape(-1, *windows.size))
    return windows.blend(pieces) * scale
