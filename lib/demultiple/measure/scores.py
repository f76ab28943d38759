"""Scores against a known answer."""

import numpy as np

from demultiple.cube import Array

__all__ = ["snr"]


def snr(estimate: Array, truth: Array) -> float:
    """Return 10 log10(|truth|^2 / |estimate - truth|^2), in dB."""
    exact = np.asarray(truth, float)
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(10 * np.log10(np.sum(exact**2) / np.sum((estimate - exact) ** 2)))
