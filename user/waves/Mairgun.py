"""Make an air gun's causal wavelet, with its bubble and the recording filters but no ghost.

It is the wavelet that `layered` uses, given the same keys.

Example:
    demultiple airgun nt=200 dt=0.004 high=70 period=0.12 > wavelet.rsf
"""

from typing import Annotated

import numpy as np

from demultiple.cube import Axis, Cube
from demultiple.program import program
from demultiple.wave.airgun import AirGun
from demultiple.wave.recording import Recording


@program
def main(
    nt: Annotated[int, "number of samples"] = 250,
    dt: Annotated[float, "sample interval in s"] = 0.004,
    low: Annotated[float, "low-cut frequency in Hz"] = 5.0,
    high: Annotated[float, "high-cut frequency in Hz"] = 55.0,
    period: Annotated[float, "bubble period in s"] = 0.11,
    bubble: Annotated[float, "area of the first bubble pulse over that of the gun's own"] = 0.3,
    delay: Annotated[float, "time at which the gun fires, in s"] = 0.0,
) -> Cube:
    time = Axis(nt, 0, dt, "Time", "s")
    return Cube(
        Recording(time, AirGun(low, high, period, bubble, delay)).traces(np.ones(1)), [time]
    )
