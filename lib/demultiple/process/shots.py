"""The shots of a file: their traces, their numbers, and where along the line each was fired."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from demultiple.cube import Array
from demultiple.errors import InputError
from demultiple.process.keys import GeometryKeys
from demultiple.runtime import note
from demultiple.survey.channels import beyond_the_cable
from demultiple.survey.coordinates import Positions, declared_encoding, decoded, reconciled
from demultiple.survey.first_breaks import moveout_speed
from demultiple.survey.groups import labelled, listed
from demultiple.survey.headers import Headers, varies
from demultiple.survey.shot_numbers import (
    header_numbers,
    misnumbered,
    shot_counts,
    shots_by_number,
    shots_by_position,
    sweeps,
)
from demultiple.survey.track import Track, mended_sources, track_of

__all__: list[str] = []


@dataclass(frozen=True)
class Shots:
    """Map positions are east + i north in m. What the file does not give is None."""

    headers: Headers
    # An entry a trace
    index: Array  # of its shot, in the arrays below
    numbers: Array | None
    cable: Array | None  # the receiver's map position less the source's, or NaN if either is lost
    # An entry a shot
    counts: Array | None  # the numbers without their wraps and restarts
    sources: Array | None
    track: Track
    resolution: float = 0.0  # m, of the coordinates

    @property
    def along(self) -> Array:
        return self.track.along

    def select(self, keep: Array) -> "Shots":
        """Keep some traces, and the shots that have any of them."""
        if keep.all():
            return self
        kept, index = np.unique(self.index[keep], return_inverse=True)
        numbers, cable = (x if x is None else x[keep] for x in (self.numbers, self.cable))
        counts, sources = (x if x is None else x[kept] for x in (self.counts, self.sources))
        track = _straight(self.along[kept]) if sources is None else _track(sources, cable)
        headers = self.headers.select(keep)
        return Shots(headers, index, numbers, cable, counts, sources, track, self.resolution)


def find_shots(headers: Headers, keys: GeometryKeys) -> Shots:
    """Place the shots by their coordinates, or else by their numbers and shot_spacing=."""
    fields, numbers = headers.fields, header_numbers(headers.fields)
    moving = varies(fields["sx"]) or varies(fields["sy"])
    if keys.shot_spacing is None:
        _refuse_single_fold(headers, numbers, moving)
    receivers = keys.near_offset is None and keys.group_spacing is None
    receivers &= np.mean((fields["gx"] != 0) | (fields["gy"] != 0)) > 0.25
    receivers &= varies(fields["gx"]) or varies(fields["gy"])
    fixed = fields["sx"].any() or fields["sy"].any() or not varies(fields["offset"])
    if keys.shot_spacing is None and (moving or (receivers and fixed and numbers is None)):
        shots = _by_coordinates(headers, numbers, _positions(headers, keys, receivers), receivers)
    else:
        shots = _by_numbers(headers, numbers, keys)
    if len(shots.along) == 1:
        lone = [x for x in (shots.headers.fields[key] for key in ("fldr", "ep")) if x.all()]
        return replace(shots, numbers=lone[0] if lone and not varies(lone[0]) else None)
    return shots


def _refuse_single_fold(headers: Headers, numbers: Array | None, moving: bool) -> None:
    fields, count = headers.fields, len(headers.places)
    if numbers is not None:
        return
    if moving:
        shots = len(np.unique(fields["sx"] + 1j * fields["sy"]))
    else:
        shots = max(len(np.unique(fields[name])) for name in ("fldr", "ep"))
    one_midpoint = fields["cdp"].any() and not varies(fields["cdp"]) and varies(fields["offset"])
    if shots > count / 2 or (one_midpoint and shots == 1 and not fields["sx"].any()):
        what = f"from {shots:,} shots" if shots > count / 2 else f"of CMP {fields['cdp'][0]}"
        raise InputError(
            f"{headers.name} has {count:,} traces {what}: a stack or a CMP gather.",
            "Give a prestack line of shots. If it is one, say where its shot numbers are, or blank "
            "a field that is wrong, as in headers=fldr:17,cdp:0.",
        )


def _positions(headers: Headers, keys: GeometryKeys, receivers: bool) -> Positions:
    fields = headers.fields
    if not receivers:
        fields = fields | {"gx": fields["sx"], "gy": fields["sy"]}
    encoding = declared_encoding(fields, headers.metres != 1, keys.coordinates)
    given = np.mean(fields["offset"] != 0) > 0.5 and varies(fields["offset"])
    if receivers and given and not keys.coordinates:
        gathers = labelled(fields["sx"] + 1j * fields["sy"])
        numbers = header_numbers(fields)
        speed_of = partial(moveout_speed, headers.probe, gathers if numbers is None else numbers)
        return reconciled(fields, encoding, headers.offsets, speed_of, headers.name)
    positions = decoded(fields, encoding)
    if not np.isfinite(positions.distances).any():
        raise InputError(
            f"The coordinates of {headers.name}, such as {fields['sx'][0]} and {fields['sy'][0]}, "
            f"give no positions when read as {encoding}.",
            "Say how they are written, as in coordinates=m,int,-10, or give shot_spacing=.",
        )
    return positions


def _by_coordinates(
    headers: Headers, numbers: Array | None, positions: Positions, receivers: bool
) -> Shots:
    index, given, strays = shots_by_position(numbers, positions.sources)
    counts = None if numbers is None else _counts(index, numbers)
    sources = mended_sources(given, counts, positions.resolution)
    lost = ~np.isfinite(sources)
    moved = ~lost & (sources != given)
    if strays.any():
        note(
            f"{strays.sum():,} trace(s) with a lost or wild source position take their shot's: "
            f"{listed(headers.places[strays] + 1)}."
        )
    if numbers is not None and moved.any():
        note(
            f"{moved.sum():,} shot(s) with a lost or wild position are placed from their "
            f"neighbours: {listed(numbers[moved[index]])}."
        )
    if lost.any():
        pass_through(headers, lost[index], "source position")
    cable = np.where(moved[index], np.nan, positions.receivers - sources[index])
    track = _straight(sources.real) if lost.any() else _track(sources, cable if receivers else None)
    shots = Shots(
        headers,
        index,
        numbers,
        cable if receivers else None,
        counts,
        sources,
        track,
        positions.resolution,
    )
    return shots.select(~lost[index])


def _by_numbers(headers: Headers, numbers: Array | None, keys: GeometryKeys) -> Shots:
    if numbers is not None and (wrong := misnumbered(numbers)).any():
        pass_through(headers, wrong, "shot number")
        headers, numbers = headers.select(~wrong), numbers[~wrong]
    index = _by_repeats(headers) if numbers is None else shots_by_number(numbers)
    if not index.any():
        return Shots(headers, index, numbers, None, None, None, _straight(np.zeros(1)))
    if keys.shot_spacing is None:
        cable = varies(headers.fields["offset"]) or keys.group_spacing
        raise InputError(
            f"{headers.name} has {index.max() + 1:,} shots, but no source coordinates"
            f"{'' if cable else ' and no offsets'}.",
            "Give the distance in metres from one shot number to the next, as shot_spacing="
            f"{'' if cable else ', with near_offset= and group_spacing='}. If the geometry is in "
            "other bytes, give headers=.",
        )
    if numbers is None:
        note(f"There are no shot numbers, so {index.max() + 1:,} shots are counted in the file.")
    counts = np.arange(index.max() + 1) if numbers is None else _counts(index, numbers)
    if counts is None:
        raise InputError(
            f"The shot numbers of {headers.name} repeat, in no order that tells its shots apart.",
            "Sort the file as it was shot, or name another field, as in headers=fldr:17.",
        )
    if numbers is not None and (renumbered := counts[index] - numbers).any():
        again = numbers[1:][np.diff(renumbered) != 0]
        where = f" at {listed(again)}" if len(again) < len(counts) else ""
        note(
            f"The shot numbers wrap or restart{where}, and the line is taken to go on without a "
            "gap; headers=fldr: names other numbers."
        )
    along = (counts - counts.min()) * abs(float(keys.shot_spacing))
    return Shots(headers, index, numbers, None, counts, None, _straight(along))


def _by_repeats(headers: Headers) -> Array:
    """Begin a new shot wherever the channels or the offsets start again."""
    for name in "tracf", "offset":
        values = headers.fields[name]
        if len(np.unique(values)) <= 0.6 * len(values) and (found := sweeps(values)) is not None:
            return found
    return np.zeros(len(headers.places), int)


def _counts(index: Array, numbers: Array) -> Array | None:
    firsts = np.unique(index, return_index=True)[1]
    counts = shot_counts(numbers[np.sort(firsts)])
    return None if counts is None else counts[labelled(firsts)]


def _straight(along: Array) -> Track:
    return Track(along, np.zeros(len(along)), np.ones(len(along), complex))


def _track(sources: Array, cable: Array | None) -> Track:
    known = np.zeros(0, complex) if cable is None else cable[np.isfinite(cable)]
    return track_of(sources, known[~beyond_the_cable(known)] if known.size else known)


def pass_through(headers: Headers, traces: Array, what: str) -> None:
    note(
        f"{traces.sum():,} trace(s) with a lost or wild {what} pass through unchanged: "
        f"{listed(headers.places[traces] + 1)}."
    )
