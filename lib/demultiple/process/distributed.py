"""Spreading the pieces of a line's stages over a cluster, which shares the scratch folder."""

import itertools
import pickle
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from demultiple.cluster import remote
from demultiple.cluster.connection import check_address, connected
from demultiple.errors import ClusterError, InputError
from demultiple.io.scratch import Spread, Work, code_digest

__all__: list[str] = []


def check_spreadable(address: str | None, line: Path) -> None:
    if address is not None:
        check_address(address)
        if line.exists() and not line.is_file():
            raise InputError(f"Workers cannot read {line}, which is no file.", "Save it as one.")


@contextmanager
def spread_over(address: str | None, local_workers: int, folder: Path) -> Iterator[Spread]:
    """Yield what does the pieces of a stage whose scratch files are in `folder`."""
    if address is None:
        yield map
        return
    with connected(address, local_workers) as cluster:
        from distributed.protocol.pickle import dumps

        numbers = itertools.count()

        def spread(work: Work, pieces: list[range]) -> Iterator[None]:
            # A task of its own, so that it is sent once, and made again if its worker dies.
            stage = cluster.submit("stage", bytes, dumps(work))
            # Dask would heap the pieces where that result is, and time them by the last stage's.
            label, slots = f"piece{next(numbers)}", itertools.cycle(cluster.slots() or [""])
            shared = code_digest(), folder.absolute()
            futures = [
                cluster.submit(label, _piece, stage, piece, *shared, near=next(slots) or None)
                for piece in pieces
            ]
            yield from map(cluster.result, futures)
            # Opening them again makes NFS drop the pages that it holds.
            remote.stamps(folder.glob("*.samples"))

        yield spread


def _piece(stage: bytes, piece: range, code: str, folder: Path) -> None:
    if code != code_digest():
        raise ClusterError(
            "demultiple has changed since a worker loaded it.", "Start the workers again."
        )
    remote.require_folder(folder.parent)
    # From the connection that Dask's own pickles come by, never from a file.
    pickle.loads(stage)(piece)  # noqa: S301
