"""The first two stages: read a line from a file or from arrays, and find its geometry."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np

from demultiple.cube import Array, Axis
from demultiple.io.segy import TraceFile, live_traces, open_traces
from demultiple.io.segy_layout import IBM
from demultiple.process.keys import GeometryKeys
from demultiple.process.recording import Recording, check_time_axis, counted_along
from demultiple.survey.geometry import Geometry
from demultiple.survey.headers import geometry_of, require_shots

__all__: list[str] = []


def read_line(file: TraceFile, keys: GeometryKeys) -> Recording:
    """Find a file's live traces, and place them by their headers."""
    live, time = live_traces(file.peaks, file.name), file.time
    feet = file.layout.feet if keys.feet is None else keys.feet
    geometry = geometry_of(file.headers[live], file.name, feet=feet, shot_spacing=keys.shot_spacing)
    lags = np.rint((time.o - file.delays[live]) / time.d).clip(-time.n, time.n).astype(int)
    if keys.start is not None:
        time, lags = replace(time, o=keys.start), 0 * lags
    check_time_axis(time)
    places = np.flatnonzero(live)
    return Recording(
        _Traces(file), file.count, places, geometry, time, lags, *counted_along(geometry)
    )


def line_of_arrays(traces: Array, sources: Array, receivers: Array, time: Axis) -> Recording:
    """Do the same for traces (traces, times), with each one's positions along the line in m."""
    live = live_traces(np.abs(traces).max(axis=1) * np.isfinite(sources + receivers), "the line")
    geometry = Geometry(sources[live], (receivers - sources)[live])
    require_shots(geometry, "The line")
    check_time_axis(time)
    places = np.flatnonzero(live)
    return Recording(
        traces.__getitem__,
        len(traces),
        places,
        geometry,
        time,
        np.zeros(len(places), int),
        *counted_along(geometry),
    )


class _Traces:
    """Reads an open file. Pickled, it reads the file of that name in the same way."""

    def __init__(self, file: TraceFile) -> None:
        self._file = file

    def __call__(self, numbers: Array) -> Array:
        return self._file.read(numbers)

    def __reduce__(self) -> tuple[Any, ...]:
        floats = "ibm" if self._file.layout.format == IBM else "ieee"
        return partial, (_read_again, Path(self._file.name).resolve(), floats)


def _read_again(path: Path, floats: Literal["ibm", "ieee"], numbers: Array) -> Array:
    with open_traces(path, floats=floats, partial=True) as file:
        return file.read(numbers)
