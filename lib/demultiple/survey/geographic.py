"""Longitude and latitude as metres east and north."""

import numpy as np

from demultiple.cube import Array

__all__: list[str] = []

RADIUS, FLATTENING = 6_378_137.0, 1 / 298.257223563  # of the WGS 84 ellipsoid


def degrees_of(angles: Array, unit: str) -> Array:
    """Convert from 'seconds' of arc, 'degrees', or 'dms', which is DDDMMSS.ss as one number."""
    if unit != "dms":
        return angles / 3600 if unit == "seconds" else angles
    degrees, rest = np.divmod(np.abs(angles), 10_000)
    minutes, seconds = np.divmod(rest, 100)
    value = np.sign(angles) * (degrees + minutes / 60 + seconds / 3600)
    return np.where((minutes < 60) & (seconds <= 60), value, np.nan)


def projected(points: Array, centre: complex) -> Array:
    """Return east + i north in m, of longitude + i latitude in degrees.

    Points on the ellipsoid are projected on to its tangent plane at `centre`. Lengths 100 km from
    there are short by 0.012% at most.
    """

    def from_axis_and_equator(latitude: Array | float) -> tuple[Array, Array]:
        squared = FLATTENING * (2 - FLATTENING)
        normal = RADIUS / np.sqrt(1 - squared * np.sin(latitude) ** 2)
        return normal * np.cos(latitude), normal * (1 - squared) * np.sin(latitude)

    turn, latitude = np.radians(points.real - centre.real), np.radians(centre.imag)
    radius, height = from_axis_and_equator(np.radians(points.imag))
    radius0, height0 = from_axis_and_equator(latitude)
    outwards = radius * np.cos(turn) - radius0
    north = (height - height0) * np.cos(latitude) - outwards * np.sin(latitude)
    return radius * np.sin(turn) + 1j * north
