"""The keys that every subtract_ program has."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from demultiple.cube import Array, Cube
from demultiple.program.keys import Output
from demultiple.runtime import track
from demultiple.subtract.alignment import aligned

__all__: list[str] = []


@dataclass(frozen=True)
class Subtraction:
    model: Annotated[Cube, "predicted multiples of any amplitude, shaped like the data"]
    multiples: Annotated[Output | None, "RSF file for what was removed"] = None
    shift: Annotated[int | None, "samples by which the prediction is late; found if absent"] = None

    def gathers(self, data: Cube) -> tuple[Array, Array]:
        """Return the aligned prediction and the data, as (gathers, traces, times)."""
        return aligned(data, self.model, self.shift)

    def remove(self, data: Cube, found: Array) -> Cube:
        removed = data.like(found.reshape(data.shape))
        if self.multiples:
            self.multiples.write(removed)
        return data.like(data.values - removed.values)

    def by_gather(self, data: Cube, match: Callable[[Array, Array], Array]) -> Cube:
        pairs = track(list(zip(*self.gathers(data), strict=True)), "Matching gathers")
        return self.remove(data, np.array([match(*pair) for pair in pairs]))
