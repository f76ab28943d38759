"""A line of image sources over a dipping sea floor, with headers to spoil as archives do."""

import io
import struct
from dataclasses import dataclass

import numpy as np

from demultiple.io.segy import TraceFile
from demultiple.io.trace_headers import header_type
from demultiple.process.keys import GeometryKeys
from demultiple.process.reading import read_line
from helpers import ricker

DT, SAMPLES = 0.004, 220
ORIGIN = 450_000 + 6_700_000j


def echoes(sources, receivers, dip=4.0, depth=200.0, direct=0.0):
    """Return traces (traces, times) at positions along + i aside in m. The wavelet is late."""
    times, angle = DT * np.arange(SAMPLES) - 0.05, np.radians(dip)
    apex = depth / np.tan(angle) if dip else 1e7
    angle = angle or depth / apex

    def event(order):
        image = (sources.real + apex) * np.exp(2j * order * angle)
        path = np.hypot(np.abs(image - receivers.real - apex), (sources - receivers).imag)[:, None]
        return ricker(times - path / 1500, 30) / (path + 10)

    return (direct * event(0) + 0.4 * event(1) - 0.16 * event(2)).astype("f4")


@dataclass
class Survey:
    """True positions, along + i aside in m, with the traces and header fields that go with them."""

    sources: np.ndarray
    receivers: np.ndarray
    traces: np.ndarray
    fields: dict

    @classmethod
    def at(cls, sources, receivers, **earth):
        """Take positions that broadcast to (shots, channels)."""
        shot, channel = np.indices(np.shape(receivers)).reshape(2, -1)
        sources, receivers = (x.ravel() + 0j for x in np.broadcast_arrays(sources, receivers))
        fields = {"fldr": 1001 + shot, "tracf": 1 + channel, "offset": np.abs(receivers - sources)}
        return cls(sources, receivers, echoes(sources, receivers, **earth), fields).mapped()

    @classmethod
    def towed(cls, shots=40, channels=24, step=25.0, near=100.0, group=12.5, **earth):
        sources = step * np.arange(shots)[:, None]
        return cls.at(sources, sources - near - group * np.arange(channels), **earth)

    def mapped(self, azimuth=0.0, scalar=-100, unit=1.0, origin=ORIGIN):
        factor = (-scalar if scalar < 0 else 1 / max(scalar, 1)) / unit
        for name, points in ("s", self.sources), ("g", self.receivers):
            points = factor * (origin + points * np.exp(1j * np.radians(azimuth)))
            self.fields |= {f"{name}x": points.real, f"{name}y": points.imag}
        self.fields["scalco"] = np.full(len(self.sources), scalar)
        return self

    def without(self, names):
        self.fields = {key: x for key, x in self.fields.items() if key not in names.split()}
        return self

    def keep(self, rows):
        fields = {key: values[rows] for key, values in self.fields.items()}
        return Survey(self.sources[rows], self.receivers[rows], self.traces[rows], fields)

    def shuffled(self):
        return self.keep(np.random.default_rng(0).permutation(len(self.sources)))

    def content(self, order=">", measurement=1):
        kind = [("header", header_type(order)), ("samples", f"{order}f4", SAMPLES)]
        records, front = np.zeros(len(self.sources), kind), bytearray(b"@" * 3200 + bytes(400))
        for key, values in (self.fields | {"ns": SAMPLES, "dt": 1e6 * DT}).items():
            records["header"][key] = np.rint(values)
        records["samples"] = self.traces
        struct.pack_into(f"{order}5H", front, 3216, round(1e6 * DT), 0, SAMPLES, 0, 5)
        struct.pack_into(f"{order}H", front, 3254, measurement)
        return bytes(front) + records.tobytes()

    def read(self, order=">", measurement=1, **keys):
        file = TraceFile(io.BytesIO(self.content(order, measurement)), "line.sgy")
        return read_line(file, GeometryKeys(**keys))

    def errors(self, recording, along=None):
        """Return how far sources and offsets are from the truth, but for a shift and a mirror."""
        geometry, places = recording.geometry, recording.places
        along = (self.sources.real if along is None else along)[places]
        cable = (self.receivers - self.sources)[places]
        offsets = np.copysign(np.abs(cable), cable.real)
        side = np.sign(geometry.offsets @ offsets)
        sources = side * geometry.sources - along
        return sources - sources.mean(), side * geometry.offsets - offsets

    def error(self, recording=None, **keys):
        """Return the largest error in m, when all traces are placed."""
        recording = recording or self.read(**keys)
        assert np.array_equal(recording.places, np.flatnonzero(self.traces.any(axis=1)))
        return np.abs(self.errors(recording)).max()
