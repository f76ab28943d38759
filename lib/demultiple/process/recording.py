"""A marine line as it was recorded: its live traces, their positions and their time axis."""

from dataclasses import dataclass

import numpy as np

from demultiple.cube import Array, Axis
from demultiple.errors import InputError
from demultiple.sampling import shifted
from demultiple.survey.channels import channels_by_offset
from demultiple.survey.geometry import Geometry
from demultiple.survey.grid import Read
from demultiple.survey.groups import labelled

__all__: list[str] = []

FEWEST_SAMPLES, MOST_SAMPLES = 32, 65_535


@dataclass(frozen=True)
class Recording:
    """The result of the stages that read a line and find its geometry.

    `source` reads traces by their place in the input. Only those at `places`, which is sorted, are
    live. Every later stage numbers the traces among these, and so does each array here.
    """

    source: Read
    count: int  # of all the input's traces
    places: Array
    geometry: Geometry
    time: Axis
    lags: Array  # samples by which each trace starts before `time`
    shot_numbers: Array  # as the user knows them
    channels: Array  # likewise; a channel is one hydrophone group, all along the line
    # Map positions, east + i north in m, for the report
    source_map: Array | None = None
    receiver_map: Array | None = None
    # In m below the sea surface, where the headers give them
    source_depth: float | None = None
    cable_depth: float | None = None

    def read(self, numbers: Array) -> Array:
        """Return some live traces, as (traces, times) on the common time axis."""
        return each_shifted(np.array(self.source(self.places[numbers])), self.lags[numbers])


def counted_along(geometry: Geometry) -> tuple[Array, Array]:
    """Number the shots along the line and the channels along the cable, from 1.

    Channels are counted in group intervals, so a dead trace does not renumber those behind it.
    """
    return labelled(geometry.sources) + 1, channels_by_offset(geometry)


def check_time_axis(time: Axis) -> None:
    if not 0 < time.d < 0.1 or abs(time.o) > 3 * time.n * time.d + 10:
        raise InputError(
            f"The samples are {time.d:g} s apart from {time.o:g} s, unlike any marine line's.",
            "Check the headers, and give dt= and start= in seconds.",
        )
    if not FEWEST_SAMPLES <= time.n <= MOST_SAMPLES:
        raise InputError(
            f"The traces have {time.n:,} samples.",
            f"Give traces of {FEWEST_SAMPLES} to {MOST_SAMPLES:,} samples.",
        )


def each_shifted(traces: Array, lags: Array) -> Array:
    """Move each trace earlier by its own whole number of samples, in place."""
    for lag in np.unique(lags[lags != 0]):
        traces[lags == lag] = shifted(traces[lags == lag], int(lag), traces.shape[1])
    return traces
