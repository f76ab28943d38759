import numpy as np
import pytest

from demultiple.measure.scores import snr
from demultiple.sampling import sample_at
from demultiple.subtract.residual import calibrate
from helpers import crossing_events

PERIOD = 8


def matched(predicted, data, unmatched=False):
    return calibrate([(predicted, data)], PERIOD, unmatched)(predicted, data)


@pytest.mark.parametrize("samples", [0.5, -1.0])
def test_it_follows_a_time_shift_that_varies_along_the_cable(samples):
    primaries, multiples = crossing_events()
    shifts = samples * np.linspace(0.3, 1, len(multiples))[:, None]
    predicted = 0.85 * sample_at(multiples, np.arange(160) + shifts)
    found = matched(predicted, multiples + primaries)
    assert snr(found, multiples) > snr(predicted, multiples) + 5


def test_a_right_prediction_is_left_nearly_alone():
    primaries, multiples = crossing_events()
    assert snr(matched(multiples, multiples + primaries), multiples) > 25


def test_an_unmatched_prediction_is_dropped_where_the_data_lack_it():
    primaries, multiples = crossing_events()
    half = multiples * (np.arange(len(multiples)) < 35)[:, None]
    found = matched(multiples, (half + 0.5 * primaries).astype("f4"), unmatched=True)
    assert snr(found[:25], multiples[:25]) > 15
    assert np.sum(found[45:] ** 2) < 0.02 * np.sum(multiples[45:] ** 2)
