"""Measure a gather's energy against time, in dB from the strongest part of `reference`.

A program beside a recipe is found by its name. This one is written for Madagascar's `m8r`.
"""

import numpy as np
from numpy.typing import NDArray

import m8r

par, gather, reference, level = m8r.Par(), m8r.Input(), m8r.Input("reference"), m8r.Output()
samples = gather.int("n1")
taper = np.hanning(2 * round(par.float("width", 0.2) / gather.float("d1") / 2) + 1)


def energy(file: m8r.Input) -> NDArray[np.float64]:
    total, trace = np.zeros(samples), np.zeros(samples, "f")
    for _ in range(file.size(1)):
        total += file.read(trace) ** 2
    return np.convolve(total / file.size(1), taper, "same")


level.put("n2", 1)
level.put("label", "Error")
level.put("unit", "dB")
level.write(10 * np.log10(energy(gather) / energy(reference).max() + 1e-12))
