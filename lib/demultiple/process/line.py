"""Removing the surface multiples from a line that is held in arrays."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from demultiple.cube import Array, Axis
from demultiple.errors import InputError, suggestion
from demultiple.io.scratch import Scratch
from demultiple.predict.plan import Settings
from demultiple.process.choices import Choices
from demultiple.process.editing import edit_traces
from demultiple.process.gridding import lay_grid
from demultiple.process.keys import EditingKeys
from demultiple.process.reading import line_of_arrays
from demultiple.process.stages import separate_line
from demultiple.process.summary import run_facts, summary
from demultiple.runtime import note

__all__ = ["Separated", "separate"]

_KEYS = (
    [key.name for key in fields(EditingKeys)],
    [key.name for key in fields(Settings)],
    ["method", "epochs", "examples", "device", "layered", "smooth"],
)


@dataclass(frozen=True)
class Separated:
    """Arrays shaped like the traces, what was understood and chosen, and the run's summary.

    `summary` holds what `summary=` writes, with the `verdict` and the `warnings`.
    """

    primaries: Array
    multiples: Array
    facts: dict[str, str]
    summary: dict[str, Any] = field(default_factory=dict)


def separate(
    traces: ArrayLike,
    sources: ArrayLike,
    receivers: ArrayLike,
    dt: float,
    start: float = 0.0,
    **keys: Any,
) -> Separated:
    """Split a 2-D marine line into its primaries and its surface multiples, all in memory.

    `traces` has time last, from `start` by `dt` s, and may be in any order. `sources` and
    `receivers` are positions along the line in m, and broadcast to the other axes. `keys` are those
    of `demultiple process` that do not concern files. Dead traces come back unchanged.
    """
    known = [name for names in _KEYS for name in names]
    for key in keys.keys() - set(known):
        raise InputError(
            f"There is no key {key}=.", f"{suggestion(key, known)}They are {', '.join(known)}."
        )
    editing, srme, rest = ({name: keys[name] for name in names if name in keys} for names in _KEYS)
    layered, smooth = rest.pop("layered", None), rest.pop("smooth", None)
    choices = Choices(Settings(**srme), **rest)
    values = np.atleast_2d(np.asarray(traces, np.float32))
    try:
        here, there = (
            np.broadcast_to(x, values.shape[:-1]).astype(float).ravel()
            for x in (sources, receivers)
        )
    except ValueError:
        raise InputError(
            f"Positions of shapes {np.shape(sources)} and {np.shape(receivers)} do not fit "
            f"traces of {values.shape}.",
            "Give a position for each trace, such as sources[:, None] for (shots, receivers, "
            "times).",
        ) from None
    flat = values.reshape(len(here), -1)
    recording = line_of_arrays(flat, here, there, Axis(flat.shape[1], start, dt), smooth)
    line = edit_traces(recording, EditingKeys(**editing))
    found = separate_line(line, lay_grid(line, layered), choices, Scratch())
    for warning in found.warnings:
        note(warning)
    multiples = found.in_input(np.arange(len(flat))).reshape(values.shape)
    return Separated(values - multiples, multiples, run_facts(found), summary(found))
