"""Small lines with an air gun and a point source, to be spoilt and then edited."""

from functools import cache

import numpy as np

from demultiple import Axis
from demultiple.measure.scores import snr
from demultiple.process.editing import edit_traces
from demultiple.process.keys import EditingKeys
from demultiple.process.reading import line_of_arrays
from demultiple.wave.airgun import AirGun
from demultiple.wave.flaws import Flaws, add_flaws
from demultiple.wave.recording import Recording
from demultiple.wave.reflectivity import model_flat
from demultiple.wave.strata import generate_strata

TIME = Axis(400, 0, 0.004)
OFFSETS = 110 + 12.5 * np.arange(40)
RECORDING = Recording(TIME, AirGun(5, 60, 0.11, 0.3), 6, 8)


@cache
def _shot(water):
    strata = generate_strata(0, 1000, water=water, floor=0.38, layers=16, q=130, seed=3)
    return model_flat(strata, RECORDING, OFFSETS)


def flat(water=300, shots=24):
    """Return a line (shots, channels, times) over flat layers, and its multiples."""
    recorded, primaries = (np.tile(each, (shots, 1, 1)) for each in _shot(water))
    return recorded, recorded - primaries


def spoilt(line, reference=None, **flaws):
    return add_flaws(line, TIME, Flaws(**flaws), line if reference is None else reference)


def edited(line, offsets=-OFFSETS, time=TIME, spacing=25.0, **keys):
    sources = spacing * np.arange(len(line))[:, None] + np.zeros(line.shape[:2])
    traces = line.reshape(-1, time.n).astype("f4")
    recording = line_of_arrays(traces, sources.ravel(), (sources + offsets).ravel(), time)
    return edit_traces(recording, EditingKeys(**keys))


def prepared(line):
    return line.prepared(np.arange(len(line.usable)))


def likeness(line, clean):
    """Return the dB to which the usable prepared traces match clean ones, and their scale."""
    found, clean = prepared(line)[line.usable], clean.reshape(len(line.usable), -1)[line.usable]
    scale = np.vdot(found, clean) / np.vdot(found, found)
    return snr(scale * found, clean), scale


def restored(line, clean, multiples):
    """Return what a perfect prediction would write into each trace."""
    traces = multiples.reshape(len(line.usable), -1) / likeness(line, clean)[1]
    return line.restored(np.arange(len(traces)), traces).reshape(multiples.shape)


def faults(line, what):
    return {edit.number: edit.fault for edit in line.edits if edit.what == what}
