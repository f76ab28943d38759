"""Removing the surface multiples from a line that is held in arrays."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from demultiple.cube import Array, Axis
from demultiple.errors import InputError, suggestion
from demultiple.io.scratch import Scratch
from demultiple.predict.plan import Settings
from demultiple.process.editing import edit_traces
from demultiple.process.gridding import lay_grid
from demultiple.process.keys import EditingKeys
from demultiple.process.reading import line_of_arrays
from demultiple.process.stages import Choices, separate_line
from demultiple.process.summary import run_facts

__all__ = ["Separated", "separate"]

_KEYS = (
    [field.name for field in fields(EditingKeys)],
    [field.name for field in fields(Settings)],
    ["method", "epochs", "examples", "device", "layered"],
)


@dataclass(frozen=True)
class Separated:
    """Arrays shaped like the traces, and what was understood and chosen."""

    primaries: Array
    multiples: Array
    facts: dict[str, str]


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
    layered = rest.pop("layered", None)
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
    recording = line_of_arrays(flat, here, there, Axis(flat.shape[1], start, dt))
    line = edit_traces(recording, EditingKeys(**editing))
    found = separate_line(line, lay_grid(line, layered), choices, Scratch())
    multiples = found.in_input(np.arange(len(flat))).reshape(values.shape)
    return Separated(values - multiples, multiples, run_facts(found))
