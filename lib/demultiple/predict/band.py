"""The frequencies at which a line has signal, in Hz."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from demultiple.cube import Array

__all__: list[str] = []

FLOOR_DB = -45


@dataclass(frozen=True)
class Band:
    """The lowest, the mean and the highest frequency. 99% of the energy lies below `most`."""

    low: float
    centre: float
    high: float
    most: float


def live_band(traces: Array, interval: float) -> Band:
    n = traces.shape[-1]
    # Events cut off by the end of the record would spread energy to every frequency.
    taper = np.sin(np.pi / 2 * np.minimum(np.arange(n, 0, -1) / (0.05 * n), 1)) ** 2
    live = np.flatnonzero(traces.any(axis=1))
    if not live.size:
        return Band(0, 0.25 / interval, 0.5 / interval, 0.5 / interval)
    power = np.mean(np.abs(fft.rfft(traces[live[:: 1 + len(live) // 2000]] * taper)) ** 2, axis=0)
    frequencies, step = fft.rfftfreq(n, interval), 1 / (n * interval)
    strong = frequencies[ndimage.maximum_filter1d(power, 3) >= power.max() * 10 ** (FLOOR_DB / 10)]
    centre = max(float(np.average(frequencies, weights=power)), step)
    most = float(frequencies[np.searchsorted(np.cumsum(power), 0.99 * power.sum())])
    return Band(float(strong[0]), centre, min(float(strong[-1]) + step, 0.5 / interval), most)
