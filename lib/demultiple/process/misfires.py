"""Shots whose guns were weak, late, early or silent."""

import numpy as np

from demultiple.cube import Array
from demultiple.process.edits import Edit, Fault
from demultiple.process.neighbours import is_ordinary
from demultiple.process.robust import ratio, running_median, spread
from demultiple.process.shot_measures import ShotMeasures

__all__: list[str] = []

FEWEST = 5  # shots
AROUND = 9
ALIKE = 0.4  # the least correlation of successive shots at which one can be judged by another
FAINT = 0.7  # over the root of the number of traces: a correlation that noise does not reach
SILENT = 0.1  # the level at which a shot that cannot be compared had no gun
LEAST_LAG = 0.003  # s


def shot_levels(compared: Array, shots: list[Array]) -> tuple[Array, Array, Array]:
    """Return each shot's RMS and coherence over its neighbours', and whether it seems sound."""
    if len(shots) < FEWEST:
        return np.ones(len(shots)), np.ones(len(shots)), np.ones(len(shots), bool)
    rms, alike = (
        np.array([np.median(compared[key][s]) for s in shots]) for key in ("rms", "alike")
    )
    levels, usual = ratio(rms, running_median(rms, AROUND), 1), running_median(alike, AROUND)
    purities = ratio(alike, usual * (usual > ALIKE), 1).clip(0, 1)
    return levels, purities, is_ordinary(levels) & (purities > 0.5)


def _arrival_times(measures: ShotMeasures, sound: Array) -> Array:
    """Sum the lags from shot to shot, to times with any origin. A lost lag counts as 0."""
    known = np.nan_to_num(measures.lags)
    times = np.cumsum(known * sound)
    return np.where(sound, times, times[measures.references] + known)


def find_misfires(
    measures: ShotMeasures,
    levels: Array,
    purities: Array,
    sound: Array,
    numbers: Array,
    period: float,
) -> dict[int, Edit]:
    """Return the misfires by their place along the line. `numbers` are the shots' own.

    A shot that does not correlate significantly with a sound one had no gun. A weak one's factor is
    the coherent part of its level. A late
    shot is one whose arrivals leave the trend of its neighbours' by far more than theirs do.
    """
    compared = sound & np.isfinite(measures.lags)
    if compared.sum() < FEWEST - 1:
        return {}
    places, everywhere = np.flatnonzero(compared), np.arange(len(sound))
    usual = np.interp(everywhere, places, running_median(measures.alike[places], AROUND))
    shared = ratio(np.nan_to_num(measures.alike), usual)

    steps = (places - measures.references[places]).clip(1)
    slopes = np.interp(everywhere, places, running_median(measures.lags[places] / steps, AROUND))
    level = _arrival_times(measures, sound) - np.cumsum(slopes)
    delays = level - np.interp(everywhere, everywhere[sound], running_median(level[sound], 5))
    scatter = spread(measures.lags[places] / steps - slopes[places])
    limits = np.full(len(sound), max(LEAST_LAG, period / 10, 6 * scatter))
    # At the line's ends a bend in the sea floor has no neighbour beyond to bear it out.
    limits[[0, -1]] *= 3
    mistimed = (np.abs(delays) > limits) & (usual > ALIKE)
    mistimed &= np.nan_to_num(measures.alike, nan=1) > ALIKE
    # The first shot has no lag of its own, and is judged by the next.
    shared[sound.argmax()] = shared[places[0]]

    found, faint = {}, FAINT / np.sqrt(len(measures.near) / len(sound))
    for shot in np.flatnonzero(~sound | (mistimed & (shared > 0.8))).tolist():
        number, delay = int(numbers[shot]), float(delays[shot] * mistimed[shot])
        if sound[shot]:
            found[shot] = Edit("shot", number, "late" if delay > 0 else "early", 1.0, True, delay)
        elif usual[shot] < 2 * faint or np.isnan(measures.alike[shot]):
            if levels[shot] < SILENT:
                found[shot] = Edit("shot", number, "no signal", 0.0)
        elif measures.alike[shot] < faint:
            found[shot] = Edit("shot", number, "no signal", 0.0)
        else:
            factor = float(levels[shot] * np.sqrt(purities[shot]))
            fault: Fault = "noisy" if is_ordinary(factor) else "weak" if factor < 1 else "strong"
            mended = bool(purities[shot] > 0.93 and shared[shot] > 0.85)
            found[shot] = Edit("shot", number, fault, factor, mended, delay)
    return found
