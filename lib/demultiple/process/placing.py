"""The geometry of a file's traces: from coordinates, offsets, shot numbers, keys and the data."""

from dataclasses import dataclass, replace

import numpy as np

from demultiple.cube import Array
from demultiple.errors import InputError, require_positive
from demultiple.process.keys import GeometryKeys
from demultiple.process.shots import Shots, find_shots
from demultiple.process.spread import Spread, spread_of
from demultiple.runtime import note
from demultiple.survey.alignment import sailing_evidence
from demultiple.survey.first_breaks import lateness, moveout_speed
from demultiple.survey.geometry import Geometry
from demultiple.survey.groups import labelled
from demultiple.survey.headers import Headers, varies
from demultiple.survey.smoothing import Rounding

__all__: list[str] = []

# First arrivals outside these speeds, in m/s, put the lengths in doubt. Feet read as m give 4,900.
SLOWEST, FASTEST = 700.0, 4000.0
DECISIVE = 3.0  # standard errors


@dataclass(frozen=True)
class Placement:
    """The traces that have a position, with an entry for each. See `Recording` for the fields."""

    places: Array
    geometry: Geometry
    rounding: Rounding
    shot_numbers: Array
    channels: Array | None
    source_map: Array | None
    receiver_map: Array | None


def place_traces(headers: Headers, keys: GeometryKeys) -> Placement:
    require_positive(group_spacing=keys.group_spacing)
    if keys.shot_spacing == 0 or (keys.near_offset or 0) < 0:
        raise InputError(
            "shot_spacing=0 puts all shots in one place."
            if keys.shot_spacing == 0
            else f"near_offset={keys.near_offset:g} is negative.",
            "Give it as a distance in m.",
        )
    shots, spread = spread_of(find_shots(headers, keys), keys)
    geometry = Geometry(shots.along[shots.index], spread.offsets)
    require_shots(geometry, headers.name)
    _check_moveout(shots, spread, keys)
    if spread.receiver_map is None and len(shots.along) > 1:
        geometry = _as_sailed(geometry, shots, keys)
    numbers = labelled(geometry.sources) + 1 if shots.numbers is None else shots.numbers
    return Placement(
        shots.headers.places,
        geometry,
        Rounding(shots.resolution / np.sqrt(2), spread.rounding),
        numbers,
        spread.channels,
        None if shots.sources is None else shots.sources[shots.index],
        spread.receiver_map,
    )


def require_shots(geometry: Geometry, name: str) -> None:
    shots, traces = len(np.unique(geometry.sources)), len(geometry.sources)
    if shots > traces / 2 or np.ptp(geometry.offsets) < 1:
        raise InputError(
            f"{name} has {traces:,} traces at {shots:,} source positions, with offsets from "
            f"{geometry.offsets.min():g} to {geometry.offsets.max():g} m: a stack, a CMP gather, "
            "or traces without geometry.",
            "Give a prestack line of shots, with the positions of its sources and receivers.",
        )


def _check_moveout(shots: Shots, spread: Spread, keys: GeometryKeys) -> None:
    """Check by the first arrivals the lengths, and that a gather without a number is a shot."""
    headers, distances = shots.headers, np.abs(spread.offsets)
    speed = moveout_speed(headers.probe, shots.index, distances)
    if shots.numbers is None and shots.sources is None and len(shots.along) == 1:
        if speed > 2 * FASTEST or lateness(headers.probe, shots.index, distances) < 0.6:
            raise InputError(
                f"{headers.name} has no shot number, and its first arrivals do not move out over "
                f"its offsets of {distances.min():,.0f} to {distances.max():,.0f} m: a stack, or a "
                "gather after moveout correction.",
                "Give a prestack line of shots. If it is one shot, number it in bytes 9-12.",
            )
        note(
            f"{headers.name} has no shot number, and is taken as one shot with lengths in "
            f"{'m' if headers.metres == 1 else 'ft'}: its first arrivals move out at "
            f"{speed:,.0f} m/s; feet= overrides."
        )
    stated = keys.feet is not None or keys.group_spacing or keys.coordinates
    if np.isfinite(speed) and not SLOWEST < speed < FASTEST and not stated:
        cure = "coordinates=" if varies(headers.fields["gx"]) else "group_spacing="
        note(
            f"The first arrivals move out at {speed:,.0f} m/s, unlike sound in water. Unless they "
            f"are refractions, the headers' lengths are wrong: see feet= and {cure}."
        )


def _as_sailed(geometry: Geometry, shots: Shots, keys: GeometryKeys) -> Geometry:
    """Turn the sources so that they grow as the ship sails, which puts the cable behind it."""
    rising = keys.sailing == "rising" if keys.sailing else (keys.shot_spacing or 1) > 0
    along = shots.along - shots.along.mean()
    order = np.unique(shots.index, return_index=True)[1] if shots.counts is None else shots.counts
    if (along @ (order - order.mean()) < 0) == rising:
        geometry = replace(geometry, sources=-geometry.sources)
    if keys.sailing:
        return geometry
    evidence = sailing_evidence(shots.headers.probe, geometry)
    if evidence < -DECISIVE:
        geometry, rising = replace(geometry, sources=-geometry.sources), not rising
    why = "as the data show" if abs(evidence) > DECISIVE else "which the data neither show nor deny"
    note(
        "Receivers have no coordinates, so they are taken to be towed behind the source, with shot "
        f"numbers {'rising' if rising else 'falling'} as the ship sails, {why}; sailing= overrides."
    )
    return geometry
