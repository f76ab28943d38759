"""The receivers of a file: one streamer, with each trace's channel and signed offset."""

from dataclasses import dataclass

import numpy as np

from demultiple.cube import Array
from demultiple.errors import InputError
from demultiple.process.keys import GeometryKeys
from demultiple.process.shots import Shots, pass_through
from demultiple.runtime import note
from demultiple.survey.channels import (
    beyond_the_cable,
    cable_layout,
    channels_by_place,
    group_interval,
    off_the_cable,
    with_sides,
)
from demultiple.survey.first_breaks import lateness
from demultiple.survey.groups import group_means, listed
from demultiple.survey.headers import varies
from demultiple.survey.streamers import (
    picked,
    sources_by_position,
    streamers_by_position,
    streamers_by_repeats,
)
from demultiple.survey.track import require_two_dimensions

__all__: list[str] = []

# Coordinates in steps of more than this, in m, say less than the offset field does.
COARSE = 1.5


@dataclass(frozen=True)
class Spread:
    """Arrays have an entry a trace. A cable without coordinates is on the minus side."""

    offsets: Array  # m
    rounding: float  # the most that it can have changed them
    channels: Array | None
    receiver_map: Array | None = None


def spread_of(shots: Shots, keys: GeometryKeys) -> tuple[Shots, Spread]:
    """Return the shots with only the traces that can be placed, and the receivers of those."""
    by_keys = keys.near_offset is not None or keys.group_spacing is not None
    shots = shots.select(_one_line(shots, keys.streamer, by_keys))
    if by_keys:
        return shots, _from_keys(shots, keys)
    if shots.cable is not None:
        return _from_coordinates(shots, shots.cable)
    if not varies(offsets := shots.headers.offsets):
        raise InputError(
            f"{shots.headers.name} has no receiver coordinates, and an offset of {offsets[0]:g} m "
            "on every trace: shots without geometry, or a stack.",
            "For shots, give near_offset= and group_spacing= in m. If the geometry is in other "
            "bytes, give headers=.",
        )
    # A few wild values do not make a split spread.
    if min(np.mean(offsets > 0), np.mean(offsets < 0)) < 0.01:
        sided = with_sides(shots.index, np.abs(offsets), shots.headers.fields["tracf"])
        if sided is not None:
            note("The offsets have no signs, but fall and rise along the channels: a split spread.")
        offsets = -np.abs(offsets) if sided is None else sided
    offsets, channels = _mended(shots, offsets, None)
    keep = np.isfinite(offsets)
    spread = Spread(offsets[keep], shots.headers.metres / 2, _kept(channels, keep))
    return shots.select(keep), spread


def _kept(values: Array | None, keep: Array) -> Array | None:
    return None if values is None else values[keep]


def _one_line(shots: Shots, choice: int | None, by_keys: bool) -> Array:
    headers, channels = shots.headers, shots.headers.fields["tracf"]
    if shots.cable is None:
        values = channels if by_keys else headers.offsets
        streamers = streamers_by_repeats(shots.index, values, channels)
    else:
        cable = shots.cable / shots.track.heading[shots.index]
        streamers = streamers_by_position(shots.index, cable, channels, shots.resolution)
    sources = sources_by_position(shots.track, shots.resolution)
    return picked(sources[shots.index], streamers, choice, headers.name)


def _from_coordinates(shots: Shots, cable: Array) -> tuple[Shots, Spread]:
    heading, stated = shots.track.heading[shots.index], np.abs(shots.headers.offsets)
    turned = cable * heading.conjugate()
    if not np.isfinite(turned).any():
        raise InputError(
            f"No trace of {shots.headers.name} has both a source and a receiver position.",
            "Give shot_spacing=, near_offset= and group_spacing=, or headers=.",
        )
    # The true distance, not its projection, sets the moveout on a feathered cable.
    given, rounding = np.copysign(np.abs(cable), turned.real), np.sqrt(2) * shots.resolution
    errors = np.minimum(*(np.abs(np.abs(each) - stated) for each in (given, turned.real)))
    confirmed = errors <= 0.05 * stated + 15 + rounding
    trusted = varies(stated) and confirmed.sum() > 0.7 * np.isfinite(given).sum()
    if trusted and shots.resolution > COARSE:
        given = np.where(confirmed, np.copysign(stated, given), given)
        rounding = shots.headers.metres / 2
    offsets, channels = _mended(shots, given, confirmed if trusted else None)
    keep, sound = np.isfinite(offsets), offsets == given
    if sound.any():
        require_two_dimensions(shots.track, turned[sound], shots.headers.name)
    assert shots.sources is not None
    receivers = shots.sources[shots.index] + np.where(sound, cable, offsets * heading)
    spread = Spread(offsets[keep], rounding, _kept(channels, keep), receivers[keep])
    return shots.select(keep), spread


def _mended(shots: Shots, given: Array, confirmed: Array | None) -> tuple[Array, Array | None]:
    """Return offsets with the lost and wild ones replaced or else NaN, and the channel numbers.

    `confirmed` tells where the offset field agrees with offsets that come from coordinates.
    """
    headers, index = shots.headers, shots.index
    wild = beyond_the_cable(given)
    doubtful = wild if confirmed is None else wild | ~confirmed
    numberings = headers.fields["tracf"], channels_by_place(index, headers.slots)
    sound = np.where(doubtful, np.nan, given)
    layout = None if doubtful.all() else cable_layout(index, shots.along, sound, numberings)
    if layout:
        channels, fitted = layout
        wild |= off_the_cable(index, given, fitted, ~doubtful)
    else:
        channels, fitted, wild = None, np.full(len(given), np.nan), doubtful
        sides = np.unique(np.sign(given[~wild & (given != 0)]))
        if confirmed is not None and len(sides) == 1:
            stated, known = np.abs(headers.offsets), np.abs(given[~wild])
            on_cable = (stated > known.min() - 15) & (stated < known.max() + 15)
            fitted[on_cable] = sides[0] * stated[on_cable]
            # Where only the offset field is off the cable, it is the one at fault.
            wild = wild & (on_cable | ~(np.abs(given) <= known.max()))
    if (placed := wild & np.isfinite(fitted)).any():
        whole = group_means(index, placed)[index] == 1
        if shots.numbers is not None and whole.any():
            note(
                "Shots with lost or wild offsets take their neighbours': "
                f"{listed(shots.numbers[whole])}."
            )
            placed &= ~whole
    if placed.any():
        note(
            f"{placed.sum():,} trace(s) with a lost or wild receiver position are placed from "
            f"{'their neighbours' if layout else 'their offsets'}: "
            f"{listed(headers.places[placed] + 1)}."
        )
    if (lost := wild & ~np.isfinite(fitted)).any():
        pass_through(headers, lost, "receiver position")
    return np.where(wild, fitted, given), channels


def _from_keys(shots: Shots, keys: GeometryKeys) -> Spread:
    headers, near, spacing = shots.headers, keys.near_offset, keys.group_spacing
    if near is None or spacing is None:
        if not varies(stated := np.abs(headers.offsets)):
            raise InputError(
                f"{headers.name} has no offsets to go with "
                f"{'group_spacing' if near is None else 'near_offset'}=.",
                "Give both near_offset= and group_spacing=, in m.",
            )
        near = float(stated.min()) if near is None else near
        spacing = spacing or group_interval(shots.index, stated)
        note(f"The keys and the offsets give near_offset={near:g} group_spacing={spacing:.5g}.")
    channels, first, last = _numbered_channels(shots)
    if (end := keys.near_channel) is None:
        later = lateness(headers.probe, shots.index, channels)
        if abs(later) < 0.4:
            raise InputError(
                f"The first arrivals of {headers.name} do not come steadily later from one end of "
                f"the cable, channel {first} or {last}: a stack, a split spread, or noise.",
                "For shots on a towed cable, give near_channel=first or near_channel=last.",
            )
        end = "first" if later > 0 else "last"
        note(
            f"Channel {first if end == 'first' else last} has the earliest arrivals, and is taken "
            "to be nearest the source; near_channel= overrides."
        )
    steps = channels - first if end == "first" else last - channels
    return Spread(-(near + spacing * steps.astype(float)), 0.0, channels)


def _numbered_channels(shots: Shots) -> tuple[Array, int, int]:
    """Return the traces' channels, and the cable's first and last, which may be dead."""
    headers, index = shots.headers, shots.index
    channels, size = headers.fields["tracf"].astype(np.int64), np.bincount(index).max()
    distinct = len(np.unique(index * 2**32 + channels)) > 0.8 * len(index)
    if distinct and np.ptp(channels) < min(4 * size + 8, max(len(index) / 1.5, 2 * size)):
        # Dead traces whose headers were blanked are no channel 0.
        near = headers.all_channels[np.abs(headers.all_channels - channels.mean()) < 2 * size]
        ends = np.append(near[near != 0], channels)
        return channels, int(ends.min()), int(ends.max())
    if (counted := channels_by_place(index, headers.slots)) is None:
        raise InputError(
            f"{headers.name} has no channel numbers in bytes 13-16, and its shots do not come one "
            "by one with as many traces each.",
            "Say where the channel numbers are, as in headers=tracf:25.",
        )
    note("There are no channel numbers, so traces are counted within each shot; see headers=.")
    blocks = headers.slots - counted + 1
    size = np.gcd.reduce(blocks) if len(shots.along) > 1 else len(headers.all_channels)
    return counted, 1, int(size)
