"""An air gun's far-field signature, as a recording system's filters leave it."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from demultiple.cube import Array
from demultiple.errors import InputError, require_positive

__all__: list[str] = []

PULSE_DECAY = 0.004  # s, of the pressure after the gun opens
BUBBLES = 8
BUBBLE_DECAY = 0.6  # each bubble pulse over the one before
PERIOD_DECAY = 0.96  # the bubble loses energy, so each period is shorter than the last
LOW_CUT_ORDER, HIGH_CUT_ORDER = 3, 12
STOP_BAND_DB = 80
STOP_BAND = 1.362  # where that high-cut is 80 dB down, over where it is 3 dB down


@dataclass(frozen=True)
class AirGun:
    """A causal wavelet: a pulse of unit area, a train of bubble pulses, and two filters.

    W(w) = L(w) H(w) exp(-i w delay) / (1 + i w T) * (1 + B(w) sum_n b_n exp(-i w t_n))

    L is a Butterworth low-cut of 18 dB an octave and H a Chebyshev (type II) high-cut, 3 dB down at
    `low` and `high` Hz. The first bubble pulse comes `period` s after the gun's, and has `bubble`
    times its area. B is a Gaussian that broadens those pulses. The shape is our own imitation of
    measured signatures, and no solution of a bubble's dynamics. It has no ghost.
    """

    low: float = 5.0
    high: float = 55.0
    period: float = 0.11
    bubble: float = 0.3
    delay: float = 0.0

    def __post_init__(self) -> None:
        require_positive(low=self.low, high=self.high, period=self.period)
        if self.low >= self.high:
            raise InputError(
                f"low={self.low:g} and high={self.high:g} leave no band.", "Keep low= below high=."
            )
        for key, value in ("bubble", self.bubble), ("delay", self.delay):
            if not value >= 0:
                raise InputError(f"{key}={value:g} is negative.", f"Give {key}= 0 or more.")

    @property
    def fmax(self) -> float:
        """The frequency in Hz above which nothing is left."""
        return STOP_BAND * self.high

    def spectrum(self, omega: Array) -> Array:
        """Return W at angular frequencies in rad/s, which may be complex."""
        s, n = 1j * omega, np.arange(BUBBLES)
        times = self.period * np.cumsum(PERIOD_DECAY**n)
        train = np.exp(-np.outer(s, times)) @ (self.bubble * BUBBLE_DECAY**n)
        broadening = np.exp(0.5 * (s * self.period / 16) ** 2)
        gun = (1 + broadening * train) / (1 + s * PULSE_DECAY) * np.exp(-s * self.delay)
        low_cut = _response(2 * np.pi * self.low / s, *signal.buttap(LOW_CUT_ORDER))
        high_cut = _response(
            s / (2 * np.pi * self.fmax), *signal.cheb2ap(HIGH_CUT_ORDER, STOP_BAND_DB)
        )
        return gun * low_cut * high_cut


def _response(s: Array, zeros: Array, poles: Array, gain: float) -> Array:
    return gain * np.prod(s[:, None] - zeros, axis=1) / np.prod(s[:, None] - poles, axis=1)
