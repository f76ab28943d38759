from typing import get_args

import numpy as np
import pytest

from demultiple import InputError
from demultiple.measure.scores import snr
from demultiple.process.line import separate
from demultiple.process.subtractors import SUBTRACTORS, Method, Sample, Subtractor
from helpers import crossing_events


def run(marine, shots=slice(None), **keys):
    recorded, truth = (cube.values[shots] for cube in marine)
    sources = marine[0].axis(3).coordinates[shots, None]
    result = separate(recorded, sources, sources + marine[0].axis(2).coordinates, 0.008, **keys)
    past = sources[:, 0] > sources[0, 0] + 450 if len(sources) > 20 else slice(None)
    return snr(result.primaries[past], truth[past]) - snr(recorded[past], truth[past]), result


def test_every_method_has_a_subtractor_or_is_the_trace_unet():
    assert set(get_args(Method)) == {*SUBTRACTORS, "trace-unet"}


@pytest.mark.parametrize("method", sorted(SUBTRACTORS.keys() - {"srme"}))
def test_each_subtractor_mends_a_wrong_prediction(method):
    """The prediction has the wrong sign, so returning it, or nothing, or the data all fail."""
    primaries, multiples = crossing_events(traces=32, samples=128)
    shots = [(-0.6 * multiples, multiples + 0.3 * primaries)] * 5
    found = SUBTRACTORS[method](Sample([shots], period=8, epochs=EPOCHS.get(method))).match(shots)
    assert snr(shots[0][0], multiples) < 0
    assert snr(found[2], multiples) > 4
    assert snr(shots[0][1] - found[2], 0.3 * primaries) > -3


EPOCHS = {"cnn": 1, "unet": 2, "unet3d": 2, "fista": 2, "ensemble": 2}


@pytest.mark.parametrize("method", ["lr", "unet3d", "srme"])
def test_method_chooses_the_entry_whose_result_is_subtracted(marine, method, monkeypatch):
    def halving(_):
        return Subtractor("halves", lambda shots: [model / 2 for model, _ in shots])

    keys = {"shots": slice(30, 32), "iterations": 2, "dip": 0}
    whole = run(marine, method="srme", **keys)[1]
    monkeypatch.setitem(SUBTRACTORS, method, halving)
    monkeypatch.setattr("demultiple.predict.estimation.TIMID", np.inf)
    half = run(marine, method=method, **keys)[1]
    assert half.facts["Subtraction"] == "halves"
    assert snr(2 * half.multiples, whole.multiples) > 80


def test_lr_makes_up_for_a_single_pass(marine):
    plain, matched = (run(marine, method=each, iterations=1)[0] for each in ("srme", "lr"))
    assert matched > plain + 1


def test_the_trace_unet_learns_from_a_few_shots_and_does_the_rest(marine):
    gain, result = run(marine, method="trace-unet", examples=8, epochs=45)
    assert gain > 4
    assert "taught by 8 shots" in result.facts["Subtraction"]


def test_mistakes_in_a_notebook(marine):
    with pytest.raises(InputError, match="Did you mean method"):
        run(marine, metod="lr")
    with pytest.raises(InputError, match="Did you mean unet"):
        run(marine, method="u-net")
    with pytest.raises(InputError, match=r"sources\[:, None\]"):
        separate(marine[0].values, np.arange(64), np.arange(36), 0.008)
    for key, value in ("grid", 0.1), ("bubble", 300), ("cable_depth", -8), ("dip", 80):
        with pytest.raises(InputError, match=f"{key}="):
            run(marine, slice(30, 31), **{key: value})
