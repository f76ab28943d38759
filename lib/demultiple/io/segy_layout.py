"""Working out from its content how a SEG-Y or SU file is laid out."""

import math
import struct
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from demultiple.errors import InputError
from demultiple.io import trace_headers

__all__: list[str] = []

TEXT_BYTES, FILE_HEADER_BYTES = 3200, 3600
IBM, IEEE = 1, 5
SAMPLE_TYPES = {
    IBM: "u4", 2: "i4", 3: "i2", IEEE: "f4", 6: "f8", 8: "i1",
    9: "i8", 10: "u4", 11: "u2", 12: "u8", 16: "u1",
}  # fmt: skip

# Byte offsets in the file, of fields of the binary header.
INTERVAL, SAMPLES, FORMAT, MEASUREMENT = 3216, 3220, 3224, 3254
LONG_SAMPLES, REVISION, TEXT_COUNT, EXTENSION_COUNT, TRAILER_COUNT = 3268, 3500, 3504, 3506, 3528


@dataclass(frozen=True)
class Layout:
    """`start` is the first trace's byte, and 0 in SU. `interval` is in microseconds, or 0."""

    order: str
    start: int
    samples: int
    interval: int
    format: int
    extensions: int = 0
    trailer: int = 0
    feet: bool = False

    @property
    def record(self) -> np.dtype[np.void]:
        return np.dtype(
            [
                ("header", trace_headers.header_type(self.order)),
                ("extensions", "u1", (self.extensions * trace_headers.BYTES,)),
                ("samples", self.order + SAMPLE_TYPES[self.format], (self.samples,)),
            ]
        )

    @property
    def trace_bytes(self) -> int:
        sample_bytes = np.dtype(SAMPLE_TYPES[self.format]).itemsize
        return trace_headers.BYTES * (1 + self.extensions) + self.samples * sample_bytes

    def count(self, size: int) -> tuple[int, int]:
        """Return the number of whole traces in a file of `size` bytes, and the bytes left over."""
        return divmod(size - self.start - self.trailer, self.trace_bytes)


def detect(file: BinaryIO, size: int, name: str) -> Layout:
    """Recognise SEG-Y or SU in either byte order, whatever the file is called."""
    su = [layout for order in "<>" if (layout := _su_layout(file, size, order))]
    # Some counts, such as 1028, read the same in both orders. Intervals are round numbers.
    su.sort(key=lambda layout: (layout.count(size)[1] > 0, layout.interval % 50 > 0))
    if su and su[0].count(size)[0] > 1 and not su[0].count(size)[1]:
        return su[0]
    if size >= FILE_HEADER_BYTES:
        for order in "><":
            if _field(file, FORMAT, order + "H") in (*SAMPLE_TYPES, 4, 7, 15):
                try:
                    return _segy_layout(file, size, order, name)
                except InputError:
                    if not su:
                        raise
    if su:
        return su[0]
    raise InputError(
        f"{name} ({size:,} bytes) is neither SEG-Y nor SU, or is cut short inside its headers.",
        "Check that it is the right file, and that it is not compressed.",
    )


def _field(file: BinaryIO, offset: int, kind: str) -> Any:
    file.seek(offset)
    size = struct.calcsize(kind)
    return struct.unpack(kind, file.read(size).ljust(size, b"\0"))[0]


def _count_and_interval(file: BinaryIO, trace_start: int, order: str) -> tuple[int, int]:
    return _field(file, trace_start + 114, order + "H"), _field(
        file, trace_start + 116, order + "H"
    )


def _su_layout(file: BinaryIO, size: int, order: str) -> Layout | None:
    """SU has no file header: it is recognised by traces that repeat their length."""
    samples, interval = _count_and_interval(file, 0, order)
    layout = Layout(order, 0, samples, interval, IEEE)
    count, rest = layout.count(size)
    if not samples or not count or (count == 1 and rest < trace_headers.BYTES and rest):
        return None
    headers = count + (rest >= trace_headers.BYTES)
    starts = {index * layout.trace_bytes for index in (1, 2, headers - 1) if index < headers}
    file.seek(0)
    # A blank text header repeats too, but trace headers are mostly zero bytes.
    if file.read(trace_headers.BYTES).count(0) < 16:
        return None
    repeats = all(_count_and_interval(file, start, order)[0] == samples for start in starts)
    return layout if repeats else None


def _segy_layout(file: BinaryIO, size: int, order: str, name: str) -> Layout:
    def field(offset: int, kind: str) -> int:
        return int(_field(file, offset, order + kind))

    code = field(FORMAT, "H")
    if code not in SAMPLE_TYPES:
        raise InputError(
            f"{name} has samples in SEG-Y format {code}, which cannot be read.",
            "Export it again as IEEE or IBM floats.",
        )
    start = _first_trace(file, size, field(TEXT_COUNT, "h"))
    if size <= start:
        raise InputError(f"{name} has its file headers but no traces.", "Copy or export it again.")
    in_trace, interval_in_trace = _count_and_interval(file, start, order)
    in_file = field(SAMPLES, "H")
    counts, extras = [in_file, in_trace], [(0, 0)]
    # Older files may hold anything in revision 2's fields, so they count only if the size agrees.
    if 2 in (field(REVISION, "B"), field(REVISION + 1, "B")):
        counts.insert(0, max(field(LONG_SAMPLES, "i"), 0))
        trailer = TEXT_BYTES * max(field(TRAILER_COUNT, "i"), 0)
        for extensions in field(EXTENSION_COUNT, "i"), field(EXTENSION_COUNT, "h"):
            if 0 <= extensions < 1000 and trailer < size - start:
                extras.insert(0, (extensions, trailer))
    interval = field(INTERVAL, "H")
    if interval and interval_in_trace and interval != interval_in_trace:
        interval = -1
    candidates = [
        Layout(
            order,
            start,
            n,
            interval or interval_in_trace,
            code,
            *extra,
            field(MEASUREMENT, "h") == 2,
        )
        for extra in sorted(extras, reverse=True)
        for n in dict.fromkeys(counts)
        if n
    ]

    def evidence(layout: Layout) -> tuple[bool, bool]:
        second = start + layout.trace_bytes
        repeats = second < size and in_trace == _count_and_interval(file, second, order)[0] != 0
        return not layout.count(size)[1], repeats

    if not candidates:
        raise InputError(
            f"{name} gives no number of samples, in its binary header or its first trace.",
            "Set it in bytes 3221-3222, or export the file again.",
        )
    best = max(candidates, key=evidence)
    if in_file and in_trace and in_file != in_trace and not any(evidence(best)):
        raise InputError(
            f"{name} has {in_file:,} samples a trace by its binary header and {in_trace:,} by its "
            f"first trace, and neither fits its {size:,} bytes.",
            "Copy the file again, or correct the headers.",
        )
    return best


def _first_trace(file: BinaryIO, size: int, declared: int) -> int:
    """Skip extended text headers, which are counted or, for a count of -1, end with a stanza."""
    start = FILE_HEADER_BYTES
    for _ in range(declared if declared >= 0 else math.ceil(size / TEXT_BYTES)):
        file.seek(start)
        block = file.read(TEXT_BYTES)
        # Files from before revision 1 may have junk for a count. Text does not start with zeros
        # and then go on to something else, as a trace header does.
        head = block[: trace_headers.BYTES]
        if len(block) < TEXT_BYTES or b"\0\0" in head.rstrip(b"\0"):
            break
        start += TEXT_BYTES
        texts = (block.decode(code).lower().replace(" ", "") for code in ("latin-1", "cp037"))
        if declared < 0 and any("((seg:endtext))" in text for text in texts):
            break
    return start
