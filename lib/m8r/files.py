"""RSF files that are read and written a trace or a gather at a time."""

import atexit
import builtins
import math
import os
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from demultiple.cube import Array, Header
from demultiple.errors import InputError
from demultiple.io import rsf, rsf_header
from demultiple.program.terminal import BAD_INPUT
from m8r.values import Par, Values

__all__: list[str] = []

Int = builtins.int


class _File(Values):
    _keys: dict[str, str]
    _name: str

    @property
    def _header(self) -> Header:
        return rsf_header.from_keys(self._keys, self._name)

    @property
    def type(self) -> str:
        """'float', 'int', 'complex', ..."""
        return rsf_header.type_name(self._header.dtype)

    def shape(self) -> tuple[Int, ...]:
        """Return NumPy's shape of the whole file, slowest axis first."""
        header = self._header
        return header.shape[-header.ndim :]

    def size(self, dim: Int = 0) -> Int:
        """Return the number of samples (`dim=0`), traces (1), gathers (2), ..."""
        return math.prod(axis.n for axis in self._header.axes[dim:])

    def axis(self, number: Int) -> dict[str, Any]:
        """Return an axis's n, o and d, its label as l and its unit as u."""
        axis = self._header.axis(number)
        return {"n": axis.n, "o": axis.o, "d": axis.d, "l": axis.label, "u": axis.unit}


class Input(_File):
    """Standard input, or the file that the key `tag` names, or the file called `tag`."""

    first: ClassVar["Input | None"] = None

    def __init__(self, tag: str = "in") -> None:
        self._stream = rsf.open_stdin() if tag == "in" else rsf.open_stream(Par().string(tag, tag))
        self._name, self._unread = self._stream.name, self._stream.size
        self._keys = rsf_header.to_keys(self._stream)
        self._keys["data_format"] = f"native_{rsf_header.type_name(self._stream.dtype)}"
        Input.first = Input.first or self

    def read(self, data: Array | None = None, shape: tuple[Int, ...] | None = None) -> Array:
        """Fill `data` with the next samples, or return them in `shape`, or return them all."""
        if data is None:
            data = np.empty(shape or self.shape(), self._stream.dtype)
        if data.size > self._unread:
            raise InputError(
                f"{data.size:,} samples are asked of {self._name}, with {self._unread:,} left.",
                "Take the sizes from its header, with int('n1') and size(1).",
            )
        self._unread -= data.size
        data[...] = self._stream.read(data.size).reshape(data.shape)
        return data

    def close(self) -> None:
        self._stream.close()


class Output(_File):
    """Standard output, or a file named as for `Input`. Its header starts as the first input's.

    A named file appears when its last sample is written. Ending before that is an error.
    """

    def __init__(self, tag: str = "out", src: Input | None = None) -> None:
        self._path = None if tag == "out" else Path(Par().string(tag, tag))
        self._name = str(self._path or "standard output")
        like = src or Input.first
        self._keys = dict(like._keys) if like else {}
        self._open = ExitStack()
        self._writer: rsf.Writer | None = None

    def put(self, key: str, value: Any) -> None:
        if self._writer:
            raise InputError(
                f"{key}= is put after samples were written to {self._name}.",
                "Complete the header before the first write.",
            )
        self._keys[key] = str(value)

    def putaxis(self, axis: dict[str, Any], number: Int) -> None:
        for short, value in axis.items():
            self.put({"l": "label", "u": "unit"}.get(short, short) + str(number), value)

    def settype(self, type: str) -> None:
        self.put("data_format", f"native_{type}")

    def write(self, data: Array) -> None:
        if not self._writer:
            if "n1" not in self._keys:
                self._keys |= {f"n{i}": str(n) for i, n in enumerate(np.shape(data)[::-1], 1)}
            self._writer = self._open.enter_context(rsf.writing(self._path, self._header))
            atexit.register(self._close_at_exit)
        whole = self._writer.header.size
        if self._writer.count + np.size(data) > whole:
            raise InputError(
                f"More than the {whole:,} samples of its header are written to {self._name}.",
                "Set the sizes with put() before the first write.",
            )
        self._writer.write(data)
        if self._writer.count == whole:
            self.close()

    def close(self) -> None:
        self._open.close()

    def _close_at_exit(self) -> None:
        try:
            self.close()
        except InputError as error:
            sys.stderr.write(f"{Path(sys.argv[0]).name}: {error}\n")
            os._exit(BAD_INPUT)  # an exit handler has no other way to set the status
