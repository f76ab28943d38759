"""Where a subtraction may have harmed primaries, judged without the true ones."""

import numpy as np
from scipy.ndimage import gaussian_filter

from demultiple.cube import Array
from demultiple.measure.leakage import similarity
from demultiple.process.robust import ratio

__all__: list[str] = []

PERIODS, TRACES = 2.5, 5  # the radius of the local averages
# A part counts half at this share of the other's local energy, or of the input's mean energy.
OF_OTHER, OF_MEAN = 0.02, 0.005


def suspected_damage(before: Array, after: Array, period: float) -> Array:
    """Return 0 to 1 for gained traces (traces, times), whose usual `period` is in samples.

    This is the squared local correlation of what was kept with what was removed. A correlation is
    blind to size, so it is weighted by E / (E + a E' + b mean(before^2)) for the local energy E of
    either part and E' of the other. The weights are our own.
    """
    kept, removed = after.astype(float), before.astype(float) - after
    radius = max(4, round(PERIODS * period)), TRACES
    # Sizes are taken more sharply, or a multiple would light up the primaries above it.
    sharper = TRACES / 3, period / 2
    energies = np.array([gaussian_filter(part**2, sharper) for part in (kept, removed)])
    floor = OF_MEAN * np.square(before, dtype=float).mean()
    weights = ratio(energies, energies + OF_OTHER * energies[::-1] + floor)
    return similarity(kept, removed, radius) * weights.prod(axis=0)
