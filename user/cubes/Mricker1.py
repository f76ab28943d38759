"""Convolve with a Ricker wavelet along axis 1.

Example:
    demultiple spike n1=500 k1=100 | demultiple ricker1 frequency=20 > wavelet.rsf
"""

from typing import Annotated

from demultiple.errors import require_positive
from demultiple.ops.filters import ricker
from demultiple.program import StdinStream, program
from demultiple.stream import Stream


@program
def main(
    data: StdinStream,
    frequency: Annotated[float | None, "peak frequency in Hz"] = None,
    freq: Annotated[float, "in place of frequency: the peak as a fraction of Nyquist"] = 0.2,
) -> Stream:
    require_positive(d1=data.axis(1).d)
    return ricker(data, freq * 0.5 / data.axis(1).d if frequency is None else frequency)
