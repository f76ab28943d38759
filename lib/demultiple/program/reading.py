"""The keys that override how the samples of a SEG-Y or SU file are read."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from demultiple.io.segy import TraceFile, open_traces

__all__: list[str] = []

Layered = Annotated[bool | None, "predict each shot from itself; if absent, when shots are too few"]


@dataclass(frozen=True)
class Reading:
    dt: Annotated[float | None, "sample interval in s; the headers' if absent"] = None
    floats: Annotated[Literal["ibm", "ieee"] | None, "kind of floats; detected if absent"] = None
    partial: Annotated[bool, "use the whole traces of a file that is cut short"] = False

    def open(self, path: Path) -> AbstractContextManager[TraceFile]:
        return open_traces(path, dt=self.dt, floats=self.floats, partial=self.partial)
