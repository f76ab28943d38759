import numpy as np
import pytest

from archive_lines import DT, SAMPLES, Survey
from demultiple import Axis
from demultiple.process.reading import line_of_arrays

SOURCES = 25.0 * np.arange(60)[:, None]
CABLE = -100 - 12.5 * np.arange(32)


def noise(seed, *shape):
    return np.random.default_rng(seed).standard_normal(shape)


def misread(survey, sources=0.0, receivers=0.0):
    """Put errors in the headers' coordinates, and in the offsets that were computed from them."""
    s, g = (
        (true.reshape(-1, 32) + error).ravel()
        for true, error in ((survey.sources, sources), (survey.receivers, receivers))
    )
    survey.fields = Survey(s, g, None, survey.fields | {"offset": np.abs(g - s)}).mapped(35).fields
    return s.real, g.real


def as_arrays(survey, sources, receivers):
    return line_of_arrays(survey.traces, sources, receivers, Axis(SAMPLES, 0, DT))


def rms(survey, line):
    return np.sqrt(np.mean(np.square(survey.errors(line)), axis=1))


@pytest.mark.parametrize(("dip", "hiss"), [(0, 0), (3, 0), (3, 1)])
@pytest.mark.parametrize("arrays", [False, True])
def test_errors_of_navigation_are_smoothed_away(dip, hiss, arrays, caplog):
    survey = Survey.at(SOURCES, SOURCES + CABLE, dip=dip)
    survey.traces += hiss * survey.traces.std() * noise(1, *survey.traces.shape)
    survey.traces[::37] = 0
    given = misread(survey, 2 * noise(2, 60, 1), 2 * noise(3, 60, 32))
    assert rms(survey, as_arrays(survey, *given) if arrays else survey.read()).max() < 0.5
    assert "smoothed" in caplog.text
    assert rms(survey, survey.read(smooth=False)).min() > 1.5


@pytest.mark.parametrize(("dip", "hiss"), [(0, 0), (3, 0), (0, 1), (3, 1), (3, 30)])
def test_true_scatter_is_kept(dip, hiss):
    sources = SOURCES + 2 * noise(1, 60, 1)
    survey = Survey.at(sources, sources + CABLE + noise(2, 60, 1) + noise(3, 60, 32), dip=dip)
    survey.traces += hiss * survey.traces.std() * noise(1, *survey.traces.shape)
    assert survey.error() < 0.02
    assert rms(survey, survey.read(smooth=True)).min() > 1


def test_true_shot_intervals_are_kept_where_the_headers_are_noisy_too():
    sources = SOURCES + 3 * noise(1, 60, 1)
    survey = Survey.at(sources, sources + CABLE)
    misread(survey, 2 * noise(2, 60, 1), 2 * noise(3, 60, 32))
    assert rms(survey, survey.read()).max() < 0.6


def test_dips_show_an_error_that_source_and_cable_share():
    survey, error = Survey.at(SOURCES, SOURCES + CABLE), 2 * noise(2, 60, 1)
    misread(survey, error, error)
    assert rms(survey, survey.read()).max() < 0.6


def test_errors_of_half_a_group_interval():
    survey = Survey.at(SOURCES, SOURCES + CABLE)
    misread(survey, 3 * noise(2, 60, 1), 6 * noise(3, 60, 32))
    assert rms(survey, survey.read()).max() < 1.5


def test_a_lone_shot():
    survey = Survey.towed(shots=1, channels=96)
    given = survey.receivers.real + 2 * noise(0, 96)
    assert rms(survey, as_arrays(survey, survey.sources.real, given)).max() < 0.6


def test_an_uneven_cable_keeps_its_layout():
    survey = Survey.at(SOURCES, SOURCES + CABLE - 6 * (np.arange(32) // 8))
    misread(survey, receivers=2 * noise(3, 60, 32))
    assert rms(survey, survey.read()).max() < 0.5


@pytest.mark.parametrize(("group", "unit"), [(12.5, 1), (6.25, 1), (22.86, 1), (6.25, 0.3048)])
def test_rounded_offsets(group, unit):
    survey = Survey.towed(channels=64, near=8 * group, group=group).without("sx sy gx gy")
    survey.fields["offset"] /= unit
    assert survey.error(shot_spacing=25, feet=unit != 1) < 0.02


@pytest.mark.parametrize("order", [np.s_[:], np.random.default_rng(0).permutation(1920)])
def test_exact_arrays_are_unchanged_and_channels_ignore_dead_traces(order):
    survey = Survey.at(1.066 * SOURCES, 1.066 * (SOURCES + CABLE))
    survey.traces[::7] = survey.traces[5::32] = 0
    survey = survey.keep(order)
    sources, receivers = survey.sources.real, survey.receivers.real
    line = as_arrays(survey, sources, receivers)
    assert np.array_equal(line.geometry.sources, sources[line.places])
    assert np.array_equal(line.geometry.offsets, (receivers - sources)[line.places])
    assert np.array_equal(line.channels, survey.fields["tracf"][line.places])
