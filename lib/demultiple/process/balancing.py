"""Surface-consistent gains of shots and channels, and the jitter of the guns' timing."""

from itertools import combinations

import numpy as np
from scipy import fft

from demultiple.cube import Array
from demultiple.process.recording import Recording
from demultiple.process.robust import ratio, running_median, spread, typical_step
from demultiple.process.shot_measures import ShotMeasures

__all__: list[str] = []

FEWEST = 16  # shots or channels
# Scatter below these is left alone: it is 35 dB down, and as likely to be geology.
LEAST_GAIN, LEAST_PHASE = 0.018, 0.018  # the logarithm; radians at the dominant frequency
AGREEMENT = 0.6  # the least correlation of the scatter in two parts of the data
MOST_JITTER = 0.001  # s; more is believed only of the direct wave
ALIKE = 0.6  # the least correlation of successive shots at which reflections can time them
CHANCE = 12.0  # in twice the logarithm of the likelihood
CORNERS = np.geomspace(0.01, 3, 30)  # radians a step


def shared_scatter(series: Array, positions: Array, least: float, direct: bool = False) -> Array:
    """Return the white scatter (n,) that several series (n, parts) share, or zeros.

    Each part is y = g + geology + error, with g the same in all and of variance s^2. By wavenumber,

        g(k) = sum(y(k) / N(k)) / (sum(1 / N(k)) + 1 / s^2),  N(k) = e^2 + s^2 (k0 / k)^p,

    which is Wiener's estimate. A part's error e is its disagreement with the others at high
    wavenumbers, and k0 and p are the likeliest for its geology. So a smooth trend stays. The result
    is zero unless s is above `least` and the parts agree. NaN in `series` is bridged. With
    `direct`, the last part is the direct wave's.
    """
    nothing = np.zeros(len(series))
    measured = np.isfinite(series).mean(axis=0) > 0.7
    series, direct = series[:, measured], direct and measured[-1]
    known = np.isfinite(series).all(axis=1)
    if series.shape[1] < 2 or known.sum() < FEWEST:
        return nothing
    steps = np.rint(np.diff(positions) / typical_step(positions)).clip(1, 8).astype(int)
    cells = np.r_[0, np.cumsum(steps)]
    grid = np.arange(cells[known][0], cells[known][-1] + 1)
    parts = np.array([np.interp(grid, cells[known], each) for each in series[known].T])

    pairs = list(combinations(parts, 2))
    sums, differences = (np.array([_roughness(a + s * b) ** 2 for a, b in pairs]) for s in (1, -1))
    agreement = ratio(sums - differences, sums + differences)
    # Half of the pairs must agree, so that one poor part does not veto the rest.
    if np.quantile(agreement, 0.6) < AGREEMENT or np.median(sums - differences) / 4 < least**2:
        return nothing

    trends = np.vander(np.linspace(-1, 1, len(grid)), 2 if direct else 3)
    parts -= (trends @ np.linalg.lstsq(trends, parts.T, rcond=None)[0]).T
    spectra, k = fft.dct(parts, norm="ortho"), np.pi * np.arange(len(grid)).clip(0.5) / len(grid)
    high = spectra[:, k > 1]
    products = high @ high.T / high.shape[1]
    variance = max(float(np.median(products[np.triu_indices(len(high), 1)])), least**2)
    errors = _own_errors(high) + 1e-3 * variance
    shapes = variance * np.array([(k0 / k) ** p for k0 in CORNERS for p in (2, 4, 8)])
    noises = np.empty_like(spectra)
    for noise, spectrum, error in zip(noises, spectra, errors, strict=True):
        total = variance + error + shapes
        misfits = np.sum((np.log(total) + spectrum**2 / total)[:, 2:], axis=1)
        noise[:] = error + shapes[misfits.argmin()]
    # The direct wave has no geology, and chance must not give it some.
    white = (np.log(np.mean(spectra[-1, 2:] ** 2) + errors[-1]) + 1) * (len(grid) - 2)
    if direct and white - misfits.min() < CHANCE:
        noises[-1] = errors[-1]
    estimate = np.sum(spectra / noises, axis=0) / (np.sum(1 / noises, axis=0) + 1 / variance)
    return np.interp(cells, grid, fft.idct(estimate, norm="ortho"), 0, 0)


def _roughness(values: Array) -> float:
    """Return the size of a series' white scatter. Fourth differences hardly see geology."""
    return spread(np.diff(values, 4)) / np.sqrt(70) if len(values) > 4 else 0.0


def _own_errors(parts: Array) -> Array:
    """Return each part's variance about what they share: the least that its differences allow."""
    apart = np.array([np.mean((parts - each) ** 2, axis=1) for each in parts])
    np.fill_diagonal(apart, np.inf)
    return apart.min(axis=1) - apart.min() / 2


def _means(values: Array, groups: Array, count: int) -> Array:
    """Return the mean of each group's finite values, or NaN."""
    known = np.isfinite(values)
    sums, counts = (np.bincount(groups[known], each, count) for each in (values[known], None))
    return ratio(sums, counts, np.nan)


def balance_gains(
    levels: Array, near: Array, recording: Recording, shot_of: Array
) -> tuple[Array, Array]:
    """Return each trace's shot gain and channel gain, from its `levels` (traces, windows).

    log RMS = offset term + shot term + channel term, in each window, after Taner and Koehler
    (1981, Geophysics 46). The gains are the scatter of the last two that the windows share.
    """
    offsets, shots = recording.geometry.offsets, shot_of.max() + 1
    names, channel_of = np.unique(recording.channels, return_inverse=True)
    root = np.sqrt(np.abs(offsets) / max(np.abs(offsets).max(), 1))
    by_shot, by_channel = [], []
    for window, level in enumerate(levels.T.astype(float)):
        known = np.flatnonzero(np.isfinite(level))
        if not known.size:
            continue
        some = known[:: 1 + len(known) // 20_000]
        terms = np.linalg.lstsq(np.vander(root[some], 5), level[some], rcond=1e-8)[0]
        trend = np.polyval(terms, root)
        rest, channel = level - trend, np.zeros(len(names))
        for _ in range(3):
            shot = _means(rest - channel[channel_of], shot_of, shots)
            channel = _means(rest - shot[shot_of], channel_of, len(names))
        rest -= channel[channel_of]
        if window == 2:
            by_shot.append(shot)
        else:
            by_shot += [_means(rest[half], shot_of[half], shots) for half in (near, ~near)]
            # On a streamer the offset term is a channel term too, and holds some of the scatter.
            by_channel.append(channel + _means(trend, channel_of, len(names)))
    shot_gains, channel_gains = np.zeros(shots), np.zeros(len(names))
    if by_channel:
        sources = _means(recording.geometry.sources, shot_of, shots)
        direct = bool(np.isfinite(levels[:, 2]).any())
        shot_gains = shared_scatter(np.transpose(by_shot), sources, LEAST_GAIN, direct)
        order = np.argsort(places := _means(offsets, channel_of, len(names)))
        series = np.transpose(by_channel)[order]
        channel_gains[order] = shared_scatter(series, places[order], LEAST_GAIN)
    return np.exp(shot_gains)[shot_of], np.exp(channel_gains)[channel_of]


def find_jitter(
    measures: ShotMeasures, sound: Array, delays: Array, sources: Array, period: float
) -> Array:
    """Return the small errors of the firing times (shots,), in s, beyond the known `delays`."""
    series = np.full(measures.part_lags.shape, np.nan)
    for times, measured in zip(series.T, measures.part_lags.T, strict=True):
        lags = (measured - delays + delays[measures.references])[sound]
        if (known := np.flatnonzero(np.isfinite(lags))).size > max(0.9 * len(lags), 1):
            # A skipped cycle, or a step in the tide, would be spread over the shots around it.
            usual = np.interp(np.arange(len(lags)), known, running_median(lags[known], 9))
            plausible = np.abs(lags - usual) <= 8 * spread((lags - usual)[known])
            times[sound] = np.cumsum(np.where(plausible, lags, usual))
    least = LEAST_PHASE * period / (2 * np.pi)
    jitter = shared_scatter(series, sources, least, direct=True)
    # Between shots that are far apart, a rough sea floor scatters every reflection's time alike.
    if (direct := np.isfinite(series[:, -1])).any():
        return jitter * (_roughness(series[direct, -1]) > 0.5 * spread(jitter))
    alike = measures.alike[np.isfinite(measures.alike)]
    return jitter * bool(alike.size and np.median(alike) > ALIKE and spread(jitter) < MOST_JITTER)
