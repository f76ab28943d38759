"""The top of the signal: a line just above the sea floor's echo, that spares refractions."""

from itertools import pairwise

import numpy as np

from demultiple.cube import Array, Axis
from demultiple.process.sea_floor import SeaFloor
from demultiple.survey.geometry import WATER_VELOCITY, Geometry

__all__: list[str] = []

# The share of the time between the direct wave and the echo that is left, for dips not picked
MARGIN = 0.15
FASTEST = 5000.0  # m/s, of a refraction
MATTERS = 1e-3  # the share of a trace's energy from which refractions are spared
BINS = 16


def top_times(floor: SeaFloor, geometry: Geometry, taper: float, reach: float = np.inf) -> Array:
    """Return for each trace a time in s that is at least `taper` s before any signal.

    It follows the echo out to an offset of `reach` m, and the fastest refraction from there.
    """
    offsets = np.clip(geometry.offsets, -reach, reach)
    echo = floor.echo(geometry.sources, offsets)
    water = echo - floor.delay - np.abs(offsets) / WATER_VELOCITY
    return echo - taper - MARGIN * water + np.abs(geometry.offsets - offsets) / FASTEST


def refraction_offset(traces: Array, offsets: Array, tops: Array, time: Axis) -> float:
    """Return the offset in m beyond which signal arrives before `tops`, or infinity.

    That is where traces (traces, times) hold more above them than noise and the direct wave, which
    is taken to fall off from the nearest traces as slowly as a line source's.
    """
    power, above = traces.astype(float) ** 2, time.coordinates < tops[:, None]
    # The median of a squared Gaussian is 0.455 of its mean.
    noise = [
        np.median(each[:n]) * n / 0.455 if n else 0
        for each, n in zip(power, above.sum(1), strict=True)
    ]
    energy = np.sum(power * above, axis=1)
    excess = energy - 3 * np.array(noise) - MATTERS * power.sum(axis=1)
    distances = np.maximum(np.abs(offsets), 1)
    bins = np.array_split(np.argsort(distances), min(BINS, len(distances)))
    direct = np.median(energy[bins[0]] * distances[bins[0]] ** 3) / distances**3
    for before, each in pairwise(bins):
        if np.mean(excess[each] > 3 * direct[each]) > 0.25:
            return float(distances[before].min())
    return np.inf
