"""A line that is on its grid as recorded, so that gridding it only copies traces.

That is so for a fixed spread or a streamer with a shot at every receiver interval. The table holds
what `Sections.spread` would, as the numbers of the traces instead of their samples.
"""

from dataclasses import dataclass

import numpy as np

from demultiple.cube import Array
from demultiple.sampling import ON_NODE
from demultiple.survey.grid import Grid, Read
from demultiple.survey.sections import Sections

__all__: list[str] = []

# Traces equal their reciprocals if the differences hold this share of the line's energy: -90 dB.
RECIPROCAL = 1e-9
TRACES_AT_ONCE = 64


@dataclass(frozen=True)
class TraceTable:
    """At each of the grid's (nodes, offsets) lies the trace `numbers` times `weights`.

    The numbers count the line's `distinct` traces, whose nodes are `sources` and `receivers`, and
    then those of `near`, (traces, times), which fills the gap at the near offsets. `copies` gives
    that number for every trace of the line.
    """

    numbers: Array
    weights: Array
    distinct: Array
    sources: Array
    receivers: Array
    near: Array
    copies: Array


def trace_table(grid: Grid, read: Read, delay: float) -> TraceTable | None:
    """Return the table, or None if the line must be interpolated.

    `read` gives traces at unit RMS, and `delay` is the wavelet's.
    """
    if not _on_nodes(grid):
        return None
    geometry, half, count = grid.geometry, grid.offset_cells, len(grid.nodes)
    sources, receivers = map(grid.nearest_nodes, (geometry.sources, geometry.receivers))
    cells, traces = receivers - sources, np.arange(len(sources))
    recorded = np.full((count, 2 * half + 1), -1)
    # A trace stands for its reciprocal too, unless that was recorded as well.
    recorded[receivers, half - cells] = traces
    recorded[sources, half + cells] = traces

    # Past its ends, a common-offset section repeats its last trace and fades out.
    present, nodes = recorded >= 0, np.arange(count)[:, None]
    first, last = present.argmax(axis=0), count - 1 - present[::-1].argmax(axis=0)
    live = present.any(axis=0)
    if np.any(live & (present.sum(axis=0) <= last - first)):
        return None
    nearest = np.clip(nodes, first, last)
    weights = (live * grid.fade(np.abs(nodes - nearest))).astype(np.float32)

    twins = np.where(cells < 0, recorded[receivers, half - cells], traces)
    same = twins if _equal_traces(read, twins, grid.time.n) else traces
    distinct, copies = np.unique(same, return_inverse=True)
    numbers = copies[np.take_along_axis(recorded, nearest, 0)]

    near = _near_offsets(grid, read, recorded, delay)
    gap = slice(half - grid.gap + 1, half + grid.gap)
    numbers[:, gap] = len(distinct) + np.arange(len(near)).reshape(-1, count).T
    weights[:, gap] = 1
    return TraceTable(
        numbers, weights, distinct, sources[distinct], receivers[distinct], near, copies
    )


def _equal_traces(read: Read, twins: Array, samples: int) -> bool:
    """Tell whether each trace equals its twin. Modelled ones can; field data fail at once."""
    paired = np.flatnonzero(twins != np.arange(len(twins)))
    allowed = RECIPROCAL * len(twins) * samples
    for start in range(0, len(paired), TRACES_AT_ONCE):
        some = paired[start : start + TRACES_AT_ONCE]
        difference = read(some) - read(twins[some])
        allowed -= float(np.vdot(difference, difference))
        if allowed < 0:
            return False
    return True


def _on_nodes(grid: Grid) -> bool:
    """Tell whether the shots, and the receivers of each, lie on consecutive nodes."""

    def consecutive(positions: Array) -> bool:
        cells = positions / grid.spacing
        return bool(np.abs(cells - round(cells[0]) - np.arange(len(cells))).max() < ON_NODE / 2)

    if grid.layered or not grid.usable.all() or not consecutive(grid.sources - grid.nodes[0]):
        return False
    return all(consecutive(grid.geometry.offsets[shot]) for shot in grid.shots)


def _near_offsets(grid: Grid, read: Read, recorded: Array, delay: float) -> Array:
    """Return the sections inside the gap one after another, moved out from that at its edge."""
    if not grid.gap:
        return np.empty((0, grid.time.n), np.float32)
    numbers = recorded[:, grid.offset_cells + grid.gap]
    present = numbers[None] >= 0
    traces = read(np.maximum(numbers, 0))[None]
    edge = Sections(grid, grid.nodes, np.array([grid.gap]), present, traces, delay)
    return np.concatenate([edge.at(j, grid.nodes) for j in range(1 - grid.gap, grid.gap)])
