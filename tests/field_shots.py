"""Lone shots with exact answers, which take a second to model and to process."""

from functools import cache

import numpy as np

from demultiple import Axis
from demultiple.measure.scores import snr
from demultiple.process.line import separate
from demultiple.wave.airgun import AirGun
from demultiple.wave.layered import model_layered
from demultiple.wave.recording import Recording
from demultiple.wave.strata import generate_strata
from helpers import ricker

OFFSETS = -(100 + 12.5 * np.arange(56))


@cache
def flat_shot(water=160, high=85, depths=(5, 7), bubble=0.3, point=True, floor=0.36):
    """Return an air gun's record over flat layers and its primaries, at 4 ms."""
    strata = generate_strata(-1000, 0, water=water, floor=floor, layers=12, seed=3)
    recording = Recording(Axis(350, 0, 0.004), AirGun(5, high, 0.11, bubble), *depths)
    both = model_layered(strata, recording, np.zeros((1, 1)), OFFSETS[None], point=point)
    return both[0, 0], both[1, 0]


def removed(shot, offsets=OFFSETS, dt=0.004, **keys):
    """Return the dB of multiples that `separate` truly removes from a shot, and its summary."""
    recorded, primaries = shot
    result = separate(recorded, 0, offsets, dt, **keys)
    return snr(result.multiples, recorded - primaries), result.summary


def dipping_shot(dip, offsets):
    """Image sources in a wedge of water that deepens along the cable, at 6 ms."""
    angle, times = np.radians(dip), 0.006 * np.arange(500)
    source = 600 / np.tan(angle)  # from the shore

    def echo(order):
        image = source * np.exp(2j * order * angle)
        distances = np.abs(image - (source + np.abs(offsets)))[:, None]
        return -((-0.4) ** order) * ricker(times - 0.06 - distances / 1500, 18) / distances

    return sum(map(echo, range(1, 5))), echo(1)
