"""The row of stages that takes an edited line to its multiples. A later run can take each up."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import get_args

import numpy as np

from demultiple.cube import Array
from demultiple.devices import find_device
from demultiple.errors import InputError, require_positive, suggestion
from demultiple.io.scratch import Scratch
from demultiple.predict.band import Band, live_band
from demultiple.predict.estimation import Hints
from demultiple.predict.iteration import SurfaceOperator, Wavefield, predict_multiples
from demultiple.predict.line_operator import find_dips, find_operator, rough_delay
from demultiple.predict.plan import Settings
from demultiple.predict.trial import sample_of
from demultiple.process.editing import EditedLine
from demultiple.process.gathers import Gathers, store_gathers
from demultiple.process.memory import shots_within
from demultiple.process.recording import each_shifted
from demultiple.process.subtractors import (
    SHOTS_AT_ONCE,
    SUBTRACTORS,
    Method,
    Sample,
    Shots,
    Subtractor,
)
from demultiple.survey.grid import Grid
from demultiple.survey.regularisation import regularise

__all__: list[str] = []


@dataclass(frozen=True)
class Choices:
    """`examples` is the number of shots that teach the trace U-net. `memory` is in GB."""

    srme: Settings = field(default_factory=Settings)
    method: Method = "auto"
    epochs: int | None = None
    examples: int = 20
    memory: float | None = None
    device: str = "cpu"

    def __post_init__(self) -> None:
        require_positive(epochs=self.epochs, examples=self.examples, memory=self.memory)
        if self.method not in (known := get_args(Method)):
            raise InputError(
                f"There is no method {self.method}.",
                f"{suggestion(self.method, known)}They are {', '.join(known)}.",
            )


@dataclass(frozen=True)
class Separation:
    """A line with its multiples, which are at the scale of `line.prepared`."""

    line: EditedLine
    grid: Grid
    band: Band
    field: Wavefield
    operator: SurfaceOperator
    subtraction: str
    multiples: Gathers

    def of_shots(self, shots: range) -> Array:
        """Return the multiples in `line.recording.read(grid.traces_of(shots))`."""
        return self.line.restored(self.grid.traces_of(shots), self.multiples.of_shots(shots))

    def in_input(self, places: Array) -> Array:
        """Return the multiples of traces by their place in the input, on their own time axes."""
        recording = self.line.recording
        result = np.zeros((len(places), recording.time.n), np.float32)
        numbers = np.searchsorted(recording.places, places).clip(max=len(recording.places) - 1)
        if (live := recording.places[numbers] == places).any():
            found = self.line.restored(numbers[live], self.multiples.of_traces(numbers[live]))
            result[live] = each_shifted(found, -recording.lags[numbers[live]])
        return result


def separate_line(line: EditedLine, grid: Grid, choices: Choices, scratch: Scratch) -> Separation:
    step = shots_within(grid, choices.memory)
    settings, time = choices.srme, grid.time
    if choices.device != "cpu":  # refused now, not after the line has been gridded
        find_device(choices.device)
    sample = _operator_sample(grid)
    band = live_band(
        line.prepared(np.concatenate([grid.usable_traces(s[0]) for s in sample])), time.d
    )
    dips = None
    if grid.layered:
        dips = find_dips(line.prepared, grid, band, settings.dip, line.sea_floor_times, scratch)
    delay = scratch.once(
        "delay", lambda: rough_delay(line.prepared, grid, band, settings, sample, dips)
    )
    regular = regularise(
        line.prepared, grid, delay, settings.fill, 1 / band.centre, band.high, scratch
    )
    regular = replace(regular, dips=dips)
    field, operator = find_operator(
        regular, band, sample, settings, _hints(line, choices.method), scratch, choices.device
    )
    predict = partial(predict_multiples, field, operator)
    period = 1 / band.centre / time.d

    def subtractor(method: str, predict: Callable[[range], Array], size: int) -> Subtractor:
        groups = [_paired(line, grid, each, predict) for each in sample_of(len(grid.shots), size)]
        return SUBTRACTORS[method](
            Sample(groups, period, operator.local, choices.epochs, choices.device)
        )

    if choices.method == "trace-unet":
        from demultiple.process.few_shots import learn_from_few

        teacher = _subtracting(line, grid, predict, subtractor("auto", predict, 1))
        learnt, words = learn_from_few(
            line, grid, teacher, choices.examples, choices.epochs, choices.device
        )
        found = store_gathers(
            scratch, "learned", "Applying the network", grid, SHOTS_AT_ONCE, learnt
        )
        return Separation(line, grid, band, field, operator, words, found)

    found = store_gathers(scratch, "predicted", "Predicting", grid, step, predict)
    chosen = subtractor(choices.method, found.of_shots, SHOTS_AT_ONCE)
    if chosen.match:
        subtract = _subtracting(line, grid, found.of_shots, chosen)
        found = store_gathers(scratch, "subtracted", "Subtracting", grid, SHOTS_AT_ONCE, subtract)
    return Separation(line, grid, band, field, operator, chosen.description, found)


def _operator_sample(grid: Grid) -> list[range]:
    """Return single shots from all along the line, but for bad ones and those of the run-in."""
    sources, offsets = grid.sources, grid.geometry.offsets
    good = np.array([grid.usable[shot].mean() > 0.5 for shot in grid.shots])
    inner = (sources + offsets.min() / 2 >= sources[0]) & (
        sources + offsets.max() / 2 <= sources[-1]
    )
    for wanted in good & inner & (not grid.layered), good, np.ones_like(good):
        if len(shots := np.flatnonzero(wanted).tolist()) >= min(len(good), 8) / 2:
            break
    return [range(shots[each[0]], shots[each[0]] + 1) for each in sample_of(len(shots), 1)]


def _hints(line: EditedLine, method: Method) -> Hints:
    return Hints(
        line.sea_floor_times,
        (line.recording.source_depth, line.recording.cable_depth),
        line.suspected_tpow,
        method != "srme",
    )


def _paired(line: EditedLine, grid: Grid, shots: range, predict: Callable[[range], Array]) -> Shots:
    cuts = np.cumsum([len(grid.shots[shot]) for shot in shots[:-1]], dtype=int)
    numbers, multiples = grid.traces_of(shots), predict(shots)
    # A bad trace says nothing about its multiples.
    data = np.where(grid.usable[numbers, None], line.prepared(numbers), multiples)
    return list(zip(np.split(multiples, cuts), np.split(data, cuts), strict=True))


def _subtracting(
    line: EditedLine, grid: Grid, predict: Callable[[range], Array], subtractor: Subtractor
) -> Callable[[range], Array]:
    """Return the function from some shots to their final multiples."""
    if (match := subtractor.match) is None:
        return predict
    return lambda shots: np.concatenate(match(_paired(line, grid, shots, predict)))
