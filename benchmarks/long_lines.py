"""Processor time and peak memory of `process` on a long line, or with `sigsbee` on a long cable.

The shots are one modelled by formula, repeated with a gain: their content does not decide the cost.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from demultiple.cube import Axis
from demultiple.io.segy_export import write_segy
from demultiple.stream import Stream
from demultiple.survey.geometry import streamer
from demultiple.wave.source import Acquisition


def cost(
    samples: Axis, offsets: Axis, shots: Axis, frequency: float, *keys: str
) -> tuple[float, float]:
    """Return the processor seconds and the GB that a line takes."""
    wavelet, period = Acquisition(frequency, 1, 1).wavelet, samples.last / 4.3
    paths = [np.hypot(order * period, offsets.coordinates[:, None] / 1500) for order in range(1, 5)]
    shot = sum(
        -((-0.4) ** order) / np.sqrt(t) * wavelet(samples.coordinates - t)
        for order, t in enumerate(paths, 1)
    )
    line = Stream(
        streamer(samples, offsets, shots),
        (shot * (1 + np.sin(i / 40) / 20) for i in range(shots.n)),
    )
    with tempfile.TemporaryDirectory() as folder:
        with Path(folder, "in.sgy").open("wb") as file:
            write_segy(file, line)
        command = [sys.executable, "-m", "demultiple", "process", "in.sgy", "out.sgy", *keys]
        with subprocess.Popen(command, cwd=folder) as run:
            _, run.returncode, usage = os.wait4(run.pid, 0)
    if run.returncode:
        sys.exit("process failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (
        1e9 if sys.platform == "darwin" else 1e6
    )


def main() -> None:
    if sys.argv[1:] == ["sigsbee"]:
        seconds, memory = cost(Axis(1500, 0, 0.008), Axis(348, 0, 22.86), Axis(100, 0, 45.72), 16)
        print(f"100 x 348 x 1,500: {seconds:.0f} s, {memory:.2f} GB")
        return
    short, long = (
        cost(Axis(376, 0, 0.008), Axis(76, -100, -25), Axis(count, 0, 50), 12)
        for count in (100, 1000)
    )
    for name, (seconds, memory) in {"100 shots": short, "1,000 shots": long}.items():
        print(f"{name}: {seconds:.0f} s, {memory:.2f} GB")
    print(f"{long[0] / short[0]:.1f} times the time, {long[1] / short[1]:.2f} times the memory")


if __name__ == "__main__":
    main()
