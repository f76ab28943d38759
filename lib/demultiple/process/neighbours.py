"""How each trace of a shot compares with its neighbours along the cable."""

import numpy as np
from scipy import ndimage

from demultiple.cube import Array, Axis
from demultiple.process.robust import linearly_at, ratio, running_median, typical_step
from demultiple.survey.geometry import WATER_VELOCITY

__all__: list[str] = []

# For each trace: its signal over its neighbours' and the standard error of that; its noise over
# that signal, in energy; whether it stands out; its RMS; its correlation with the neighbours.
COMPARISON = np.dtype(
    [("gain", "f4"), ("error", "f4"), ("noise", "f4"), ("odd", "?"), ("rms", "f4"), ("alike", "f4")]
)
FEWEST = 6  # traces
AROUND = 13  # traces that set the expected level
LOUD = 4.0  # power in a window, over the expected, that counts as noise
NOISY = 0.05  # such noise, over a trace's expected energy, that makes it stand out
ORDINARY = 0.55, 1.8  # the range of gains that balancing deals with
SIGNIFICANT = 3.0  # standard errors
# Moveout a little faster than water's leaves less of both the sea floor's slope and deeper events'.
MOVEOUT = 0.8


def compare_neighbours(
    traces: Array, offsets: Array, tops: Array, time: Axis, period: float
) -> Array:
    """Return a `COMPARISON` for each trace of a shot (traces, times), which is sorted by offset.

    Levels in short windows find the traces that stand out, and correlations the reversed ones. Each
    trace d is then fitted to r, the mean of the nearest ordinary trace on either side:
    gain = sum w d r / sum w r^2, with weights w that fall where d is noisy. Waveforms are compared
    after moveout, and only at frequencies where no slope is aliased. The method is our own.
    `tops` are the times in s at which the signal begins.
    """
    found = np.zeros(len(traces), COMPARISON)
    found["gain"], found["error"] = 1, np.inf
    found["rms"] = np.sqrt(np.mean(np.square(traces, dtype=float), axis=1))
    if len(traces) < FEWEST or not (scale := np.median(found["rms"])):
        return found
    traces, step = np.clip(traces / scale, -1e6, 1e6), typical_step(offsets)
    window = int(np.clip(max(0.08, 2 * period, 4 * step / WATER_VELOCITY) / time.d, 4, time.n))
    power = _sums(traces**2, window)
    total = running_median(power.sum(axis=1), AROUND)
    ceiling = running_median(ndimage.maximum_filter1d(power, 3, axis=1), AROUND)

    # A focus of the waves is loud too, but the next trace shares it.
    apart = ~_shared(
        traces, offsets, np.asarray((power > LOUD * ceiling).any(axis=1)), window, time
    )

    def noise(gains: Array) -> Array:
        scaled = power / gains[:, None] ** 2
        return ratio(np.sum((scaled - ceiling) * (scaled > LOUD * ceiling) * apart, axis=1), total)

    level = np.sqrt(ratio(power.sum(axis=1), total, 1))
    # Where the record ends before the signal arrives, there is nothing to judge.
    judged = (total > 1e-3 * np.median(total)) & (tops < time.last - 3 * period)
    odd = judged & (~is_ordinary(level) | (noise(np.ones(len(traces))) > NOISY))
    if np.sum(~odd) < FEWEST - 2:
        return found
    corner = max(WATER_VELOCITY / (2.5 * step), 0.7 / period)
    low = ndimage.gaussian_filter1d(traces, 0.225 / (corner * time.d), axis=1)
    signs, lonely = _polarities(low, offsets, np.flatnonzero(~odd), time)
    odd |= lonely & judged
    reference = _reference(low * signs[:, None], offsets, np.flatnonzero(~odd), time)
    freedom = 1.5 * window * time.d * min(corner, 1 / period)
    gain, error, alike = _fit(low, reference, window, freedom)

    # Slopes and noise bias every trace's fit, and its neighbours' as much.
    bias, usual = (_among(each * signs, ~odd) for each in (gain, alike))
    trusted = (usual > 0.25) & (bias > 0)
    gain, error = ratio(gain, bias * trusted, 1), ratio(error, bias * trusted, np.inf)
    present = np.abs(gain) > SIGNIFICANT * error
    own = np.where(present & ~is_ordinary(gain), np.abs(gain).clip(1e-9), 1)
    found["noise"] = np.where(odd & ~present, np.inf, np.minimum(noise(own), 1e9) * judged)
    found["gain"], found["error"] = gain.clip(-1e9, 1e9), np.where(error < 1e9, error, np.inf)
    found["odd"], found["alike"] = odd | (signs < 0), alike
    return found


def is_ordinary(gains: Array | float) -> Array:
    return (np.abs(gains) > ORDINARY[0]) & (np.abs(gains) < ORDINARY[1])


def _sums(values: Array, window: int) -> Array:
    """Return sums over windows of time, as (traces, windows). The last takes what is left."""
    starts = window * np.arange(values.shape[1] // window)
    return np.add.reduceat(values, starts, axis=1).astype(float)


def _among(values: Array, good: Array, length: int = 9) -> Array:
    """Return the running median of the good values, at every trace."""
    places = np.flatnonzero(good)
    return np.interp(np.arange(len(good)), places, running_median(values[places], length))


def _moved(traces: Array, offsets: Array, wanted: Array, time: Axis) -> Array:
    """Return traces as they would be at nearby offsets: dt = d(x^2) / (2 c^2 t)."""
    have, want = (np.abs(x[:, None]).astype("f4") / WATER_VELOCITY for x in (offsets, wanted))
    times = np.maximum(time.coordinates.astype("f4"), (have + want) / 2 + time.d)
    shifts = MOVEOUT / (2 * time.d) * (have**2 - want**2) / times
    return linearly_at(traces, np.arange(time.n, dtype="f4") + shifts)


def _shared(traces: Array, offsets: Array, asked: Array, window: int, time: Axis) -> Array:
    """Tell in which windows the `asked` traces resemble an adjacent one that is about as loud."""
    rows, shared = np.flatnonzero(asked), np.zeros((len(traces), time.n // window), bool)
    for side in np.abs(rows - 1), np.where(rows + 1 < len(traces), rows + 1, rows - 1):
        own, theirs = traces[rows], _moved(traces[side], offsets[side], offsets[rows], time)
        shared[rows] |= _sums((own - theirs) ** 2, window) < 0.5 * _sums(own**2, window)
    return shared


def _polarities(low: Array, offsets: Array, good: Array, time: Axis) -> tuple[Array, Array]:
    """Return each trace's sign, and whether it resembles neither neighbour though others do."""
    first, second = (
        low[good[:-1]],
        _moved(low[good[1:]], offsets[good[1:]], offsets[good[:-1]], time),
    )
    products, *energies = (
        np.sum(a * b, axis=1, dtype=float)
        for a, b in ((first, second), (first, first), (second, second))
    )
    alike = ratio(products, np.sqrt(energies[0] * energies[1]))
    usual, steps = running_median(alike, 9), np.diff(offsets[good]) / typical_step(offsets)
    # Across a gap, a steep event turns over by itself.
    close = np.arccos(np.clip(usual, -1, 1)) * np.maximum(steps, 1) < 1.1
    turns = close & (alike < -0.3 * usual)
    runs = np.split(good, np.flatnonzero(turns) + 1)
    backwards = sum(map(len, runs[1::2])) < len(good) / 2
    signs = np.ones(len(low), np.float32)
    for number in range(int(backwards), len(runs), 2):
        # A run that reaches the cable's end rests on one comparison.
        if len(runs[number]) <= (2 if number in (0, len(runs) - 1) else len(good) / 3):
            signs[runs[number]] = -1
    alike *= signs[good[:-1]] * signs[good[1:]]
    wide = running_median(alike, 2 * AROUND - 1)
    unlike = (wide > 0.6) & (steps < 2.5) & (alike < 0.3 * wide)
    lonely = np.zeros(len(low), bool)
    lonely[good] = np.r_[unlike[0] & ~unlike[1], unlike] & np.r_[unlike, unlike[-1] & ~unlike[-2]]
    return signs, lonely & (lonely.sum() < len(good) / 2)


def _reference(low: Array, offsets: Array, good: Array, time: Axis) -> Array:
    """Interpolate every trace from the nearest other good one on either side."""
    index = np.arange(len(low))
    before, after = np.searchsorted(good, index) - 1, np.searchsorted(good, index, "right")
    left = good[np.where(before < 0, after, before)]
    right = good[np.where(after == len(good), before, after)]
    share = ratio(offsets - offsets[left], offsets[right] - offsets[left], 0.5).astype("f4")
    first, second = (_moved(low[side], offsets[side], offsets, time) for side in (left, right))
    return first + share[:, None] * (second - first)


def _fit(low: Array, reference: Array, window: int, freedom: float) -> tuple[Array, Array, Array]:
    """Return gains, their errors and correlations. A window has `freedom` independent samples."""
    own, shared, theirs = (_sums(each, window) for each in (low**2, low * reference, reference**2))
    # Weights that followed a trace's every window would bias its gain, so only bursts count.
    usual = ratio(np.median(own, axis=1), np.median(theirs, axis=1), 1)[:, None]
    bursts = np.maximum(own - LOUD * usual * theirs, 0)
    weights = ratio(np.ones(1), bursts + own.mean(axis=1, keepdims=True) / LOUD)
    norm = np.sum(weights * theirs, axis=1)
    gain = ratio(np.sum(weights * shared, axis=1), norm)
    misfit = np.maximum(own - 2 * gain[:, None] * shared + gain[:, None] ** 2 * theirs, 0)
    error = ratio(np.sqrt(np.sum(weights**2 * theirs * misfit, axis=1) / freedom), norm, np.inf)
    return gain, error, ratio(shared.sum(axis=1), np.sqrt(own.sum(axis=1) * theirs.sum(axis=1)))
