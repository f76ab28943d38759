"""Where long work keeps its large arrays and its progress: in memory, or in a folder."""

import errno
import fcntl
import hashlib
import json
import math
import os
import shutil
import weakref
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from demultiple.cube import Array
from demultiple.errors import ClusterError, InputError
from demultiple.io.files import atomic_write
from demultiple.runtime import note, track

__all__: list[str] = []

VERSION = 1
Value = TypeVar("Value")
Work = Callable[[range], None]
# Does some work on each piece, and yields as each is done, in their order.
Spread = Callable[[Work, list[range]], Iterator[None]]


class DiskArray:
    """An array in a file, indexed by whole numbers and then one slice.

    It is read and written, not mapped: a map's pages would count as the process's own memory.
    A pickled one opens the same file, as one of several that `share` it.
    """

    def __init__(
        self, path: Path, shape: tuple[int, ...], dtype: DTypeLike, share: bool = False
    ) -> None:
        self._path, self.shape, self.dtype, self._share = path, shape, np.dtype(dtype), share
        self._file = os.open(path, os.O_RDWR | (0 if share else os.O_CREAT), 0o666)
        weakref.finalize(self, os.close, self._file)

    def __reduce__(self) -> tuple[Any, ...]:
        return DiskArray, (self._path, self.shape, self.dtype, True)

    def _lock(self, how: int, length: int, place: int) -> None:
        """Unless their bytes are locked, NFS writes whole pages, and with them a neighbour's."""
        if self._share:
            with suppress(OSError):
                fcntl.lockf(self._file, how, length, place)

    def _locate(self, index: Any) -> tuple[int, tuple[int, ...]]:
        *numbers, rows = index if isinstance(index, tuple) else (index,)
        start, stop, _ = rows.indices(self.shape[len(numbers)])
        inner = self.shape[len(numbers) + 1 :]
        first = np.ravel_multi_index((*numbers, start), self.shape[: len(numbers) + 1])
        return int(first) * math.prod(inner) * self.dtype.itemsize, (stop - start, *inner)

    def __getitem__(self, index: Any) -> Array:
        place, shape = self._locate(index)
        values = np.zeros(shape, self.dtype)
        rest = values.reshape(-1).view(np.uint8).data
        # What was never written lies past the file's end, and stays zero.
        while rest and (count := os.preadv(self._file, [rest], place)):
            rest, place = rest[count:], place + count
        return values

    def __setitem__(self, index: Any, values: Array) -> None:
        place, shape = self._locate(index)
        rest = (
            np.ascontiguousarray(values, self.dtype).reshape(shape).reshape(-1).view(np.uint8).data
        )
        span = len(rest), place
        self._lock(fcntl.LOCK_EX, *span)
        while rest:
            count = os.pwrite(self._file, rest, place)
            rest, place = rest[count:], place + count
        self._lock(fcntl.LOCK_UN, *span)


Stored = Array | DiskArray


class Scratch:
    """Keeps everything in memory."""

    def __init__(self) -> None:
        self._facts: dict[str, Any] = {}
        self._spread: Spread = map
        self._arrays: dict[str, Array] = {}

    def array(self, name: str, shape: tuple[int, ...], dtype: DTypeLike = np.float32) -> Stored:
        """Return the array of that name, which starts as zeros."""
        if name not in self._arrays:
            self._arrays[name] = np.zeros(shape, dtype)
        return self._arrays[name]

    def discard(self, prefix: str) -> None:
        """Free the arrays whose names begin so, and forget the work that filled them."""
        self._arrays = {k: v for k, v in self._arrays.items() if not k.startswith(prefix)}
        self._facts = {k: v for k, v in self._facts.items() if not k.startswith(prefix)}

    def remember(self, name: str, value: Any) -> None:
        """Note some progress, or a result, that JSON can hold."""
        self._facts[name] = value

    def recall(self, name: str) -> Any:
        """Return what was remembered, or None."""
        return self._facts.get(name)

    def once(self, name: str, work: Callable[[], Value]) -> Value:
        """Do some work, unless an earlier run did."""
        if name not in self._facts:
            self.remember(name, work())
        return self._facts[name]

    def each(self, name: str, total: int, step: int, label: str, work: Work) -> None:
        """Work on the ranges up to `total` that no run has finished yet.

        The work may be done on other machines, in any order and more than once. So it must be fit
        to pickle, and change nothing but its own part of a scratch array.
        """
        starts = range(self._facts.get(name, 0), total, step)
        pieces = [range(start, min(start + step, total)) for start in starts]
        for piece, _ in zip(track(pieces, label), self._spread(work, pieces), strict=True):
            self.remember(name, piece.stop)


class _Folder(Scratch):
    def __init__(self, path: Path, facts: dict[str, Any], spread: Spread) -> None:
        self._path, self._facts, self._spread = path, facts, spread

    def __reduce__(self) -> tuple[Any, ...]:
        """Progress is for the run itself to keep, not for its workers."""
        return Scratch, ()

    def array(self, name: str, shape: tuple[int, ...], dtype: DTypeLike = np.float32) -> Stored:
        path = self._path / f"{name}.samples"
        stored = DiskArray(path.absolute(), shape, dtype)
        needed = math.prod(shape) * np.dtype(dtype).itemsize - path.stat().st_size
        if needed > (free := shutil.disk_usage(path).free):
            raise OSError(
                errno.ENOSPC,
                f"The next scratch file needs {needed / 1e9:.1f} GB, and {free / 1e9:.1f} are free",
                str(self._path),
            )
        return stored

    def discard(self, prefix: str) -> None:
        self._facts = {k: v for k, v in self._facts.items() if not k.startswith(prefix)}
        self._save()
        for file in self._path.glob(f"{prefix}*.samples"):
            file.unlink()

    def remember(self, name: str, value: Any) -> None:
        super().remember(name, value)
        self._save()

    def _save(self) -> None:
        with atomic_write(self._path / "progress.json") as file:
            file.write(json.dumps(self._facts).encode())


@cache
def code_digest() -> str:
    """Identify the whole library, as this process first found it."""
    code = b"".join(file.read_bytes() for file in sorted(Path(__file__).parents[1].rglob("*.py")))
    return hashlib.sha256(code).hexdigest()


@contextmanager
def scratch_folder(path: Path, run: str, spread: Spread = map) -> Iterator[Scratch]:
    """Work in a folder, going on from what the same `run` and code left there.

    The folder goes when the work ends or its input is refused, and stays after a kill, a full
    disk or a cluster's failure.
    """
    identity = [VERSION, run, code_digest()]
    path.mkdir(exist_ok=True)
    progress = path / "progress.json"

    def ours() -> list[Path]:
        return [
            *path.glob("*.samples"),
            *path.glob(".progress.json.*.partial"),
            *path.glob(progress.name),
        ]

    with ExitStack() as files:
        files.callback(os.close, lock := os.open(path, os.O_RDONLY))
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"Another run is using {path}.", "Wait for it, or give scratch=."
            ) from None
        except OSError:
            pass  # some network file systems have no locks
        try:
            facts = dict(json.loads(progress.read_bytes()))
        except (FileNotFoundError, ValueError, TypeError):
            facts = {}
        known = ours() if "run" in facts else path.glob(".*.partial")
        if set(path.iterdir()) - {*known, *path.glob(".nfs*")}:
            raise InputError(f"{path} holds other files.", "Give scratch= a new or empty folder.")
        if facts.get("run") == identity:
            note(f"An earlier run is resumed from {path}.")
        else:
            for old in path.glob("*.samples"):
                old.unlink()
            facts = {}
        scratch, finished = _Folder(path, facts, spread), False
        scratch.remember("run", identity)
        try:
            yield scratch
            finished = True
        except InputError as error:
            finished = not isinstance(error, ClusterError)
            raise
        finally:
            if finished:
                for file in ours():
                    file.unlink()
                # NFS keeps a file that is still open somewhere, under another name.
                with suppress(OSError):
                    path.rmdir()
