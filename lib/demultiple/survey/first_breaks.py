"""What a few shots' first arrivals say about their geometry."""

from dataclasses import dataclass

import numpy as np

from demultiple.cube import Array, Axis
from demultiple.measure.arrivals import first_arrivals
from demultiple.survey.grid import Read
from demultiple.survey.groups import members, some_of

__all__: list[str] = []

EXAMINED_SHOTS, EXAMINED_CHANNELS = 9, 48
SWELL = 6.0  # Hz


@dataclass(frozen=True)
class Probe:
    """Reads a few traces, to test a geometry on them."""

    read: Read
    time: Axis

    def among(self, traces: Array) -> "Probe":
        return Probe(lambda numbers: self.read(traces[numbers]), self.time)

    def traces(self, numbers: Array) -> Array:
        """Return traces (traces, times) without swell, each with unit energy."""
        traces, count = self.read(numbers).astype(float), self.time.n
        # Mirrored, a trace has no jump at its ends to ring.
        spectra = np.fft.rfft(np.hstack([traces, traces[:, ::-1]]))
        spectra *= 1 - np.exp(-((np.fft.rfftfreq(2 * count, self.time.d) / SWELL) ** 4))
        traces = np.fft.irfft(spectra)[:, :count]
        norms = np.linalg.norm(traces, axis=1, keepdims=True)
        return (traces / np.where(norms > 0, norms, 1)).astype(np.float32)


def _picks(probe: Probe, shots: Array, along: Array, share: float) -> list[tuple[Array, Array]]:
    """Return sorted places `along` the cable and first arrivals in s, on a share of some shots."""
    picks = []
    for gather in some_of(members(shots), EXAMINED_SHOTS):
        gather = gather[np.isfinite(along[gather])]
        gather = gather[np.argsort(along[gather])][: max(8, round(share * len(gather)))]
        gather = gather[:: len(gather) // EXAMINED_CHANNELS + 1]
        if len(gather) > 1:
            samples = first_arrivals(probe.traces(gather))
            picks.append((along[gather].astype(float), probe.time.o + probe.time.d * samples))
    return picks


def moveout_speed(probe: Probe, shots: Array, offsets: Array) -> float:
    """Return v in m/s of t² = t0² + x² / v², on the nearer half of the cable.

    It is the water's for the direct wave and the sea floor, and infinite without moveout.
    """
    slopes = []
    for x, t in _picks(probe, shots, np.abs(offsets), 0.5):
        lag = len(x) // 2
        rise, run = t[lag:] ** 2 - t[:-lag] ** 2, x[lag:] ** 2 - x[:-lag] ** 2
        slopes += list(rise[run > 0] / run[run > 0])
    slope = np.median(slopes) if slopes else 0.0
    return float(slope**-0.5) if slope > 0 else np.inf


def lateness(probe: Probe, shots: Array, along: Array) -> float:
    """Return 1 if the first arrivals always come later `along` the cable, and -1 if earlier."""
    signs = [
        np.sign(t[lag:] - t[:-lag])
        for _, t in _picks(probe, shots, along, 1.0)
        for lag in {max(1, len(t) // 6), len(t) // 2}
    ]
    return float(np.concatenate(signs).mean()) if signs else 0.0
