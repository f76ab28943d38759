"""Which of two geometries lines neighbouring traces up better. These tests are our own."""

from collections.abc import Callable
from functools import cache

import numpy as np

from demultiple.cube import Array, Axis
from demultiple.ops.selection import evenly_spaced
from demultiple.sampling import sample_at
from demultiple.survey.first_breaks import Probe
from demultiple.survey.geometry import WATER_VELOCITY, Geometry
from demultiple.survey.grid import typical

__all__: list[str] = []

EXAMINED_SHOTS, EXAMINED_TRIPLES, AT_ONCE = 48, 480, 48
# The offsets of two traces that share a midpoint differ by about these, in m.
SPREADS = (100, 200, 400)
DELAYS = (0.0, 0.04, 0.08, 0.12, 0.16, 0.2)  # s, of the wavelet


def _moved(traces: Array, offsets: Array, wanted: Array, time: Axis, delay: float = 0.0) -> Array:
    """Move traces to other offsets at water speed: on hyperbolas, and straight before those."""
    old, new = (np.abs(x)[:, None] / WATER_VELOCITY for x in (offsets, wanted))
    times = np.maximum(time.coordinates - delay, new)
    shifts = np.sqrt(times**2 - new**2 + old**2) - times
    return sample_at(traces, np.arange(time.n) + shifts / time.d)


def sailing_evidence(probe: Probe, geometry: Geometry) -> float:
    """Return how far the data favour a geometry over that with its sources in reverse order.

    Traces that share a midpoint see the same sea floor, and match after moveout at water speed.
    Which traces those are depends on the way that the ship sailed. The result is the gain in
    correlation over its standard error: above 3 or below -3 it decides, and over flat layers it is
    near 0.
    """
    first, *partners = _common_midpoints(geometry)
    if len(first) < 6:
        return 0.0
    near, offsets = _reflections(probe, geometry, first), geometry.offsets
    given, reverse = (
        _best_match(
            near, _reflections(probe, geometry, far), offsets[first], offsets[far], probe.time
        )
        for far in partners
    )
    gains = given - reverse
    return float(gains.mean() / (gains.std() / np.sqrt(len(gains)) + 0.002))


def _reflections(probe: Probe, geometry: Geometry, numbers: Array) -> Array:
    """Return traces with the direct wave weakened, and the multiples as strong as the sea floor."""
    after = probe.time.coordinates - np.abs(geometry.offsets[numbers, None]) / WATER_VELOCITY
    traces = probe.traces(numbers) * np.clip(after / 0.25, 0, 1) ** 4
    width = min(max(3, round(0.1 / probe.time.d)), probe.time.n)
    levels = np.sqrt([np.convolve(trace**2, np.hanning(width), "same") for trace in traces])
    floor = 0.05 * levels.max(axis=1, keepdims=True) + 2 * np.median(levels, axis=1, keepdims=True)
    return (traces / (levels + floor + 1e-30)).astype(np.float32)


def _best_match(near: Array, far: Array, wanted: Array, offsets: Array, time: Axis) -> Array:
    """Return the correlation of each pair of traces, for the wavelet's delay that suits all best.

    On the sea floor alone a wrong delay can imitate a wrong dip, but not on its multiples too.
    """

    @cache
    def match(delay: float) -> Array:
        moved = _moved(far, offsets, wanted, time, delay)
        norms = np.linalg.norm(near, axis=1) * np.linalg.norm(moved, axis=1)
        return np.sum(near * moved, axis=1) / (norms + 1e-12)

    best = max(DELAYS, key=lambda delay: match(delay).mean())
    for step in DELAYS[1] / 2 ** np.arange(1, 5):
        best = max(best - step, best, best + step, key=lambda delay: match(delay).mean())
    return match(best)


def _common_midpoints(geometry: Geometry) -> Array:
    """Return (3, pairs): near traces, their partners, and those if the sources were reversed."""
    shots, offsets = geometry.shots(), geometry.offsets
    sources = geometry.sources[[shot[0] for shot in shots]]
    step, side, found = typical(np.diff(sources)), np.copysign(1, offsets.sum()), []
    for i in evenly_spaced(len(shots), min(len(shots), EXAMINED_SHOTS)) if step else []:
        near = shots[i][np.abs(offsets[shots[i]] - side * SPREADS[0]).argmin()]
        for apart in {max(1, round(spread / 2 / step)) * step * side for spread in SPREADS}:
            trio = [near]
            for source in sources[i] - apart, sources[i] + apart:
                other = np.abs(sources - source).argmin()
                errors = np.abs(offsets[shots[other]] - offsets[near] - 2 * apart)
                if abs(sources[other] - source) < step / 2 and errors.min() < abs(apart) / 2:
                    trio.append(shots[other][errors.argmin()])
            if len(trio) == 3:
                found.append(trio)
    return np.array(found, int).reshape(-1, 3).T


def offsets_are_noise(
    probe: Probe, triples: Array, smooth: Array, scatter: Array, presumed: bool = False
) -> bool:
    """Tell whether the traces were recorded at `smooth` offsets, and not at those plus `scatter`.

    `triples` (3, n) are traces between their two neighbours. Those are moved out to the middle
    one's offset, and E(k) is the energy by which their mean misses it, at offsets of smooth + k
    scatter. The parabola through E(-1), E(0) and E(1) is least near k = 0 for errors of navigation,
    and nearer 1 for true scatter. Noise in the traces raises all three alike. Where
    the traces do not settle it, the answer is the `presumed` one.
    """

    def misses(some: Array, traces: list[Array]) -> Array:
        energies = []
        for k in -1, 0, 1:
            x = smooth[some] + k * scatter[some]
            left, right = (_moved(traces[i], x[i], x[1], probe.time) for i in (0, 2))
            energies.append(np.sum((traces[1] - (left + right) / 2) ** 2, axis=1))
        below, at, above = energies
        return np.array([(below - above) / 2, below + above - 2 * at])

    return _is_small(_on_triples(probe, triples, misses), presumed)


def sources_are_noise(probe: Probe, triples: Array, smooth: Array, scatter: Array) -> bool:
    """Tell the same of the sources, on triples of one channel. Only dipping events can show it.

    A trace that truly lies nearer to one of its neighbours is more like that one.
    """

    def leanings(some: Array, traces: list[Array]) -> Array:
        (before, at, after), x, e = traces, smooth[some], scatter[some]
        weight = (x[1] - x[0]) / (x[2] - x[0])
        lean = (e[1] - (1 - weight) * e[0] - weight * e[2]) / (x[2] - x[0])
        change = after - before
        miss = at - before - weight[:, None] * change
        # Noise changes from shot to shot too, but does not go on in the same direction.
        steady = 4 * np.sum((after - at) * (at - before), axis=1)
        return np.array([lean * np.sum(miss * change, axis=1), lean**2 * steady])

    return _is_small(_on_triples(probe, triples, leanings), False)


def _on_triples(
    probe: Probe, triples: Array, measure: Callable[[Array, list[Array]], Array]
) -> Array:
    count = triples.shape[1]
    if not count:
        return np.zeros((2, 0))
    chosen = triples[:, evenly_spaced(count, min(count, EXAMINED_TRIPLES))]
    parts = np.array_split(chosen, -(-chosen.shape[1] // AT_ONCE), axis=1)
    return np.hstack([measure(some, [probe.traces(row) for row in some]) for some in parts])


def _is_small(terms: Array, presumed: bool) -> bool:
    """Tell whether the ratio of two sums is nearer 0 than 1, or if unclear what is `presumed`."""
    numerators, denominators = terms
    total = denominators.sum()
    if (
        len(numerators) < 12
        or total <= 3 * np.linalg.norm(denominators - denominators.mean()) + 1e-9
    ):
        return presumed
    ratio = numerators.sum() / total
    error = np.linalg.norm(numerators - ratio * denominators) / total
    # Events faster than water move less with offset, so true scatter may give as little as a half.
    return bool(ratio + (-error if presumed else error) < 0.3)
