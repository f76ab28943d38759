"""The stage that edits and balances a line: only what has multiples stays, at unit RMS."""

from dataclasses import replace

import numpy as np

from demultiple.cube import Array
from demultiple.errors import InputError, require_positive
from demultiple.measure.statistics import rms
from demultiple.predict.band import live_band
from demultiple.process.bad_traces import find_bad_traces
from demultiple.process.balancing import balance_gains, find_jitter
from demultiple.process.direct_wave import direct_wave_delay, fit_direct_wave
from demultiple.process.edited import EditedLine as EditedLine
from demultiple.process.edits import Edit, channels_in, described
from demultiple.process.gain import suspect_tpow
from demultiple.process.keys import EditingKeys
from demultiple.process.misfires import find_misfires, shot_levels
from demultiple.process.mute import refraction_offset, top_times
from demultiple.process.neighbours import COMPARISON, compare_neighbours
from demultiple.process.recording import Recording
from demultiple.process.sea_floor import SeaFloor, find_sea_floor, nearest_traces
from demultiple.process.shot_measures import Windows, measure_shots
from demultiple.process.swell import Swell, find_swell
from demultiple.runtime import note
from demultiple.survey.geometry import WATER_VELOCITY

__all__: list[str] = []

LARGEST_TPOW = 4.0
MANY_BAD = 0.2  # the share of the traces whose loss draws a warning


def edit_traces(recording: Recording, keys: EditingKeys) -> EditedLine:
    """Find what must be kept out of the prediction or mended. The line is read three times."""
    _check(keys, recording)
    killed = channels_in("" if keys.kill is None else keys.kill, recording.channels)
    line = _without_swell(_unedited(recording, ~killed, keys.tpow or 0.0), keys.swell)
    period = _dominant_period(line)
    line, floor = _with_sea_floor(line, keys, period)
    line = _balanced(line, period)
    if floor is not None:
        line = _with_mute(line, floor, period)
    if keys.tpow is None:
        line = replace(line, suspected_tpow=_suspected_tpow(line, floor, period))
    line = replace(line.at_unit_rms(), warnings=_warnings(line))
    for sentence in *_notes(line, keys), *line.warnings:
        note(sentence)
    return line


def _check(keys: EditingKeys, recording: Recording) -> None:
    time = recording.time
    require_positive(water_depth=keys.water_depth)
    if keys.swell and not 0 < keys.swell < 0.25 / time.d:
        raise InputError(f"swell={keys.swell:g} is not a low frequency.", "Give a few Hz, or 0.")
    if keys.tpow and not abs(keys.tpow) <= LARGEST_TPOW:
        raise InputError(
            f"tpow={keys.tpow:g} is no usual gain.", "Give the power of time, such as 1 or 2."
        )
    if keys.water_depth and (echo := 2 * keys.water_depth / WATER_VELOCITY) > time.last:
        raise InputError(
            f"water_depth={keys.water_depth:g} puts the sea floor at {echo:.3g} s, but the record "
            f"ends at {time.last:.3g} s.",
            "Give the depth in m.",
        )


def _unedited(recording: Recording, usable: Array, tpow: float) -> EditedLine:
    geometry, ones = recording.geometry, np.ones(len(usable))
    unknown = np.full(len(geometry.shots()), np.nan)
    line = EditedLine(recording, geometry, usable, ones, ones, 0 * ones, unknown)
    # The file's own unit may be too small or too large for a gain in single precision.
    scale = rms(recording.read(np.concatenate(line.examined())))
    return replace(line, scale=scale).with_tpow(tpow) if tpow else replace(line, scale=scale)


def _evened(line: EditedLine) -> Array:
    """Return the examined traces, with the loudest brought down so that a few cannot decide."""
    traces = line.prepared(np.concatenate(line.examined()))
    levels = np.sqrt(np.mean(np.square(traces, dtype=float), axis=1, keepdims=True))
    ceiling = float(np.quantile(levels, 0.9)) or 1.0
    return (traces / np.maximum(levels, ceiling)).astype(np.float32)


def _without_swell(line: EditedLine, frequency: float | None) -> EditedLine:
    if frequency is None:
        return replace(line, swell=find_swell(_evened(line), line.recording.time.d))
    return replace(line, swell=Swell(frequency) if frequency else None)


def _dominant_period(line: EditedLine) -> float:
    time = line.recording.time
    period = 1 / live_band(_evened(line), time.d).centre
    return float(np.clip(period, 3 * time.d, time.n * time.d / 8))


def _with_sea_floor(
    line: EditedLine, keys: EditingKeys, period: float
) -> tuple[EditedLine, SeaFloor | None]:
    """Find the direct wave, and the sea floor behind it."""
    time, geometry, delay = line.recording.time, line.geometry, None
    if keys.direct is not False:
        # A shot at a time: among several, a sloping sea floor can line up like anything.
        votes = [
            direct_wave_delay(line.prepared(near), geometry.offsets[near], time, period)
            for near in _near_traces(line, direct=True)
        ]
        found = [each for each in votes if each is not None]
        if keys.direct or len(found) > len(votes) / 3:
            delay = float(np.median(found or [0.0]))
    floor: SeaFloor | None
    if keys.water_depth:
        times = np.array([(delay or 0.0) + 2 * keys.water_depth / WATER_VELOCITY])
        floor = SeaFloor(np.zeros(1), times, delay or 0.0)
    else:
        floor = find_sea_floor(line.prepared, geometry, time, period, delay)
    line = replace(line, direct=delay, taper=period / 4)
    if floor is None:
        return line, None
    muted = delay is not None or line.tpow > 0 or bool(keys.water_depth and keys.direct is None)
    tops, times = top_times(floor, geometry, line.taper), floor.at(np.unique(geometry.sources))
    return replace(line, sea_floor_times=times, tops=tops, muted=muted), floor


def _near_traces(line: EditedLine, direct: bool) -> list[Array]:
    return [shot[nearest_traces(line.geometry.offsets[shot], direct)] for shot in line.examined()]


def _balanced(line: EditedLine, period: float) -> EditedLine:
    """Find the bad channels, traces and shots, and then the gains and delays of the rest."""
    recording, geometry, shots = line.recording, line.geometry, line.geometry.shots()
    time, offsets = recording.time, geometry.offsets
    sources, shot_of = np.unique(geometry.sources, return_inverse=True)
    compared = np.zeros(len(offsets), COMPARISON)
    tops = np.abs(offsets) / WATER_VELOCITY - period if line.tops is None else line.tops
    # Traces can be compared only if all have lost the same low frequencies.
    alike = replace(line, swell=line.swell and line.swell.for_all())
    for shot in shots:
        traces = alike.prepared(shot)
        compared[shot] = compare_neighbours(traces, offsets[shot], tops[shot], time, period)
    bad = find_bad_traces(compared, recording)
    usable = line.usable & bad.usable

    levels, purities, sound = shot_levels(compared, shots)
    mended = replace(alike, channel_gains=bad.gains, muted=False)
    windows = Windows(time, period, tops, line.direct, float(line.sea_floor_times.min()))
    measures = measure_shots(mended.prepared, geometry, usable, sound, windows)
    numbers = recording.shot_numbers[[shot[0] for shot in shots]]
    misfires = find_misfires(measures, levels, purities, sound, numbers, period)
    factors, delays = np.ones(len(shots)), np.zeros(len(shots))
    for place, edit in misfires.items():
        factors[place], delays[place] = edit.factor, edit.delay
        usable[shots[place]] &= edit.mended
    if not usable.any():
        return line

    # A trace with its own verdict says nothing of its channel, and a late shot misses its windows.
    counted = usable & ~bad.alone & (delays == 0)[shot_of]
    amplitudes = measures.levels - np.log(np.where(counted, factors[shot_of], np.nan))[:, None]
    shot_gains, channel_gains = balance_gains(amplitudes, measures.near, recording, shot_of)
    delays += find_jitter(measures, sound, delays, sources, period)

    singles = [edit for number, edit in sorted(bad.traces.items()) if factors[shot_of[number]]]
    killed = [
        Edit(
            "channel", channel, "killed", float(np.median(bad.gains[recording.channels == channel]))
        )
        for channel in np.unique(recording.channels[~line.usable]).tolist()
    ]
    names = {edit.number for edit in killed}
    channels = [edit for edit in bad.channels if edit.number not in names]
    return replace(
        line,
        usable=usable,
        shot_gains=shot_gains * factors[shot_of],
        channel_gains=channel_gains * bad.gains,
        delays=delays[shot_of],
        edits=(*killed, *channels, *misfires.values(), *singles),
    )


def _with_mute(line: EditedLine, floor: SeaFloor, period: float) -> EditedLine:
    """Subtract the direct wave, and lift the mute off the refractions."""
    time, numbers = line.recording.time, np.concatenate(line.examined())
    some = line.geometry.select(numbers)
    traces = replace(line, muted=False).prepared(numbers)
    if line.direct is not None:
        echoes = floor.echo(some.sources, some.offsets)
        if wave := fit_direct_wave(traces, some.offsets, echoes, time, line.direct, period):
            traces -= wave.traces(some.offsets, time)
            line = replace(line, direct_wave=replace(wave, scale=line.scale, tpow=line.tpow))
    reach = refraction_offset(traces, some.offsets, top_times(floor, some, line.taper), time)
    return replace(line, tops=top_times(floor, line.geometry, line.taper, reach))


def _suspected_tpow(line: EditedLine, floor: SeaFloor | None, period: float) -> float:
    numbers = np.concatenate(_near_traces(line, direct=False))
    near, traces = line.geometry.select(numbers), replace(line, muted=False).prepared(numbers)
    travel = np.abs(near.offsets) / WATER_VELOCITY
    echoes = floor.echo(near.sources, near.offsets) if floor else travel + 0.2
    return suspect_tpow(traces, travel, echoes, line.recording.time, period)


def _notes(line: EditedLine, keys: EditingKeys) -> list[str]:
    notes = []
    if line.swell and keys.swell is None:
        notes.append(
            f"Swell below {line.swell.frequency:.2g} Hz is kept out of the prediction, and left "
            "in; swell= overrides."
        )
    if line.direct is not None and line.muted and keys.direct is None:
        notes.append("A direct wave is kept out of the prediction, and left in; direct= overrides.")
    return notes + described(edit for edit in line.edits if edit.fault != "killed")


def _warnings(line: EditedLine) -> tuple[str, ...]:
    warnings = []
    if line.suspected_tpow:
        warnings.append(
            "Amplitudes hardly fall with time, so a gain or AGC has probably been applied. "
            f"Try tpow={line.suspected_tpow:g}, or give the traces without it; tpow=0 says there "
            "is none."
        )
    if line.direct is not None and line.tops is None:
        warnings.append(
            "No sea floor stands out behind the direct wave, which therefore stays in the "
            "prediction. Try water_depth=."
        )
    if (lost := 1 - line.usable.mean()) > MANY_BAD:
        warnings.append(
            f"{lost:.0%} of the traces are kept out of the prediction, which must bridge them. "
            "Check the offsets, or try a higher swell= or a shorter kill=."
        )
    return tuple(warnings)
