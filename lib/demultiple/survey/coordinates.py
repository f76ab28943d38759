"""Map positions from the headers' coordinates, read in the way that agrees with the offsets."""

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from demultiple.cube import FOOT, Array
from demultiple.errors import InputError
from demultiple.io import ibm
from demultiple.io.trace_headers import scaled
from demultiple.ops.selection import evenly_spaced
from demultiple.runtime import note
from demultiple.survey.geographic import degrees_of, projected
from demultiple.survey.geometry import WATER_VELOCITY
from demultiple.survey.headers import Fields
from demultiple.survey.track import main_direction

__all__: list[str] = []

LENGTHS = {"m": 1.0, "ft": FOOT}
ANGLES = {2: "seconds", 3: "degrees", 4: "dms"}  # by their codes in bytes 89-90
UNITS, NUMBERS = (*LENGTHS, *ANGLES.values()), ("int", "ieee", "ibm")
SCALARS = (1, *(-(10**power) for power in range(1, 8)), 10, 100)
# Coordinates of zero are a position only if another lies this near, in m.
ORIGIN_RANGE = 500.0
COARSEST = 40.0  # m; a second of arc is 31
EXAMINED_TRACES = 1000


@dataclass(frozen=True)
class Encoding:
    """How coordinates are written. A `scalar` of None stands for each trace's own."""

    unit: str
    numbers: str = "int"
    scalar: int | None = None

    def __str__(self) -> str:
        return f"{self.unit},{self.numbers}" + f",{self.scalar}" * (self.scalar is not None)


@dataclass(frozen=True)
class Positions:
    """Each trace's source and receiver as east + i north in m, or NaN where they are lost."""

    sources: Array
    receivers: Array
    resolution: float  # m, of the last digit

    @property
    def distances(self) -> Array:
        return np.abs(self.receivers - self.sources)


def declared_encoding(fields: Fields, feet: bool, key: str | None) -> Encoding:
    """Return what the headers say, but for the words of the key coordinates=."""
    encoding = Encoding(ANGLES.get(int(np.median(fields["counit"])), "ft" if feet else "m"))
    for word in key.lower().split(",") if key else []:
        if word in UNITS:
            encoding = replace(encoding, unit=word)
        elif word in NUMBERS:
            encoding = replace(encoding, numbers=word)
        elif re.fullmatch(r"-?\d{1,9}", word):
            encoding = replace(encoding, scalar=int(word))
        else:
            raise InputError(
                f"coordinates={key} is not understood at '{word}'.",
                f"Give a unit ({', '.join(UNITS)}), a kind of number ({', '.join(NUMBERS)}) or a "
                "scalar, as in coordinates=seconds,int,-100.",
            )
    return encoding


def decoded(fields: Fields, encoding: Encoding) -> Positions:
    scalars = fields["scalco"] if encoding.scalar is None else np.array(encoding.scalar)
    words = np.array([[fields["sx"], fields["gx"]], [fields["sy"], fields["gy"]]], np.int32)
    blank = ~words.any(axis=0)
    with np.errstate(all="ignore"):
        points = _points(words, scalars, encoding)
        known = np.flatnonzero(np.isfinite(points) & ~blank)
        if not known.size:
            return Positions(lost := np.full(points.shape[1], np.nan + 0j), lost.copy(), 0.0)
        end, trace = divmod(
            known[np.argsort(np.abs(points.flat[known]))[len(known) // 2]], len(points[0])
        )
        centre = points[end, trace]
        # The last digit is changed towards zero, and in DMS also away from it, past any carry.
        steps = words[:, end, trace, None] + np.array([-1, 1], np.int32)
        beside = _points(steps, np.broadcast_to(scalars, len(points[0]))[trace], encoding) - centre
        if encoding.unit not in LENGTHS:
            points, beside = projected(points, centre), projected(centre + beside, centre)
        resolution = np.fmin.reduce(np.maximum(np.abs(beside.real), np.abs(beside.imag)))
        if blank.any() and np.abs(points.flat[known] - points[blank][0]).min() > ORIGIN_RANGE:
            points[blank] = np.nan
    return Positions(points[0], points[1], float(np.nan_to_num(resolution)))


def _points(words: Array, scalars: Array, encoding: Encoding) -> Array:
    """Turn integers (2, ...) into x + i y, in m or degrees. What cannot be a position is NaN."""
    if encoding.numbers != "int":
        words = words.view("f4") if encoding.numbers == "ieee" else ibm.decode(words.view("u4"))
    x, y = scaled(words.astype(float), scalars)
    if encoding.unit in LENGTHS:
        x, y, limits = LENGTHS[encoding.unit] * x, LENGTHS[encoding.unit] * y, (1e10, 1e10)
    else:
        x, y, limits = degrees_of(x, encoding.unit), degrees_of(y, encoding.unit), (360, 90)
    return np.where((np.abs(x) <= limits[0]) & (np.abs(y) <= limits[1]), x + 1j * y, np.nan)


def disagreement(positions: Positions, offsets: Array) -> float:
    """Return the median difference between distances and offsets, as a share of the offsets."""
    errors = np.abs(positions.distances - np.abs(offsets))
    errors = errors[np.isfinite(errors)]
    if len(errors) < len(offsets) / 4 or positions.resolution > COARSEST:
        return np.inf
    return float(np.median(errors) / (np.median(np.abs(offsets)) + 300 + 50 * positions.resolution))


def reconciled(
    fields: Fields,
    encoding: Encoding,
    offsets: Array,
    speed_of: Callable[[Array], float],
    name: str,
) -> Positions:
    """Return positions that agree with the headers' `offsets` in m, or else with the data.

    `speed_of` gives the moveout velocity of the first arrivals, for any offsets.
    """
    positions = decoded(fields, encoding)
    if (misfit := disagreement(positions, offsets)) < 0.02:
        return positions
    # For streamers beside the track, the field may hold only the distance along it.
    heading = main_direction(positions.sources[np.isfinite(positions.sources)])
    inline = positions.sources + ((positions.receivers - positions.sources) / heading).real
    if disagreement(replace(positions, receivers=inline), offsets) < 0.005:
        return positions
    both = (
        f"The coordinates of {name}, read as {encoding}, give offsets of "
        f"{_span(positions.distances)}, but its offset headers say {_span(np.abs(offsets))}"
    )
    if misfit < 0.08 or (
        _like_water(speed_of(positions.distances)) and not _like_water(speed_of(offsets))
    ):
        why = "" if misfit < 0.08 else ", as the first arrivals bear them out"
        note(f"{both}. The coordinates are used{why}; shot_spacing= uses the offsets.")
        return positions
    some = evenly_spaced(len(offsets), min(len(offsets), EXAMINED_TRACES))
    sample = {key: values[some] for key, values in fields.items()}
    others = [Encoding(unit, *rest) for *rest, unit in itertools.product(NUMBERS, SCALARS, UNITS)]
    others += [Encoding(unit, numbers) for numbers in NUMBERS for unit in UNITS]
    misfits = [disagreement(decoded(sample, each), offsets[some]) for each in others]
    if min(misfits) > 0.01:
        raise InputError(
            f"{both}.",
            "Say how the coordinates are written, as in coordinates=m,int,-10, or give "
            "shot_spacing= to use the offsets, or headers=offset:0 to use the coordinates.",
        )
    best = others[int(np.argmin(misfits))]
    note(f"{both}. They agree as coordinates={best}, and are read so; coordinates= overrides.")
    return decoded(fields, best)


def _like_water(speed: float) -> bool:
    # A wavelet's delay lowers the speed, and dips and refractions raise it.
    return 0.7 * WATER_VELOCITY < speed < 1.5 * WATER_VELOCITY


def _span(distances: Array) -> str:
    known = distances[np.isfinite(distances)]
    if not known.size:
        return "no length at all"
    return "{:,.0f} to {:,.0f} m".format(*np.quantile(known, [0.01, 0.99], method="nearest"))
