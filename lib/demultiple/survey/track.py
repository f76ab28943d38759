"""The ship's track: shots with lost positions put back on it, and distances along it."""

from dataclasses import dataclass

import numpy as np

from demultiple.cube import Array
from demultiple.errors import InputError
from demultiple.survey.groups import scatter

__all__: list[str] = []

# Positions this far to the side, as a share of the longest offset, are not on a 2-D line: 20°.
WIDEST_FEATHER = 0.35
# So many shots in a row may be wild in the same way.
LONGEST_EXCURSION = 8


@dataclass(frozen=True)
class Track:
    """For each shot, its distance in m along a smooth track and to its left, and the heading.

    The heading is a unit east + i north, the way in which the distance grows.
    """

    along: Array
    aside: Array
    heading: Array


def mended_sources(sources: Array, counts: Array | None, resolution: float) -> Array:
    """Place lost and wild shots between their neighbours by `counts`, or else set them to NaN.

    `sources` is east + i north in m, one a shot.
    """
    known = sources[np.isfinite(sources)]
    if len(known) < 5:
        return sources
    ranges = np.abs(sources - (np.median(known.real) + 1j * np.median(known.imag)))
    sources = np.where(ranges < 5 * np.nanquantile(ranges, 0.7) + 2000, sources, np.nan)
    if counts is not None and len(np.unique(counts)) == len(counts):
        order = np.argsort(counts)
        sources[order] = _by_dead_reckoning(sources[order], counts[order].astype(float), resolution)
    return sources


def _by_dead_reckoning(sources: Array, counts: Array, resolution: float) -> Array:
    known = np.flatnonzero(np.isfinite(sources))
    moves, fired = np.abs(np.diff(sources[known])), np.diff(counts[known])
    rate = np.median(moves / fired)
    step = rate * np.median(fired)
    slack = max(1.5 * step, 20) + 2 * resolution
    stretches = np.append(0, np.cumsum(np.abs(moves - rate * fired) > slack + 0.1 * rate * fired))
    steady = np.bincount(stretches)[stretches] > min(LONGEST_EXCURSION, len(known) // 5)
    # Navigation that is lost may also go on repeating its last fix.
    steady[1:] &= (moves > 0) | (resolution > step / 3)
    good = known[steady]
    if len(good) < max(3, len(known) / 2) or not step:
        return sources

    guess = np.interp(counts, counts[good], sources[good])
    reach = min(10, len(good) - 1)
    for end, inner, beyond in (
        (good[0], good[reach], slice(good[0])),
        (good[-1], good[-1 - reach], slice(good[-1] + 1, None)),
    ):
        velocity = (sources[end] - sources[inner]) / (counts[end] - counts[inner])
        guess[beyond] += velocity * (counts[beyond] - counts[end])
    after = np.searchsorted(good, np.arange(len(sources)))
    left, right = good[np.maximum(after - 1, 0)], good[np.minimum(after, len(good) - 1)]
    sailed = rate * (counts[right] - counts[left])
    # Where the shots on both sides do not fit their counts, the line truly has a gap.
    excess = np.abs(np.abs(sources[right] - sources[left]) - sailed) - 0.05 * sailed
    fits = excess < 0.5 * step + 2 * resolution
    allowed = np.where(left == right, 10 * slack, 0.5 * step + 2 * resolution)
    return np.where(fits & ~(np.abs(sources - guess) <= allowed), guess, sources)


def track_of(sources: Array, cable: Array) -> Track:
    """Fit a track to the `sources`, or where they are too close together, to them and the `cable`.

    Both are east + i north in m, one a shot and any number of receivers less their sources.
    """
    points, length = sources - sources.mean(), np.abs(cable).max(initial=0)
    short = np.abs(points).max() < min(length / 8, 100)
    direction = main_direction(np.concatenate([points, cable]) if short else points)
    turned = points * direction.conjugate()
    x, y = turned.real, turned.imag
    degree = min(6, len(np.unique(x)) // 6)
    if degree > 1 and not short:
        bow = np.polynomial.Chebyshev.fit(x, y, degree, full=True)[0]
        if np.ptp(bow(x)) > max(8 * scatter(y - bow(x)), 5):
            nodes = np.linspace(x.min(), x.max(), 2000)
            arc = np.append(0, np.cumsum(np.abs(np.diff(nodes + 1j * bow(nodes)))))
            tangent = np.exp(1j * np.arctan(bow.deriv()(x)))
            off = 1j * (y - bow(x)) / tangent
            along = np.interp(x, nodes, arc) + off.real
            return Track(along - along.mean(), off.imag, direction * tangent)
    return Track(x, y, np.full(len(x), direction))


def main_direction(points: Array) -> complex:
    """Return the unit vector along which points spread most, to the east or else to the north."""
    if len(points) < 2:
        return 1 + 0j
    direction = np.linalg.eigh(np.cov(points.real, points.imag))[1][:, -1]
    return complex(*direction * np.sign(direction[np.abs(direction).argmax()]))


def require_two_dimensions(track: Track, cable: Array, name: str) -> None:
    """Refuse a line that is too wide. `cable` is along + i aside of each trace's source, in m."""
    aside, longest = max(np.abs(cable.imag).max(), np.ptp(track.aside) / 2), np.abs(cable).max()
    if aside > WIDEST_FEATHER * longest > 0:
        raise InputError(
            f"Sources or receivers of {name} lie up to {aside:,.0f} m to the side of its line, "
            f"with offsets up to {longest:,.0f} m: a 3-D survey or a crooked line.",
            "Give one sail line that is straight or gently curved, feathered by under 20 degrees.",
        )
