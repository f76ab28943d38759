"""The one filter, for a whole line, that turns a raw prediction into its multiples."""

import numpy as np
from scipy import fft, ndimage

from demultiple.cube import Array
from demultiple.matching import fit, shifted
from demultiple.predict.band import Band
from demultiple.runtime import threads
from demultiple.stream import block_ranges

__all__: list[str] = []

# A longer filter begins to fit primaries where multiples are weak.
PERIODS = 4
FITTED_SAMPLES = 1_000_000
REWEIGHTINGS = 6


def default_length(band: Band) -> float:
    return PERIODS / band.centre


class SurfaceFilter:
    """Fitted to traces (traces, times), with taps `length` s wide around `lag`.

    Each sample counts inversely to the energy that is left around it. So the filter is learnt
    where multiples stand alone. Under the L1 norm it would bend to fit a strong primary that runs
    beside the first multiple. Before the `final` pass the weights are milder: the late multiples,
    which they favour, are then still predicted too strong.
    """

    def __init__(
        self,
        predicted: Array,
        data: Array,
        interval: float,
        band: Band,
        lag: int,
        length: float,
        final: bool,
    ) -> None:
        self._samples = n = data.shape[-1]
        # Oversampled data need neither a tap nor an equation at every sample.
        stride = max(1, int(0.5 / band.high / interval))
        half = round(length / 2 / interval / stride)
        self._lags = lag + stride * np.arange(-half, half + 1)
        chosen = np.random.default_rng(0).permutation(len(data))[: 1 + FITTED_SAMPLES * stride // n]
        some, target = predicted[chosen], data[chosen, ::stride].ravel()
        basis = np.array([shifted(some, int(each), n)[:, ::stride].ravel() for each in self._lags])
        smoothing = max(1, round(2 / band.centre / interval / stride))
        residual = target
        for _ in range(REWEIGHTINGS):
            magnitudes = np.abs(residual).reshape(len(some), -1)
            level = ndimage.uniform_filter1d(magnitudes, smoothing).ravel()
            weights = (level / (level.mean() or 1) + 0.1) ** (-1 if final else -0.5)
            self._taps = fit(basis * weights, target * weights, iterations=1, damping=1e-5)
            residual = target - self._taps @ basis
        self.misfit = float(np.abs(residual).mean())

    def __call__(self, predicted: Array) -> Array:
        traces = predicted.reshape(-1, predicted.shape[-1])
        size = fft.next_fast_len(traces.shape[1] + int(np.abs(self._lags).max()), real=True)
        response = np.exp(2j * np.pi * np.outer(fft.rfftfreq(size), self._lags)) @ self._taps
        result = np.empty((len(traces), self._samples), np.float32)
        for rows in block_ranges(len(traces), size):
            spectrum = fft.rfft(traces[rows.start : rows.stop], size, workers=threads())
            spectrum *= response
            result[rows.start : rows.stop] = fft.irfft(spectrum, size)[:, : self._samples]
        return result.reshape(*predicted.shape[:-1], -1)
