"""The fields of the trace headers that place a trace, at the standard's bytes or at others."""

import re
from dataclasses import dataclass, replace

import numpy as np

from demultiple.cube import Array
from demultiple.errors import InputError, suggestion
from demultiple.io import trace_headers
from demultiple.survey.first_breaks import Probe

__all__: list[str] = []

# Integers by name, with an entry a trace.
Fields = dict[str, Array]

NAMES = (
    *("fldr", "ep", "tracf", "cdp", "offset"),
    *("scalco", "counit", "sx", "sy", "gx", "gy"),
    *("scalel", "sdepth", "selev", "gelev"),
)
SHALLOWEST, DEEPEST_SOURCE, DEEPEST_CABLE = 1.0, 30.0, 60.0  # m


@dataclass(frozen=True)
class Headers:
    """A file's live traces before they are placed. Arrays have an entry a trace."""

    name: str
    fields: Fields
    places: Array  # among all the file's traces
    slots: Array  # among those of hydrophone groups, live or dead
    all_channels: Array  # the channel numbers of all of those
    metres: float  # in the file's unit of length
    probe: Probe

    @property
    def offsets(self) -> Array:
        """The offset field, in m."""
        return self.metres * self.fields["offset"]

    def select(self, keep: Array) -> "Headers":
        if keep.all():
            return self
        return replace(
            self,
            fields={name: values[keep] for name, values in self.fields.items()},
            places=self.places[keep],
            slots=self.slots[keep],
            probe=self.probe.among(np.flatnonzero(keep)),
        )


def header_fields(headers: Array, order: str, moved: str | None) -> Fields:
    """Return the fields of structured `headers`, from a file of byte order '<' or '>'.

    `moved` is the key headers=: name:byte or name:byte:width, with bytes counted from 1. Byte 0
    blanks a field.
    """
    fields = {name: headers[name] for name in NAMES}
    for entry in moved.split(",") if moved else []:
        if not (match := re.fullmatch(r"(\w+):(\d{1,9})(?::([24]))?", entry.strip())):
            raise InputError(
                f"headers={moved} is not understood at '{entry}'.",
                "Give names and first bytes, as in headers=sx:181,sy:185, or with a width of 2 or "
                "4 bytes, as in tracf:233:2.",
            )
        name, byte = match[1].lower(), int(match[2])
        if name not in NAMES:
            raise InputError(
                f"headers= names {name}, which does not place a trace.",
                f"{suggestion(name, NAMES)}The fields are {', '.join(NAMES)}.",
            )
        width = int(match[3] or headers[name].itemsize)
        if byte + width - 1 > trace_headers.BYTES:
            raise InputError(
                f"headers= puts {name} in bytes {byte}-{byte + width - 1}, but a trace header has "
                f"{trace_headers.BYTES}.",
                "Give the field's first byte, counted from 1 within the trace header.",
            )
        if byte:
            # In the file's own byte order, which the headers need not have kept
            stored, kind = trace_headers.header_type(order), np.dtype(f"{order}i{width}")
            parts = np.array_split(headers, len(headers) // 50_000 + 1)
            fields[name] = np.concatenate(
                [part.astype(stored).getfield(kind, byte - 1).copy() for part in parts]
            )
        else:
            fields[name] = np.zeros(len(headers), np.int8)
    return fields


def varies(values: Array) -> bool:
    return bool(values.min() != values.max())


def tow_depths(fields: Fields, metres: float) -> tuple[float | None, float | None]:
    """Return the depths of the source and the cable in m, each if it is a plausible one."""

    def depth(name: str, deepest: float) -> float | None:
        value = metres * np.median(np.abs(trace_headers.scaled(fields[name], fields["scalel"])))
        return float(value) if SHALLOWEST <= value <= deepest else None

    source = depth("sdepth", DEEPEST_SOURCE) or depth("selev", DEEPEST_SOURCE)
    return source, depth("gelev", DEEPEST_CABLE)
