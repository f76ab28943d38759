"""A line with its edits: traces as the prediction needs them, and multiples as the file does."""

from dataclasses import dataclass, replace

import numpy as np

from demultiple.cube import Array
from demultiple.measure.statistics import rms
from demultiple.ops.selection import evenly_spaced
from demultiple.process.direct_wave import DirectWave
from demultiple.process.edits import Edit, described
from demultiple.process.gain import time_gain
from demultiple.process.recording import Recording
from demultiple.process.robust import ramp, spread
from demultiple.process.swell import Swell
from demultiple.sampling import sample_at
from demultiple.survey.geometry import Geometry

__all__: list[str] = []

EXAMINED_SHOTS = 24
EXAMINED_SAMPLES = 1_500_000


@dataclass(frozen=True)
class EditedLine:
    """A recording, and the edits that make it fit for prediction. Arrays have an entry a trace.

    recorded(t) = scale t^tpow shot_gain channel_gain (prepared + direct wave)(t - delay) + swell

    The gains hold the faults too: -1 for a reversed channel, and 0 where no signal was recorded. A
    single bad trace has its factor in `channel_gains`.
    """

    recording: Recording
    geometry: Geometry
    usable: Array  # the traces that feed the prediction; the others only receive multiples
    shot_gains: Array
    channel_gains: Array
    delays: Array  # s by which the gun fired late
    sea_floor_times: Array  # s at zero offset, for each of `geometry.shots()`; NaN if not found
    scale: float = 1.0
    tpow: float = 0.0
    suspected_tpow: float = 0.0  # the exponent to try, if there seems to be a gain and no key
    swell: Swell | None = None
    direct: float | None = None  # the direct wave's onset at zero offset, in s
    direct_wave: DirectWave | None = None  # what is subtracted
    tops: Array | None = None  # s; no signal comes earlier
    taper: float = 0.0  # s after `tops`, in which the mute ends
    muted: bool = False
    edits: tuple[Edit, ...] = ()
    warnings: tuple[str, ...] = ()

    def prepared(self, numbers: Array) -> Array:
        """Return traces (traces, times) as the prediction and the subtraction see them.

        One that recorded no signal is zero.
        """
        time, gains = self.recording.time, self._gains(numbers)
        traces = self.recording.read(numbers) / np.where(gains, gains, np.inf)
        traces = traces.astype(np.float32)
        if self.tpow:
            traces /= time_gain(time, self.tpow)
        if self.swell:
            traces = self.swell.removed(traces, time.d)
        traces = _advanced(traces, self.delays[numbers] / time.d)
        if self.direct_wave:
            wave = self.direct_wave.traces(self.geometry.offsets[numbers], time)
            wave *= time_gain(time, self.direct_wave.tpow - self.tpow) * (gains != 0)
            traces -= wave * np.float32(self.direct_wave.scale / self.scale)
        return traces * self._below_top(numbers) if self.muted else traces

    def restored(self, numbers: Array, multiples: Array) -> Array:
        """Return the multiples of prepared traces as they are in `recording.read(numbers)`."""
        time = self.recording.time
        multiples = _advanced(multiples.astype(np.float32), -self.delays[numbers] / time.d)
        multiples *= self._below_top(numbers, self.delays[numbers, None])
        return (multiples * time_gain(time, self.tpow) * self._gains(numbers)).astype(np.float32)

    def mute_times(self, numbers: Array) -> Array | None:
        """Return the times in s above which `prepared` is zero, or None if nothing is muted."""
        return self.tops[numbers] if self.muted and self.tops is not None else None

    def examined(self) -> list[Array]:
        """Return the usable traces of a few shots along the line."""
        shots = [kept for shot in self.geometry.shots() if (kept := shot[self.usable[shot]]).size]
        fitting = EXAMINED_SAMPLES // (max(map(len, shots)) * self.recording.time.n)
        count = min(len(shots), EXAMINED_SHOTS, max(fitting, 3))
        return [shots[i] for i in evenly_spaced(len(shots), count)]

    def at_unit_rms(self) -> "EditedLine":
        level = rms(self.prepared(np.concatenate(self.examined())))
        return replace(self, scale=self.scale * level)

    def with_tpow(self, tpow: float) -> "EditedLine":
        """Return the line with another gain undone, at unit RMS. The other edits stay."""
        muted = self.muted or (tpow > 0 and self.tops is not None)
        return replace(self, tpow=tpow, muted=muted).at_unit_rms()

    def facts(self) -> dict[str, str]:
        kept_out = [f"swell below {self.swell.frequency:.2g} Hz"] if self.swell else []
        if self.direct is not None and self.muted:
            how = "subtracted and muted" if self.direct_wave else "muted"
            kept_out.append(f"the direct wave, {how}")
        balanced = [
            f"{name} by {scatter:.1%}"
            for name, gains in (("shots", self.shot_gains), ("channels", self.channel_gains))
            if (scatter := spread(gains[self.usable])) > 0
        ]
        if jitter := spread(self.delays):
            balanced.append(f"firing times by {1e3 * jitter:.2f} ms")
        if self.tpow:
            balanced.append(f"a gain of t^{self.tpow:g} undone")
        times = self.sea_floor_times
        ends = dict.fromkeys(f"{each:.2f}" for each in (times.min(), times.max()))
        return {
            "Sea floor": f"at {' to '.join(ends)} s" if np.isfinite(times).all() else "not found",
            "Kept out": "; ".join(kept_out) or "nothing",
            "Edited": " ".join(described(self.edits)) or "nothing",
            "Balanced": "; ".join(balanced) or "nothing",
        }

    def _gains(self, numbers: Array) -> Array:
        return self.scale * (self.shot_gains[numbers] * self.channel_gains[numbers])[:, None]

    def _below_top(self, numbers: Array, later: Array | float = 0.0) -> Array:
        if self.tops is None:
            return np.ones(1, np.float32)
        times = self.recording.time.coordinates
        return ramp((times - self.tops[numbers, None] - later) / self.taper)


def _advanced(traces: Array, samples: Array) -> Array:
    """Move each trace earlier by its own part of a sample or more, in place."""
    if (rows := np.flatnonzero(samples)).size:
        places = np.arange(traces.shape[1]) + samples[rows, None]
        traces[rows] = sample_at(traces[rows], places)
    return traces
