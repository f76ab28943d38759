"""Lines of shots over `Strata`, by whichever method suits the earth."""

import numpy as np

from demultiple.cube import Array
from demultiple.wave.kirchhoff import model_varying
from demultiple.wave.recording import Recording
from demultiple.wave.reflectivity import model_flat
from demultiple.wave.strata import Strata

__all__: list[str] = []


def model_layered(
    strata: Strata,
    recording: Recording,
    sources: Array,
    offsets: Array,
    *,
    feather: float | Array = 0.0,
    direct: bool = False,
    point: bool = True,
) -> Array:
    """Return the record and its primaries, as (2, shots, channels, times).

    Parameters
    ----------
    sources : (shots, 1), positions along the line in m
    offsets : (shots, channels), signed distances along the cable in m
    feather : degrees by which the cable turns about the source, for all shots or as (shots, 1)
    """
    x, y = offsets * np.cos(np.radians(feather)), offsets * np.sin(np.radians(feather))
    # A line source is as near to a receiver off the line as to one on it.
    distances = offsets if point else x
    if strata.flat:
        both = model_flat(strata, recording, distances, point)
    else:
        both = model_varying(strata, recording, sources[:, 0], sources + x, y * point, point)
    if direct:
        return np.array(both) + recording.direct_wave(distances, strata.velocity[0], point)
    return np.array(both)
