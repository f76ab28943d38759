"""Smoothing and frequency filters."""

from collections.abc import Mapping

import numpy as np
from scipy import fft, ndimage, signal

from demultiple.cube import Array
from demultiple.errors import InputError, require_positive
from demultiple.stream import Stream

__all__ = ["bandpass", "ricker", "smooth"]


def smooth(data: Stream, radii: Mapping[int, int], repeat: int = 1) -> Stream:
    """Smooth with triangles, folded at the ends so that a constant stays constant."""
    require_positive(repeat=repeat, **{f"rect{number}": n for number, n in radii.items()})

    def apply(block: Array) -> Array:
        for number, radius in radii.items():
            triangle = (radius - np.abs(np.arange(1 - radius, radius))) / radius**2
            for _ in range(repeat):
                block = ndimage.convolve1d(block, triangle, axis=-number, mode="reflect")
        return block

    return data.map(apply, max(radii, default=1))


def bandpass(
    data: Stream,
    low: float | None,
    high: float | None,
    poles: tuple[int, int] = (6, 6),
    minimum_phase: bool = False,
) -> Stream:
    """Apply Butterworth filters along axis 1. For zero phase, half the poles run each way."""
    require_positive(d1=data.axis(1).d, nplo=poles[0], nphi=poles[1])
    nyquist = 0.5 / data.axis(1).d
    low, high = low or 0.0, nyquist if high is None else high
    if not 0 <= low < high <= nyquist:
        raise InputError(
            f"The band {low:g} to {high:g} does not lie within 0 to {nyquist:g}, the Nyquist "
            f"frequency of {data.name}.",
            "Give flo= below fhi=, both in that range.",
        )
    sections = [
        signal.butter(n if minimum_phase else max(n // 2, 1), corner / nyquist, kind, output="sos")
        for n, corner, kind in zip(poles, (low, high), ("highpass", "lowpass"), strict=True)
        if 0 < corner < nyquist
    ]

    def apply(block: Array) -> Array:
        for section in sections:
            block = signal.sosfilt(section, block)
            if not minimum_phase:
                block = signal.sosfilt(section, block[:, ::-1])[:, ::-1]
        return block

    return data.map(apply)


def ricker(data: Stream, frequency: float) -> Stream:
    """Convolve along axis 1 with a zero-phase Ricker wavelet whose spectrum peaks at 1."""
    data.require_real()
    time = data.axis(1)
    require_positive(frequency=frequency, d1=time.d)
    size = fft.next_fast_len(2 * time.n, real=True)
    squared = (fft.rfftfreq(size, time.d) / frequency) ** 2
    spectrum = squared * np.exp(1 - squared)
    return data.map(lambda block: fft.irfft(fft.rfft(block, size) * spectrum, size)[:, : time.n])
