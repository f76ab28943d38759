"""What the stages leave: a line's multiples, how they were found, and the verdict on them."""

from dataclasses import dataclass

import numpy as np

from demultiple.cube import Array
from demultiple.predict.band import Band
from demultiple.predict.iteration import SurfaceOperator, Wavefield
from demultiple.process.assessment import Measures, Verdict
from demultiple.process.edited import EditedLine
from demultiple.process.gathers import Gathers
from demultiple.process.recording import each_shifted
from demultiple.survey.grid import Grid

__all__: list[str] = []


@dataclass(frozen=True)
class Separation:
    """`multiples` and the `predicted` ones before any local subtraction are at the scale of
    `line.prepared`. The trace U-net makes no prediction of the whole line."""

    line: EditedLine
    grid: Grid
    band: Band
    field: Wavefield
    operator: SurfaceOperator
    predicted: Gathers | None
    subtraction: str
    multiples: Gathers
    measures: Measures
    verdict: Verdict
    warnings: list[str]

    def of_shots(self, shots: range) -> Array:
        """Return the multiples in `line.recording.read(grid.traces_of(shots))`."""
        return self.line.restored(self.grid.traces_of(shots), self.multiples.of_shots(shots))

    def in_input(self, places: Array, gathers: Gathers | None = None) -> Array:
        """Return the multiples, or other `gathers`, for traces by their place in the input.

        They are at each trace's own scale, and on its own time axis.
        """
        recording = self.line.recording
        result = np.zeros((len(places), recording.time.n), np.float32)
        numbers = np.searchsorted(recording.places, places).clip(max=len(recording.places) - 1)
        if (live := recording.places[numbers] == places).any():
            own = numbers[live]
            found = self.line.restored(own, (gathers or self.multiples).of_traces(own))
            result[live] = each_shifted(found, -recording.lags[own])
        return result
