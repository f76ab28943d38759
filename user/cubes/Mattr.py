"""Show statistics of the samples. Complex samples count by their magnitude.

Example:
    demultiple attr want=rms < line.rsf
"""

from typing import Annotated, Literal

import numpy as np

from demultiple.measure.statistics import statistics
from demultiple.program import StdinStream, program

Wanted = Literal["all", "rms", "mean", "norm", "var", "std", "max", "min", "nonzero", "samples"]


@program
def main(data: StdinStream, want: Annotated[Wanted, "which to show"] = "all") -> str:
    found = statistics(data)

    def extreme(value: float, index: int) -> str:
        place = np.unravel_index(index, data.shape)[::-1][: data.ndim]
        return f"{value:13.6g} at {' '.join(str(i + 1) for i in place)}"

    lines = {
        "rms": f"     rms = {found.rms:13.6g}",
        "mean": f"    mean = {found.mean:13.6g}",
        "norm": f"  2-norm = {found.rms * found.count**0.5:13.6g}",
        "var": f"variance = {found.variance:13.6g}",
        "std": f" std dev = {found.variance**0.5:13.6g}",
        "max": f"     max = {extreme(*found.maximum)}",
        "min": f"     min = {extreme(*found.minimum)}",
        "nonzero": f"nonzero samples = {found.nonzero}",
        "samples": f"  total samples = {found.count}",
    }
    return "\n".join(["*" * 43, *lines.values(), "*" * 43]) if want == "all" else lines[want]
