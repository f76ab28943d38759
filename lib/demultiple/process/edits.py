"""The record of what was wrong with a channel, a shot or a trace, and of what was done."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from demultiple.cube import Array
from demultiple.errors import InputError

__all__: list[str] = []

LISTED = 20

What = Literal["channel", "shot", "trace"]
Fault = Literal["noisy", "weak", "strong", "reversed", "no signal", "late", "early", "killed"]


@dataclass(frozen=True)
class Edit:
    """`number` is as the user knows it: for a trace, its place in the input from 1.

    `factor` is the signal's strength over its neighbours', with which the multiples are written:
    0 for none. `delay` is in s. What is `mended` still feeds the prediction.
    """

    what: What
    number: int
    fault: Fault
    factor: float
    mended: bool = False
    delay: float = 0.0


def channels_in(text: object, channels: Array) -> Array:
    """Return which traces are on the channels of a list such as 5,17,40-44."""
    words = text if isinstance(text, Iterable) and not isinstance(text, str) else [text]
    spelt, chosen = ",".join(map(str, words)), np.zeros(len(channels), bool)
    for word in filter(None, spelt.replace(" ", "").split(",")):
        match = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", word)
        if not match or (first := int(match[1])) > (last := int(match[2] or match[1])):
            raise InputError(
                f"kill={spelt} is not understood.", "Give channels and ranges, as in 5,17,40-44."
            )
        if first > channels.max() or last < channels.min():
            raise InputError(
                f"kill= names channel {word}, but the channels run from {channels.min()} to "
                f"{channels.max()}.",
                "Give channels of this line.",
            )
        chosen |= (channels >= first) & (channels <= last)
    if chosen.all():
        raise InputError(f"kill={spelt} leaves no channel.", "Give fewer channels.")
    return chosen


def described(edits: Iterable[Edit]) -> list[str]:
    """Return a sentence for each kind of edit."""
    kinds: dict[tuple[str, str, bool], list[int]] = {}
    for edit in edits:
        kinds.setdefault((edit.what, edit.fault, edit.mended), []).append(edit.number)
    sentences = []
    for (what, fault, mended), numbers in kinds.items():
        things = what + "s" * (len(numbers) > 1)
        name = f"{things} with no signal" if fault == "no signal" else f"{fault} {things}"
        done = "mended for the prediction" if mended else "kept out of the prediction"
        done = "left unchanged" if fault == "no signal" else done
        sentences.append(f"{len(numbers):,} {name}, {done}: {_listed(numbers)}.")
    return sentences


def _listed(numbers: list[int]) -> str:
    ordered = np.unique(numbers)
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    words = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs[:LISTED]]
    return ", ".join(words) + ", ..." * (len(runs) > LISTED)
