"""The one filter, for a whole line, that turns a raw prediction into its multiples."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from demultiple.cube import Array
from demultiple.devices import serial_blas
from demultiple.predict.band import Band
from demultiple.runtime import threads
from demultiple.sampling import shifted
from demultiple.stream import block_ranges

__all__: list[str] = []

FITTED_SAMPLES = 600_000
REWEIGHTINGS, DAMPING = 6, 1e-5


@dataclass(frozen=True)
class SurfaceFilter:
    """`taps` weigh the prediction `lags` samples later."""

    lags: list[int]
    taps: list[float]

    @classmethod
    @serial_blas()
    def fitted(
        cls,
        predicted: Array,
        data: Array,
        interval: float,
        band: Band,
        lag: int,
        length: float,
        power: float,
    ) -> SurfaceFilter:
        """Fit to traces (traces, times), with taps `length` s wide around `lag`.

        Each sample counts by the size of what is left around it, to the power -`power`. So the
        filter is learnt where multiples stand alone. Under the L1 norm it would bend to fit a
        strong primary that runs beside the first multiple.
        """
        n = data.shape[-1]
        # Oversampled data need neither a tap nor an equation at every sample.
        stride = max(1, int(0.5 / band.high / interval))
        half = round(length / 2 / interval / stride)
        lags = (lag + stride * np.arange(-half, half + 1)).tolist()
        smoothing = max(1, round(2 / band.centre / interval / stride))
        chosen = np.random.default_rng(0).permutation(len(data))[: 1 + FITTED_SAMPLES * stride // n]
        target = data[chosen, ::stride]
        # A view (traces, taps, times). In full it would be the largest array of a short line's run.
        padded = shifted(predicted[chosen], lags[0], n + lags[-1] - lags[0])
        basis = sliding_window_view(padded, n, axis=1)[:, ::stride, ::stride]
        blocks = [slice(r.start, r.stop) for r in block_ranges(len(target), basis[0].size)]
        residual = target
        for _ in range(REWEIGHTINGS):
            level = ndimage.uniform_filter1d(np.abs(residual), smoothing)
            weights = (level / (level.mean() or 1) + 0.1) ** -power
            normal, right = np.zeros((len(lags), len(lags))), np.zeros(len(lags))
            for rows in blocks:
                weighted = np.multiply(basis[rows].swapaxes(0, 1), weights[rows], order="C")
                weighted = weighted.reshape(len(lags), -1)
                normal += weighted @ weighted.T
                right += weighted @ (target[rows] * weights[rows]).ravel()
            normal += (DAMPING * np.trace(normal) / len(lags) + 1e-30) * np.eye(len(lags))
            taps = np.linalg.solve(normal, right).astype(np.float32)
            residual = target - np.einsum("k,rkt->rt", taps, basis)
        return cls(lags, taps.tolist())

    def __call__(self, predicted: Array, samples: int) -> Array:
        traces = predicted.reshape(-1, predicted.shape[-1])
        size = fft.next_fast_len(traces.shape[1] + max(map(abs, self.lags)), real=True)
        response = np.exp(2j * np.pi * np.outer(fft.rfftfreq(size), self.lags)) @ self.taps
        result = np.empty((len(traces), samples), np.float32)
        for rows in block_ranges(len(traces), size):
            spectrum = fft.rfft(traces[rows.start : rows.stop], size, workers=threads())
            spectrum *= response.astype(np.complex64)
            result[rows.start : rows.stop] = fft.irfft(spectrum, size, workers=threads())[
                :, :samples
            ]
        return result.reshape(*predicted.shape[:-1], -1)
