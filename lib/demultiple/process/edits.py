"""The record of what was wrong with a channel, a shot or a trace, and of what was done."""

from dataclasses import dataclass
from typing import Literal

__all__: list[str] = []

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
