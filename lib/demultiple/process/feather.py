"""The angle between a cable and the ship's track, from map positions (east + i north, in m)."""

import numpy as np

from demultiple.cube import Array

__all__: list[str] = []


def feather_angles(sources: Array, cables: list[Array]) -> Array:
    """Return each shot's feather in degrees, positive with the tail to starboard, or NaN.

    `sources` are in order along the line, and each of `cables` holds receivers in order along it.
    The track is the chord through the sources within half a cable's length on either side.
    """
    known = (cable[np.isfinite(cable)] for cable in cables)
    chords = np.array([cable[-1] - cable[0] if cable.size else 0j for cable in known])
    placed, angles = np.flatnonzero(np.isfinite(sources)), np.full(len(sources), np.nan)
    if len(placed) < 2:
        return angles
    sources, chords = sources[placed], chords[placed]
    step = np.median(np.abs(np.diff(sources))) or 1.0
    half = max(1, round(np.median(np.abs(chords)) / step / 2))
    places = np.arange(len(sources))
    track = sources[np.minimum(places + half, places[-1])] - sources[np.maximum(places - half, 0)]
    # Squared, the turn from track to cable does not depend on which way either is counted.
    turn = (chords * track.conjugate()) ** 2
    angles[placed] = np.where(turn != 0, np.degrees(np.angle(turn)) / 2, np.nan)
    return angles
