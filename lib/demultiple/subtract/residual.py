"""A gentle local correction of multiples that are nearly right, and the test of whether it helps.

Any local fit lowers the energy, partly by fitting primaries. So the same fit is also made with
decoys: the multiples moved by a few periods, which can explain nothing real.
"""

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import hilbert

from demultiple.cube import Array
from demultiple.measure.statistics import rms
from demultiple.sampling import shifted
from demultiple.subtract.robust import fit
from demultiple.subtract.windows import Windows

__all__: list[str] = []

# Windows in periods and traces, each with the gain in mean log level that it must show over a
# decoy.
CANDIDATES = {(16, 48): 0.005, (8, 24): 0.01, (4, 12): 0.025}
DECOYS = -2.3, 3.4  # periods
# Multiples under this share of the gather's RMS multiple are hardly changed.
QUIET = 0.13


def correction(
    multiples: Array, primaries: Array, window: tuple[int, int], period: float, level: float
) -> Array:
    """Return what a local gain and phase add to the multiples. Arrays are (traces, times).

    `period` is in samples, and `level` is the primaries' mean magnitude over the line. Each sample
    counts inversely to what is left around it, which keeps the fit off strong primaries.
    """
    windows = Windows(multiples.shape, (window[1], round(window[0] * period)))
    both = np.stack([multiples, hilbert(multiples).imag.astype(np.float32)])
    basis = windows.cut(both).reshape(len(windows), 2, -1)
    target, change = windows.cut(primaries).reshape(len(windows), -1), np.zeros_like(primaries)
    for _ in range(3):
        weights = windows.cut(1 / _relative_level(primaries - change, period, level)).reshape(
            target.shape
        )
        quiet = QUIET * rms(weights) * rms(multiples)
        factors = fit(
            basis * weights[:, None], target * weights, iterations=1, damping=0.01, quiet=quiet
        )
        change = windows.blend((factors[:, None] @ basis).reshape(-1, *windows.size))
    return change


def choose_window(
    gathers: Sequence[tuple[Array, Array]], period: float, level: float
) -> tuple[int, int] | None:
    """Return the window that does most for pairs of multiples and primaries, if any helps."""

    def left(window: tuple[int, int], lag: float) -> float:
        logs = []
        for multiples, primaries in gathers:
            model = shifted(multiples, round(lag * period), multiples.shape[1])
            rest = primaries - correction(model, primaries, window, period, level)
            logs.append(np.log(_relative_level(rest, period, level)).mean())
        return float(np.mean(logs))

    merit = {
        window: min(left(window, lag) for lag in DECOYS) - left(window, 0) - needed
        for window, needed in CANDIDATES.items()
    }
    best = max(merit, key=merit.__getitem__)
    return best if merit[best] > 0 else None


def _relative_level(traces: Array, period: float, level: float) -> Array:
    return uniform_filter1d(np.abs(traces), max(1, round(2 * period))) / level + 0.1
