"""The stage that estimates the surface operator: the one that leaves least of a sample of shots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from demultiple.cube import Array, Axis
from demultiple.measure.lag import find_lag
from demultiple.predict.band import Band
from demultiple.predict.evidence import Evidence
from demultiple.predict.ghost_scan import scan_ghosts
from demultiple.predict.ghosts import Ghosts
from demultiple.predict.iteration import Pass, SurfaceOperator, Wavefield
from demultiple.predict.plan import Settings
from demultiple.predict.surface_filter import Support, SurfaceFilter
from demultiple.predict.trial import Trial, start_trial
from demultiple.runtime import track
from demultiple.sampling import shifted

__all__: list[str] = []

# Lengths of filter to choose among, in periods
LENGTHS = 2.5, 4, 6, 10
# A long filter fits primaries, so each period of it must lower the misfit by this share.
PRICE = 4e-4
# Lengths of the causal tail to choose among, in s, and the dB of misfit that a second must gain
BUBBLES, BUBBLE_PRICE = (0.3, 0.6), 0.015
MOST_PASSES = 6
# Passes end when one changes the multiples by less than this share of their energy.
SETTLED = 3e-3
# The powers of the weights. Those of the earlier passes are milder: the late multiples, which the
# weights favour, are still too strong then.
EARLY_POWER, LAST_POWER = 0.5, 1.0
# That of the last pass too, if the filter has a tail: it fitted point sources' lines better.
FIELD_POWER = 0.5
# The first multiple stands clear of the others in water this many periods deep.
DEEP = 12
# A filter is timid if that multiple's own predicts this many times its energy there.
TIMID = 1.15
DECOYS = 2.3, 4.1  # periods


@dataclass(frozen=True)
class Hints:
    """What is known of a line from elsewhere than the keys.

    `water_times` are the sea floor's two-way times under the shots in s, or NaN. `depths` are the
    headers' for the source and the cable in m, and `tpow` is a gain that the amplitudes seem to
    have. `matched_locally` says that a local subtraction will follow.
    """

    water_times: Array | None = None
    depths: tuple[float | None, float | None] = (None, None)
    tpow: float = 0.0
    matched_locally: bool = False

    @property
    def shallowest(self) -> float | None:
        """The water's time where it is shallow, but for stray picks."""
        if self.water_times is None or not (known := np.isfinite(self.water_times)).any():
            return None
        return float(np.quantile(self.water_times[known], 0.1))


def longest_filter(settings: Settings, band: Band, time: Axis) -> float:
    return settings.length or min(LENGTHS[-1] / band.centre, time.n * time.d / 4)


def refitted_misfit(
    field: Wavefield, band: Band, sample: Sequence[range], operator: SurfaceOperator
) -> float:
    """Return the misfit in dB that an operator's ghosts and support give under another gain."""
    trial, ghosts = start_trial(field, band, sample), operator.passes[-1].ghosts
    support, residual = Support(operator.delay, operator.length, operator.bubble), trial.data
    for remaining in reversed(range(4)):
        traces = trial.traces(raws := trial.predict(ghosts))
        shaping, residual = trial.fit(traces, support, EARLY_POWER, residual)
        if remaining:
            trial = trial.after(Pass(ghosts, shaping), raws)
    return trial.misfit(residual)


def estimate_operator(
    field: Wavefield,
    exponent: float,
    band: Band,
    sample: Sequence[range],
    settings: Settings,
    hints: Hints,
) -> SurfaceOperator:
    """Run the passes on a `sample`, and improve the operator as their primaries get better."""
    trial = start_trial(field, band, sample)
    ghosts = (
        Ghosts((settings.source_depth or 0.0, settings.cable_depth or 0.0))
        if settings.obliquity
        else None
    )
    traces = trial.traces(raws := trial.predict(ghosts))
    support = _first_support(trial, traces, settings, hints)
    passes, before = [], trial.data
    for number in track(range(1, settings.iterations or MOST_PASSES), "Estimating the operator"):
        shaping, residual = trial.fit(traces, support, EARLY_POWER)
        change = np.sum((residual - before) ** 2) / (np.sum((trial.data - residual) ** 2) or 1)
        if settings.iterations is None and number > 1 and change <= SETTLED:
            break
        passes.append(Pass(ghosts, shaping))
        trial, before = trial.after(passes[-1], raws), residual
        # Only from the second pass on is the misfit small enough for the angles to show in it.
        if number == 1 and settings.obliquity is None:
            ghosts = _with_or_without(trial, support)
        if number == min(2, (settings.iterations or MOST_PASSES) - 1):
            ghosts = scan_ghosts(trial, ghosts, support, residual, settings, hints.depths)
        traces = trial.traces(raws := trial.predict(ghosts))
    support = _last_support(trial, traces, support, settings, hints)
    power = FIELD_POWER if support.bubble else LAST_POWER
    shaping, floor = trial.fit(traces, support, power)[0], None
    if hints.water_times is not None and (hints.shallowest or 0) * band.centre > DEEP:
        floor = trial.along_first_multiple(hints.water_times)
    local = None
    if floor is not None and hints.matched_locally and field.line.grid.layered:
        local = _local_filter(trial, traces, support, shaping, floor)
    return SurfaceOperator(
        [*passes, Pass(ghosts, local or shaping)],
        exponent,
        support.delay,
        support.length,
        support.bubble,
        local is not None,
        _weigh(trial, traces, support, floor),
    )


def _local_filter(
    trial: Trial, traces: Array, support: Support, shaping: SurfaceFilter, floor: Array
) -> SurfaceFilter | None:
    """Return a filter for the `floor`'s multiple alone, if the whole record's is too timid there.

    A lone shot predicts that multiple best. Where the beds under it dip otherwise, the later ones
    are mistimed, and a filter for all of them gives up the high frequencies.
    """
    shorter = replace(support, bubble=min(support.bubble, BUBBLES[0]))
    local = trial.fit(traces, shorter, EARLY_POWER, focus=floor)[0]
    bold, timid = (np.sum((f(traces, floor.shape[1]) * floor) ** 2) for f in (local, shaping))
    return local if bold > TIMID * timid else None


def _weigh(trial: Trial, traces: Array, support: Support, floor: Array | None) -> Evidence:
    """`traces` are the raw prediction, and `floor` the window along the first multiple, if any."""
    interval = trial.field.line.grid.time.d
    lags = [round((support.length / 2 + each / trial.band.centre) / interval) for each in DECOYS]
    models = [shifted(traces, -lag, traces.shape[1]) for lag in (0, *lags)]
    record = [
        -trial.misfit(trial.fit(each, support, EARLY_POWER, trial.data)[1]) for each in models
    ]
    if floor is None or not (before := np.sum((trial.data * floor) ** 2)):
        return Evidence(support.delay, record[0], max(record[1:]))
    # A long filter could fit anything in so short a window.
    short = Support(support.delay, support.length, min(support.bubble, support.length))
    left = (trial.fit(each, short, EARLY_POWER, trial.data, floor)[1] * floor for each in models)
    along = [float(10 * np.log10(before / (np.sum(each**2) + 1e-6 * before))) for each in left]
    return Evidence(support.delay, record[0], max(record[1:]), along[0], max(along[1:]))


def _with_or_without(trial: Trial, support: Support) -> Ghosts | None:
    """Data without ghosts, or with none that are left, fit better uncorrected."""
    return min(
        (None, Ghosts()),
        key=lambda ghosts: _mean_magnitude(trial, trial.traces(trial.predict(ghosts)), support),
    )


def _mean_magnitude(trial: Trial, traces: Array, support: Support) -> float:
    return float(np.abs(trial.fit(traces, support, LAST_POWER)[1]).mean())


def _lengths(trial: Trial, support: Support, hints: Hints) -> list[float]:
    """Moved earlier by the water's own time, a prediction would fit the primaries.

    A causal tail cannot reach them, and does most of what a long centred filter would.
    """
    time, period = trial.field.line.grid.time, 1 / trial.band.centre
    longest = time.n * time.d / 4
    if hints.shallowest is not None:
        share = 0.6 if support.bubble else 1.3
        longest = min(longest, max(share * (hints.shallowest - support.delay), 2 * period))
    return [min(each * period, longest) for each in LENGTHS[: 2 if support.bubble else None]]


def _first_support(trial: Trial, traces: Array, settings: Settings, hints: Hints) -> Support:
    time, delay = trial.field.line.grid.time, settings.delay
    if delay is None:
        delay = time.d * find_lag(trial.data, traces, time)
    bubble = min(BUBBLES[0], time.n * time.d / 4) if settings.bubble is None else settings.bubble
    support = Support(time.d * round(delay / time.d), 0, bubble)
    return replace(support, length=settings.length or _lengths(trial, support, hints)[1])


def _last_support(
    trial: Trial, traces: Array, support: Support, settings: Settings, hints: Hints
) -> Support:
    """Return the shortest filter that no longer one clearly betters."""
    time = trial.field.line.grid.time

    def of_best_length(start: Support) -> Support:
        lengths = [settings.length] if settings.length else sorted({*_lengths(trial, start, hints)})
        return min(
            (replace(start, length=each) for each in lengths),
            key=lambda each: (
                _mean_magnitude(trial, traces, each) * (1 + PRICE * each.length * trial.band.centre)
            ),
        )

    if settings.bubble is None:
        centred = replace(support, bubble=0.0)
        # On a few shots a tail fits much by chance, so it must beat the best centred filter.
        if trial.field.line.grid.layered:
            centred = of_best_length(centred)
        tails = [replace(support, bubble=each) for each in BUBBLES if each <= time.n * time.d / 2]
        residual = trial.fit(traces, support, EARLY_POWER)[1]
        support = min(
            [centred, *tails],
            key=lambda each: (
                trial.misfit(trial.fit(traces, each, LAST_POWER, residual)[1])
                + BUBBLE_PRICE * each.bubble
            ),
        )
    return of_best_length(support)
