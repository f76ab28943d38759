"""Put five windows, from along the diagonal of a gather, side by side."""

import numpy as np

from demultiple import Axis, Cube
from demultiple.program import Stdin, program

SIZE = 50


@program
def main(gather: Stdin) -> Cube:
    values = gather.samples(2)
    corners = np.linspace(0, np.maximum(np.array(values.shape) - SIZE, 0), 7)[1:-1].astype(int)
    windows = [np.pad(values[x : x + SIZE, t : t + SIZE], [(0, 2), (0, 0)]) for x, t in corners]
    strip, width = np.concatenate(windows), len(windows[0])
    return Cube(
        strip, [Axis(strip.shape[1], label="Sample"), Axis(len(strip), 0.5, 1 / width, "Window")]
    )
