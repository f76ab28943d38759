"""Traces before and after, conditioned so that noise does not blind the report's pictures."""

from dataclasses import dataclass

import numpy as np

from demultiple.cube import Array
from demultiple.process.gain import time_gain
from demultiple.process.separation import Separation
from demultiple.process.swell import Swell, find_swell

__all__: list[str] = []

NEAR_TRACES, WINDOWS = 12, 6
CUTS = 1.3, 2.0  # the range of the low cut, over the prediction's
EXPONENTS = -1.0, 2.5  # the range of the gain for display


@dataclass(frozen=True)
class Display:
    """The edited line with a further `low_cut`, a top mute, and a gain of t ** `exponent`."""

    found: Separation
    low_cut: Swell | None
    exponent: float

    def traces(self, numbers: Array) -> Array:
        """Return (2, traces, times), before and after. Traces that were kept out are zero."""
        line, time = self.found.line, self.found.grid.time
        parts = [line.prepared(numbers), self.found.multiples.of_traces(numbers)]
        weights = time_gain(time, self.exponent) * line.usable[numbers, None]
        if line.tops is not None:  # the output is never changed above these
            weights *= time.coordinates > line.tops[numbers, None]
        before, removed = (weights * self.without_swell(part) for part in parts)
        return np.array([before, before - removed])

    def without_swell(self, traces: Array) -> Array:
        return self.low_cut.removed(traces, self.found.grid.time.d) if self.low_cut else traces

    def described(self) -> str:
        line = self.found.line
        steps = ["shots and channels are balanced", "a shot's loudest traces are turned down"]
        if not line.usable.all():
            steps.append("traces that were kept out are blank")
        if self.low_cut:
            steps.append(f"swell is cut below {self.low_cut.frequency:.2g} Hz")
        if line.direct_wave:
            steps.append("the direct wave is subtracted")
        if line.tops is not None:
            steps.append("the water above the sea floor is muted")
        if power := self.exponent - line.tpow:
            steps.append(f"the input is multiplied by t^{power:g}")
        return f"For display only, {'; '.join(steps)}."


def display_of(found: Separation) -> Display:
    """Choose the low cut and the gain from the near traces of a few shots."""
    line, time, offsets = found.line, found.grid.time, found.grid.geometry.offsets
    near = np.concatenate(
        [shot[np.argsort(np.abs(offsets[shot]))[:NEAR_TRACES]] for shot in line.examined()]
    )
    # Swell that swell=0 left in the prediction would still blind a picture.
    swell = line.swell or find_swell(line.prepared(near), time.d)
    # The gain lifts late bursts of swell, so a picture needs a higher cut than the prediction.
    low_cut = swell and Swell(
        float(np.clip(found.band.centre / 3 / swell.frequency, *CUTS)) * swell.frequency
    )
    traces = Display(found, low_cut, 0).traces(near)[0]
    start = time.last / 8 if line.tops is None else float(np.median(line.tops[near]))
    return Display(found, low_cut, _decay(traces, time.coordinates, start))


def _decay(traces: Array, times: Array, start: float) -> float:
    """Return n, to a half, for amplitudes that fall as t ** -n from `start` s on."""
    late = np.flatnonzero((times > max(start, 0)) & traces.any(axis=0))
    if len(late) < 2 * WINDOWS:
        return 0.0
    windows = np.array_split(late, WINDOWS)
    power = [np.square(traces[:, each], dtype=float).mean() for each in windows]
    slope = np.polyfit(np.log([times[each].mean() for each in windows]), np.log(power), 1)[0]
    return float(np.clip(round(-slope) / 2, *EXPONENTS))
