"""Make a cube of spikes, boxes or planes. With no k#, every sample is 1.

Each list has one entry a spike, and a short one repeats its last.

Example:
    demultiple spike n1=500 nsp=2 k1=100,200 mag=1,-0.5 > spikes.rsf
"""

from typing import Annotated

from demultiple.cube import Axis, Header, axes_from
from demultiple.errors import InputError
from demultiple.ops.arithmetic import entry
from demultiple.ops.synthetic import Spike, spikes
from demultiple.program import PerAxis, program
from demultiple.stream import Stream


@program
def main(
    n: Annotated[PerAxis[int], "samples; n1 is required"],
    o: Annotated[PerAxis[float], "origin; 0 if absent"],
    d: Annotated[PerAxis[float], "sampling; 0.004 on axis 1 and 0.1 on the others if absent"],
    label: Annotated[PerAxis[str], "label; Time or Distance if absent"],
    unit: Annotated[PerAxis[str], "unit; s or km if absent"],
    k: Annotated[PerAxis[list[int]], "first sample, from 1; 0 spans the axis"],
    l: Annotated[PerAxis[list[int]], "last sample, from 1; k# if absent"],  # noqa: E741
    p: Annotated[PerAxis[list[float]], "slope, in samples of axis 1 for each of this axis"],
    nsp: Annotated[int, "number of spikes"] = 1,
    mag: Annotated[list[float] | None, "magnitudes; 1 if absent"] = None,
    title: Annotated[str, "title for plots"] = "",
) -> Stream:
    if 1 not in n:
        raise InputError("n1= is missing.", "Give the number of samples along axis 1.")
    lengths = [len(each) for per_axis in (k, l, p) for each in per_axis.values()]
    if (most := max([len(mag or []), *lengths])) > nsp:
        raise InputError(f"A list has {most} entries, but nsp={nsp}.", f"Give nsp={most}.")
    defaults = [Axis(1, 0, 0.004, "Time", "s")] + [Axis(1, 0, 0.1, "Distance", "km")] * (max(n) - 1)
    axes = axes_from(defaults, n=n, o=o, d=d, label=label, unit=unit)
    boxes = [
        Spike(
            entry(mag or [1.0], i),
            {a: range(entry(k[a], i) - 1, entry(l.get(a, k[a]), i)) for a in k if entry(k[a], i)},
            {axis: entry(slopes, i) for axis, slopes in p.items()},
        )
        for i in range(nsp)
    ]
    return spikes(Header(axes, attributes={"title": title} if title else {}), boxes)
