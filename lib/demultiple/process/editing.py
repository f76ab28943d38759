"""The stage that edits and balances a line: only what has multiples stays, at unit RMS."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import minimum_filter1d

from demultiple.cube import Array
from demultiple.errors import InputError
from demultiple.measure.statistics import rms
from demultiple.ops.selection import evenly_spaced
from demultiple.predict.band import live_band
from demultiple.process.direct_wave import (
    before_sea_floor,
    direct_wave_mute,
    direct_wave_span,
    has_direct_wave,
)
from demultiple.process.edits import Edit
from demultiple.process.keys import EditingKeys
from demultiple.process.recording import Recording
from demultiple.process.swell import find_swell, without_swell
from demultiple.runtime import note
from demultiple.survey.geometry import Geometry

__all__: list[str] = []

EXAMINED_SHOTS, EXAMINED_CHANNELS = 24, 20


@dataclass(frozen=True)
class EditedLine:
    """A recording, and the edits that make it fit for prediction. Arrays have an entry a trace."""

    recording: Recording
    geometry: Geometry
    usable: Array  # the traces that feed the prediction; the others only receive multiples
    shot_gains: Array
    channel_gains: Array
    sea_floor_times: Array  # s at zero offset, for each of `geometry.shots()`; NaN if not found
    scale: float = 1.0
    swell: float = 0.0  # Hz
    direct: tuple[float, float] | None = None  # its start and end at zero offset, in s
    sea_floor: Array | None = None  # a time before the first reflection, in s
    tpow: float = 0.0
    suspected_tpow: float = 0.0
    edits: tuple[Edit, ...] = ()
    warnings: tuple[str, ...] = ()

    def mute_times(self, numbers: Array) -> Array | None:
        """Return the times in s above which `prepared` is zero, or None if nothing is muted."""
        return None if self.sea_floor is None else self.sea_floor[numbers]

    def prepared(self, numbers: Array) -> Array:
        """Return traces (traces, times) as the prediction and the subtraction see them."""
        traces, time = self.recording.read(numbers) / np.float32(self.scale), self.recording.time
        if self.swell:
            traces = without_swell(traces, time.d, self.swell)
        if self.direct is not None and self.sea_floor is not None:
            offsets = self.geometry.offsets[numbers]
            traces *= direct_wave_mute(self.direct, self.sea_floor[numbers], offsets, time)
        return traces

    def restored(self, numbers: Array, multiples: Array) -> Array:
        """Return the multiples of prepared traces as they are in `recording.read(numbers)`."""
        return multiples * np.float32(self.scale)

    def facts(self) -> dict[str, str]:
        kept_out = [f"swell below {self.swell:.2g} Hz"] if self.swell else []
        if self.direct is not None:
            kept_out.append("the direct wave, its bubble, and refractions ahead of it")
        return {"Kept out": ", ".join(kept_out) or "nothing"}


def edit_traces(recording: Recording, keys: EditingKeys) -> EditedLine:
    """Find what must be kept out of the prediction, on a sample of the shots."""
    time, geometry, shots = recording.time, recording.geometry, recording.geometry.shots()
    if keys.swell and not 0 < keys.swell < 0.25 / time.d:
        raise InputError(f"swell={keys.swell:g} is not a low frequency.", "Give a few Hz, or 0.")
    examined = [shots[i] for i in evenly_spaced(len(shots), min(len(shots), EXAMINED_SHOTS))]
    some = np.concatenate(examined)
    usable = np.ones(len(geometry.offsets), bool)
    ones, unknown = np.ones(len(usable)), np.full(len(shots), np.nan)
    line = EditedLine(recording, geometry, usable, ones, ones, unknown, rms(recording.read(some)))
    swell = keys.swell
    if swell is None and (swell := find_swell(line.prepared(some), time.d)):
        note(
            f"Swell below {swell:.2g} Hz is kept out of the prediction, and left in; "
            "swell= overrides."
        )
    line = replace(line, swell=swell or 0.0)
    # A shot at a time: among several, a sloping sea floor can line up like anything.
    votes = (
        has_direct_wave(line.prepared(shot), geometry.offsets[shot], time) for shot in examined
    )
    if (direct := keys.direct) is None and (direct := sum(votes) > len(examined) / 2):
        note("A direct wave is kept out of the prediction, and left in; direct= overrides.")
    if not direct:
        return line
    sample = line.prepared(some)
    span = direct_wave_span(sample, geometry.offsets[some], time)
    line = replace(line, direct=span, sea_floor=0 * geometry.offsets)
    line = replace(line, sea_floor=_sea_floor(line, 1 / live_band(sample, time.d).centre))
    return replace(line, scale=line.scale * rms(line.prepared(some)))


def _sea_floor(line: EditedLine, period: float) -> Array:
    """Return a time before the first reflection, for each trace."""
    offsets, shots = line.geometry.offsets, line.geometry.shots()
    nearest = (shot[np.argsort(np.abs(offsets[shot]))[:EXAMINED_CHANNELS]] for shot in shots)
    picks = [
        before_sea_floor(line.prepared(near), offsets[near], line.recording.time, period)
        for near in nearest
    ]
    # A pick that is late would mute the sea floor, and one that is early does little harm.
    times = np.empty(len(offsets))
    times[np.concatenate(shots)] = np.repeat(minimum_filter1d(picks, 5), [*map(len, shots)])
    return times
