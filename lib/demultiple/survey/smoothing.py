"""Taking the rounding and the errors of navigation out of a line's positions."""

from dataclasses import dataclass

import numpy as np

from demultiple.cube import FOOT, Array
from demultiple.runtime import note
from demultiple.survey.alignment import offsets_are_noise, sources_are_noise
from demultiple.survey.first_breaks import Probe
from demultiple.survey.geometry import Geometry
from demultiple.survey.grid import typical
from demultiple.survey.groups import group_means, labelled, scatter

__all__: list[str] = []

# Scatter under this does no harm, in m: it is 4 degrees of phase at 100 Hz.
NEGLIGIBLE = 0.15
# Half widths of the windows that are tried, in shots or channels.
WINDOWS = (4, 8, 16, 32, 64)


@dataclass(frozen=True)
class Rounding:
    """The most that rounding can have changed a source position and an offset, in m."""

    sources: float = 0.0
    offsets: float = 0.0


def smoothed(
    geometry: Geometry, channels: Array, rounding: Rounding, probe: Probe, wanted: bool | None
) -> Geometry:
    """Return the positions that the traces bear out, or as `wanted`. Exact ones stay."""
    if wanted is False:
        return geometry
    geometry = without_rounding(geometry, channels, rounding)
    return without_noise(geometry, channels, rounding, probe, always=bool(wanted))


def without_rounding(geometry: Geometry, channels: Array, rounding: Rounding) -> Geometry:
    """Return evenly spaced offsets, and sources, each if they round to the given ones."""
    positions, shots = np.unique(geometry.sources, return_inverse=True)
    offsets = _regular(channels.astype(float), geometry.offsets, rounding.offsets)
    if (change := np.abs(offsets - geometry.offsets).max()) > NEGLIGIBLE:
        step = np.ptp(offsets) / np.ptp(channels)
        note(
            f"The offsets are those of groups {step:.5g} m apart, rounded, and are moved by up to "
            f"{change:.1f} m; smooth=n keeps them."
        )
    sources = _regular(_counted(positions), positions, rounding.sources)
    if (change := np.abs(sources - positions).max()) > NEGLIGIBLE:
        note(
            f"The sources are evenly spaced but for rounding, and are moved by up to {change:.1f} "
            "m; smooth=n keeps them."
        )
    return Geometry(sources[shots], offsets)


def _regular(index: Array, values: Array, bound: float) -> Array:
    if not bound or len(np.unique(index)) < 6:
        return values
    index = index - index.min()
    centred = index - index.mean()
    step = centred @ (values - values.mean()) / (centred @ centred)
    spread = np.std(values - step * index)
    if spread < 1e-6:
        return values
    # Cables and shot intervals are made in round lengths.
    trials = [(unit * round(step / unit), 2.001) for unit in (0.125, FOOT / 2)]
    for trial, width in *trials, (step, 2.3):
        errors = values - trial * index
        if trial and np.ptp(errors) <= width * bound and errors.std() <= 1.1 * spread:
            start = trial / 2 * round(2 * errors.mean() / trial)
            if np.abs(errors - start).max() > 1.001 * bound or abs(errors.mean() - start) > 0.3:
                start = errors.mean()
            return start + trial * index
    return values


def _counted(positions: Array) -> Array:
    """Count sorted shots in shot intervals, with those that were skipped."""
    steps = np.diff(positions) / (typical(np.diff(positions)) or 1.0)
    return np.append(0, np.cumsum(np.where(steps < 1.7, 1, np.rint(steps))))


def trend(x: Array, values: Array) -> Array:
    """Return a smooth version of values at distinct, sorted `x`.

    It is the smoothest of one straight line and of local ones that predicts left-out values nearly
    as well as the best does.
    """
    if len(x) < 5:
        return values
    x = (x - x.mean()) / np.median(np.diff(x))
    line = values.mean() + x * (x @ values) / (x @ x)
    rest, leverage = values - line, 1 / len(x) + x**2 / (x @ x)
    fits = [(line, np.mean((rest / (1 - leverage + 1e-9)) ** 2))]
    for half in [half for half in WINDOWS[::-1] if half < len(x) / 2]:
        window = np.arange(len(x))[:, None] + np.arange(-half, half + 1)
        inside = (window >= 0) & (window < len(x))
        window = window.clip(0, len(x) - 1)
        u, weights = x[window] - x[:, None], inside * np.hanning(2 * half + 3)[1:-1]
        first, second = (np.sum(weights * u**power, axis=1, keepdims=True) for power in (1, 2))
        weights = weights * (second - first * u)
        weights /= weights.sum(axis=1, keepdims=True)
        local = np.sum(weights * rest[window], axis=1)
        fits.append((line + local, np.mean(((rest - local) / (1 - weights[:, half] + 1e-9)) ** 2)))
    least = min(error for _, error in fits)
    return next(fit for fit, error in fits if error <= 1.15 * least)


def without_noise(
    geometry: Geometry, channels: Array, rounding: Rounding, probe: Probe, always: bool = False
) -> Geometry:
    """Smooth the positions where they scatter and the traces do not, or `always`.

    Three kinds of scatter are judged in turn: of offsets from trace to trace, of whole cables from
    shot to shot, and of sources along the line.
    """
    positions, shots = np.unique(geometry.sources, return_inverse=True)
    offsets, counts, found = geometry.offsets, _counted(positions), []
    # Rounding to whole metres is left to `without_rounding`. Coarser rounding is noise.
    floor = max(NEGLIGIBLE, 0.8 * min(rounding.offsets, 0.7))
    cells = np.sort(shots * (np.ptp(channels) + 1) + channels)
    # Where noise has been counted into the channel numbers, there is no cable to go by.
    if np.mean(np.diff(cells) == 0) > 0.05:
        return geometry
    cable, shifts = _smooth_cable(shots, channels, offsets, counts)

    errors = offsets - cable - shifts[shots]
    # A trace that is far off has another channel number, or truly lies elsewhere.
    errors[np.abs(errors) > 6 * scatter(errors)] = 0
    if errors.std() > floor and (
        always or offsets_are_noise(probe, _triples(shots, channels), offsets - errors, errors)
    ):
        offsets = offsets - errors
        found.append(f"receivers by {errors.std():.1f} m")

    jumps, strays = shifts - trend(positions, shifts), positions - trend(counts, positions)
    across = _triples(channels, shots) if max(scatter(jumps), scatter(strays)) > floor else None
    if across is None:
        return _noted(geometry, offsets, found)
    if scatter(jumps) > floor and (
        always
        or offsets_are_noise(probe, across, offsets - jumps[shots], jumps[shots], bool(found))
    ):
        offsets = offsets - jumps[shots]
        found.append(f"whole shots' offsets by {jumps.std():.1f} m")
        # If the source was at fault, its position holds the same error with the other sign.
        if -(strays @ jumps) > 0.5 * (jumps @ jumps):
            positions = positions + jumps
            strays = positions - trend(counts, positions)
            # What is left may be no more than the mean error of each shot's receivers.
            always |= strays.std() < 2 * errors.std() * np.sqrt(len(positions) / len(offsets))
    coarse = NEGLIGIBLE < strays.std() < 0.7 * rounding.sources > 0.7
    if strays.std() > 1e-6 and (
        always
        or coarse
        or (
            scatter(strays) > floor
            and sources_are_noise(probe, across, (positions - strays)[shots], strays[shots])
        )
    ):
        positions = positions - strays
    if moved := np.std(positions[shots] - geometry.sources):
        found.append(f"sources by {moved:.1f} m")
    return _noted(Geometry(positions[shots], offsets), offsets, found)


def _noted(geometry: Geometry, offsets: Array, found: list[str]) -> Geometry:
    if found:
        note(
            f"Noisy positions are smoothed, which moves {', '.join(found)} RMS; smooth= overrides."
        )
    return Geometry(geometry.sources, offsets)


def _smooth_cable(
    shots: Array, channels: Array, offsets: Array, counts: Array
) -> tuple[Array, Array]:
    """Return each trace's place on a smooth cable that stretches slowly, and each shot's shift."""
    numbers, columns = np.unique(channels, return_inverse=True)
    shifts = np.zeros(len(counts))
    for _ in range(4):
        profile = group_means(columns, offsets - shifts[shots])
        shifts = group_means(shots, offsets - profile[columns])
    smooth = trend(numbers.astype(float), profile)
    noise = np.std(offsets - shifts[shots] - profile[columns]) / np.sqrt(len(counts))
    # What all shots agree on is the cable's own layout.
    own = len(counts) > 3 and np.std(profile - smooth) > 2 * noise
    cable = (profile if own else smooth)[columns]
    arms = cable - group_means(shots, cable)[shots]
    rest = offsets - cable - shifts[shots]
    stretch = group_means(shots, rest * arms) / (group_means(shots, arms**2) + 1e-9)
    cable = cable + trend(counts, stretch)[shots] * arms
    return cable, group_means(shots, offsets - cable)


def _triples(gathers: Array, along: Array) -> Array:
    """Return (3, n) traces that follow each other evenly `along` some gather."""
    order = np.lexsort((along, gathers))
    steps = np.where(np.diff(gathers[order]) == 0, np.diff(labelled(along)[order]), 0)
    first = np.flatnonzero((steps[:-1] == 1) & (steps[1:] == 1))
    return order[first + np.arange(3)[:, None]]
