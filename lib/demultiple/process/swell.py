"""Keeping the noise of the sea's swell out of the prediction."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage
from scipy.signal.windows import tukey

from demultiple.cube import Array

__all__: list[str] = []

HIGHEST_PEAK, HIGHEST_TROUGH = 4.5, 12.0  # Hz; a gun's bubble peaks between the two
# The ratio of signal to swell grows as about this power of the frequency.
ORDER = 10
CORNERS = 0.5, 1.5  # the range of a trace's corner, over the line's


@dataclass(frozen=True)
class Swell:
    """A low cut at `frequency` Hz. With a `level`, each trace's cut follows its own swell.

    `level` is the power of swell over that of signal at which the corner is `frequency`.
    """

    frequency: float
    level: float | None = None

    def for_all(self) -> "Swell":
        """Return one cut for every trace, high enough for those with bursts of swell."""
        return self if self.level is None else Swell(1.3 * self.frequency)

    def removed(self, traces: Array, interval: float) -> Array:
        """Return traces (traces, times) without swell, and with no change of phase.

        H(f) = 1 / (1 + (r / level) (frequency / f) ** 10), for a trace whose own ratio is r. This
        is the Wiener filter for spectra of swell and signal that cross as powers of f.
        """
        spectra, hertz, size = _continued(traces, interval)
        if self.level is None:
            response = np.sin(np.pi / 2 * np.clip((hertz / self.frequency - 0.7) / 0.4, 0, 1)) ** 2
        else:
            swell, signal = _powers(spectra, hertz, self.frequency)
            ratio = np.clip(swell / signal / self.level, *np.power(CORNERS, ORDER))
            steep = np.minimum(hertz / self.frequency, 100) ** ORDER
            response = steep / (steep + ratio[:, None])
        n = traces.shape[1]
        return fft.irfft(spectra * response.astype(np.float32), size)[:, n - 1 : 2 * n - 1]


def find_swell(traces: Array, interval: float) -> Swell | None:
    """Return the cut at the first trough between swell and signal, or None without swell."""
    n = traces.shape[1]
    tapered = traces * np.hanning(n + 2)[1:-1].astype(np.float32)
    power = np.mean(np.abs(fft.rfft(tapered)) ** 2, axis=0, dtype=float)
    hertz = fft.rfftfreq(n, interval)
    smooth = ndimage.gaussian_filter1d(power, max(0.6 / hertz[1], 0.5))
    peak = int(smooth[hertz <= HIGHEST_PEAK].argmax())
    ahead = max(1, round(2 / hertz[1]))
    low = range(peak + 1, int(np.sum(hertz <= min(HIGHEST_TROUGH, 0.2 / interval))))
    if not low or smooth[peak + 1] >= smooth[peak]:
        return None
    trough = next((i for i in low if smooth[i] <= smooth[i : i + ahead + 1].min()), low[-1])
    if smooth[peak] < 1.2 * smooth[trough] or power[:trough].sum() < 0.003 * power[trough:].sum():
        return None
    # Signal that is cut leaves its multiples, whereas swell that stays averages out: cut low.
    frequency = 0.92 * float(hertz[trough])
    spectra, finer, size = _continued(traces, interval)
    below = fft.irfft(spectra * np.exp(-((finer / frequency * 1.3) ** 4)), size)[
        :, n - 1 : 2 * n - 1
    ]
    # Signal of low frequency dies away with time, and swell does not.
    if np.mean(below[:, n * 2 // 3 : n * 9 // 10] ** 2) < 0.5 * np.mean(below**2):
        return None
    swell, signal = _powers(spectra, finer, frequency)
    return Swell(frequency, float(swell.sum() / signal.sum()) or None)


def _continued(traces: Array, interval: float) -> tuple[Array, Array, int]:
    """Return the spectra of traces three times as long, their frequencies, and the FFT's size."""
    n = traces.shape[1]
    # Swell does not stop with the record. Turned about each end, it goes on with no step or kink.
    longer = np.pad(traces, [(0, 0), (n - 1, n - 1)], "reflect", reflect_type="odd")
    size = fft.next_fast_len(longer.shape[1], real=True)
    longer *= tukey(3 * n - 2, 2 / 3).astype(np.float32)
    return fft.rfft(longer, size), fft.rfftfreq(size, interval), size


def _powers(spectra: Array, hertz: Array, trough: float) -> tuple[Array, Array]:
    """Return each trace's power well below the trough, and well above it."""
    power = np.abs(spectra).astype(float) ** 2
    below, above = hertz <= 0.7 * trough, hertz >= 1.5 * trough
    return power[:, below].sum(axis=1), power[:, above].sum(axis=1) + 1e-30
