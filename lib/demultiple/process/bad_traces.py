"""Verdicts on channels and on single traces, from their comparison with their neighbours."""

from dataclasses import dataclass

import numpy as np

from demultiple.cube import Array
from demultiple.process.edits import Edit, Fault, What
from demultiple.process.neighbours import NOISY, SIGNIFICANT, is_ordinary
from demultiple.process.recording import Recording
from demultiple.process.robust import spread

__all__: list[str] = []

# Noise, over a trace's signal in energy, at which interpolation serves better than the trace. A
# channel's limit is lower, because its noise is in the same place in every shot.
NOISY_TRACE = 0.25
SCATTER = 0.1  # of the gains of sound channels
MANY = 4  # shots


@dataclass(frozen=True)
class BadTraces:
    """`gains` and `usable` have an entry a trace. `alone` marks those with their own verdict."""

    gains: Array
    usable: Array
    alone: Array
    channels: list[Edit]
    traces: dict[int, Edit]


def find_bad_traces(compared: Array, recording: Recording) -> BadTraces:
    """Judge each channel by most of its shots, and then each trace that differs from it."""
    count = len(compared)
    found = BadTraces(np.ones(count), np.ones(count, bool), np.zeros(count, bool), [], {})
    order = np.argsort(recording.channels, kind="stable")
    for numbers in np.split(order, np.flatnonzero(np.diff(recording.channels[order])) + 1):
        own, channel = compared[numbers], None
        # Where events are steep, few single shots prove that a channel is reversed.
        if own["odd"].mean() > (0.1 if np.median(own["gain"]) < -0.5 else 0.5):
            gain, error, noise = (float(np.median(own[key])) for key in ("gain", "error", "noise"))
            if len(own) > 1:
                error = 1.25 * max(error, spread(own["gain"])) / np.sqrt(len(own))
            clean = noise < (NOISY if len(own) >= MANY else NOISY_TRACE)
            channel = _verdict("channel", recording.channels[numbers[0]], gain, error, clean)
        if channel:
            found.channels.append(channel)
            found.gains[numbers], found.usable[numbers] = channel.factor, channel.mended
        usual = channel.factor if channel else 1.0
        apart = np.abs(own["gain"] - usual)
        differs = apart > 0.45 * np.maximum(np.abs(own["gain"]), abs(usual))
        differs &= apart > (SIGNIFICANT + 1.5 * bool(channel)) * own["error"]
        noisy = (own["noise"] > NOISY_TRACE) & found.usable[numbers]
        for place in np.flatnonzero((own["odd"] | bool(channel)) & (differs | noisy)):
            number = int(numbers[place])
            name = int(recording.places[number]) + 1
            gain, error, noise = own[["gain", "error", "noise"]][place].item()
            trace: Edit | None = Edit("trace", name, "noisy", usual)
            # Under a burst, a trace is taken to have its channel's gain unless it shows otherwise.
            if differs[place] or gain * usual < 0.35 * usual**2:
                trace = _verdict("trace", name, gain, error, noise < NOISY_TRACE)

            found.gains[number] = trace.factor if trace else 1.0
            found.usable[number] = trace.mended if trace else True
            found.alone[number] = True
            if trace:
                found.traces[number] = trace
    return found


def _verdict(what: What, number: int, gain: float, error: float, clean: bool) -> Edit | None:
    size = abs(gain)
    fault: Fault
    if size <= SIGNIFICANT * error:
        # Under loud noise the choice is between 1 and 0.
        if not clean and gain > max(0.5, 2 * error):
            return Edit(what, int(number), "noisy", 1.0)
        return None if clean else Edit(what, int(number), "no signal", 0.0)
    if is_ordinary(gain):
        if clean and gain > 0:
            return None
        # Balancing finds a clean one's size. A noisy one's is drawn towards 1 by its error.
        size = 1.0 if clean else 1 + (size - 1) * SCATTER**2 / (SCATTER**2 + error**2)
        fault = "noisy" if gain > 0 else "reversed"
    elif not clean and abs(size - 1) < SIGNIFICANT * error:
        size, fault = 1.0, "noisy" if gain > 0 else "reversed"
    else:
        fault = "weak" if size < 1 else "strong"
    return Edit(what, int(number), fault, float(np.copysign(size, gain)), clean)
