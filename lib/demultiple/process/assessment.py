"""The stage that measures what a run achieved, without true primaries, and gives its verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import ndimage

from demultiple.cube import Array, Axis
from demultiple.measure.arrivals import periodicity
from demultiple.predict.evidence import Evidence
from demultiple.predict.water_layer import first_multiple_window
from demultiple.sampling import sample_at
from demultiple.subtract import residual
from demultiple.survey.geometry import WATER_VELOCITY

__all__: list[str] = []

Verdict = Literal["removed", "doubtful", "nothing removed"]

# These limits are calibrated on lines with known answers, by benchmarks/field_scores.py.
CLEAR_FALL = 6.0  # dB
LEAST_FALL = 0.3  # dB
LITTLE_LEFT = 1.2  # dB over a decoy's
MOST_UNEXPLAINED, MOST_REMAINING = 0.3, 0.15
NEAR_TRACES = 6


@dataclass(frozen=True)
class Shot:
    """A shot's usable traces, as (traces, times), their offsets in m and the sea floor's time."""

    data: Array
    predicted: Array
    multiples: Array
    offsets: Array
    water_time: float


@dataclass(frozen=True)
class Measures:
    """All are taken after a gain of t. None is a measure that this line does not allow.

    `fall` is in the local energy along the subtracted multiples, and `floor_fall` in the energy
    along the sea floor's first one, in dB. `leftover` is by how many dB a local fit of the
    prediction finds more in what SRME left than it does with decoys. `remaining` is the energy that
    it finds beyond theirs in the output, over that of the subtracted multiples. `unexplained` is
    the energy by which the subtractor departed from the prediction beyond the leftover, over the
    prediction's own. `periodicity_*` is the near traces' autocorrelation at the water's period.
    """

    fall: float
    floor_fall: float | None
    leftover: float
    remaining: float
    unexplained: float
    periodicity_before: float
    periodicity_after: float


def measure(shots: Sequence[Shot], time: Axis, period: float) -> Measures:
    """`period` is the data's usual one, in samples."""
    gain = time_gain(time)
    weighted, weights = np.hstack([local_fall(s.data, s.multiples, gain, period) for s in shots])
    matching = residual.calibrate([(s.multiples, s.data) for s in shots], period, False)
    found = chance = still = predicted = taken = departed = 0.0
    for shot in shots:
        found += _energy(gain * matching.correction(shot.predicted, shot.data - shot.predicted))
        chance += np.mean(
            [
                _energy(gain * matching.correction(decoy, shot.data - shot.multiples))
                for decoy in residual.decoys(shot.predicted, period)
            ]
        )
        still += _energy(gain * matching.correction(shot.predicted, shot.data - shot.multiples))
        taken += _energy(gain * shot.multiples)
        predicted += _energy(gain * shot.predicted)
        departed += _energy(gain * (shot.multiples - shot.predicted))
    return Measures(
        float(weighted.sum() / (weights.sum() or 1)),
        _floor_fall(shots, time),
        _decibels(found, chance),
        float(max(still - chance, 0) / taken) if taken else 0.0,
        float(max(departed - 2 * max(found - chance, 0), 0) / (predicted or 1)),
        float(np.mean([_periodicity(s.data, s.offsets, time) for s in shots])),
        float(np.mean([_periodicity(s.data - s.multiples, s.offsets, time) for s in shots])),
    )


def judge(evidence: Evidence, measures: Measures, guarded: bool) -> Verdict:
    """Multiples count as removed if the energy along them falls clearly. Under strong primaries or
    noise it cannot, and then it is enough that nothing like the prediction is left.

    Either way the evidence must be sure, little may remain, and a subtractor that is not `guarded`
    by decoys must have kept near the prediction.
    """
    if not evidence.convincing or measures.fall < LEAST_FALL:
        return "nothing removed"
    strayed = not guarded and measures.unexplained > MOST_UNEXPLAINED
    if strayed or not evidence.sure or measures.remaining > MOST_REMAINING:
        return "doubtful"
    clean = measures.leftover < LITTLE_LEFT and evidence.record > 4 * evidence.record_decoy
    return "removed" if clean or measures.fall >= CLEAR_FALL else "doubtful"


def time_gain(time: Axis) -> Array:
    return np.maximum(time.coordinates, 0).astype(np.float32)


def local_fall(data: Array, multiples: Array, gain: Array, period: float) -> Array:
    """Return (2, traces): each trace's sum of the fall in dB times the multiples' energy, and its
    sum of that energy. Their ratio is the mean fall along the multiples."""
    before, after, weights = (
        ndimage.uniform_filter(np.square(each * gain, dtype=float), (5, max(1, round(2 * period))))
        for each in (data, data - multiples, multiples)
    )
    floor = 1e-6 * weights.mean() + 1e-30
    falls = 10 * np.log10((np.abs(before) + floor) / (np.abs(after) + floor))
    return np.array([(falls * weights).sum(axis=1), weights.sum(axis=1)])


def _floor_fall(shots: Sequence[Shot], time: Axis) -> float | None:
    before = after = 0.0
    for shot in shots:
        window = first_multiple_window(shot.offsets, shot.water_time, time)
        before += _energy(window * shot.data)
        after += _energy(window * (shot.data - shot.multiples))
    return _decibels(before, after) if before else None


def _periodicity(traces: Array, offsets: Array, time: Axis) -> float:
    """Only at zero offset do the multiples repeat evenly, so the near traces are stacked there."""
    near = np.argsort(np.abs(offsets))[:NEAR_TRACES]
    arrivals = np.hypot(time.coordinates, offsets[near, None] / WATER_VELOCITY)
    stack = sample_at(traces[near], (arrivals - time.o) / time.d).sum(axis=0, keepdims=True)
    return periodicity(stack * time_gain(time), time)


def _energy(traces: Array) -> float:
    return float(np.square(traces, dtype=float).sum())


def _decibels(first: float, second: float) -> float:
    return float(10 * np.log10((first + 1e-30) / (second + 1e-30)))
