"""Each part of the surface operator must earn its decibels on an exact point-source record."""

import numpy as np
import pytest
from scipy import ndimage

from demultiple import Axis
from demultiple.measure.scores import snr
from demultiple.predict.band import Band
from demultiple.predict.ghosts import Ghosts
from demultiple.predict.surface_filter import Support, fit_filter
from demultiple.predict.transform import plan_transform
from demultiple.survey.finer_offsets import offset_interpolator
from demultiple.survey.geometry import Geometry
from demultiple.survey.grid import Grid
from field_shots import OFFSETS, dipping_shot, flat_shot, removed
from helpers import ricker


@pytest.mark.parametrize(
    ("key", "loss"),
    [
        ({"grid": 12.5}, 8),
        ({"spreading": "line"}, 1.5),
        ({"source_depth": 0, "cable_depth": 0}, 2),
        ({"obliquity": False}, 3),
        ({"bubble": 0}, 1.5),
    ],
    ids=lambda each: next(iter(each)) if isinstance(each, dict) else "",
)
def test_turning_a_part_off_costs_decibels(key, loss):
    whole = removed(flat_shot(), method="srme")[0]
    assert whole > 17
    assert removed(flat_shot(), method="srme", **key)[0] < whole - loss


@pytest.mark.parametrize("point", [True, False])
def test_the_kind_of_source_is_found(point):
    settings = removed(flat_shot(point=point))[1]["settings"]
    assert settings["spreading"] == ("point" if point else "line")


def test_a_cable_with_its_notch_in_the_band_is_found_to_its_depth():
    score, summary = removed(flat_shot(300, 80, (6, 14)))
    assert summary["settings"]["cable_depth"] == pytest.approx(14, rel=0.05)
    assert score > 14


def test_the_ghost_correction_undoes_two_ghosts_and_adds_the_obliquity():
    frequencies, angles = np.array([[20.0], [45.0]]), np.radians([0, 20, 40])
    ratios = []
    for frequency in frequencies:
        vertical = 2 * np.pi * frequency / 1500 * np.cos(angles)
        exact = vertical / (np.sin(vertical * 6) * np.sin(vertical * 9))
        found = Ghosts((6, 9), 0.01, 0.001).response(frequency, frequency / 1500 * np.sin(angles))
        ratios.append(exact / found[0] * frequency)
    np.testing.assert_allclose(ratios, ratios[0][0], rtol=1e-4)


def test_only_the_frequencies_that_need_it_get_the_finer_grid():
    grid = Grid(Geometry(0 * OFFSETS, 2 * OFFSETS), Axis(200, 0, 0.004))
    transform = plan_transform(grid, Band(4, 40, 110, 90), 0.1, 0, factor=4)
    assert [level.factor for level in transform.levels] == [1, 2, 4]
    for level in transform.levels[:2]:
        limit = 1500 / (2 * 25 / level.factor)
        assert 0.8 * limit < transform.frequencies(level)[-1] < limit
    assert [a.bins.stop for a in transform.levels[:2]] == [
        b.bins.start for b in transform.levels[1:]
    ]


def test_aliased_events_are_interpolated_between_receivers():
    time, offsets = Axis(300, 0, 0.004), 25.0 * np.arange(-40, 41)

    def gather(x):
        events = (0.3, 1500), (0.6, 1500), (0.8, 1900)
        return sum(ricker(time.coordinates - np.hypot(t, x / v)[:, None], 30) for t, v in events)

    between = offset_interpolator(offsets, time, 3, 0)(gather(offsets)[None].astype("f4"))
    for third, found in enumerate(between[:, 0], 1):
        assert snr(found[4:-4], gather(offsets + third * 25 / 3)[4:-4]) > 30


def test_a_window_in_which_nothing_is_predicted_gives_a_finite_filter():
    model, focus = np.zeros((2, 8, 200), "f4")
    model[:, 100], focus[:, 102:140] = 1, 1
    data = np.random.default_rng(0).standard_normal(model.shape).astype("f4")
    found = fit_filter(model, data, 0.004, Band(2, 60, 125, 120), Support(0, 0.1), 0.5, data, focus)
    assert np.abs(found(model, 200)).max() < 3


def test_a_long_causal_filter_is_recovered():
    model = np.random.default_rng(0).standard_normal((40, 340)).astype("f4")
    model[:, :60] = model[:, 310:] = 0
    model = ndimage.gaussian_filter1d(np.diff(model, prepend=np.float32(0)), 1)
    data = (np.roll(model, -5, 1) - 0.3 * np.roll(model, 25, 1))[:, :300]
    band = Band(2, 40, 125, 80)
    scores = [
        snr(fit_filter(model, data, 0.004, band, Support(0.02, 0.05, tail), 0.5)(model, 300), data)
        for tail in (0, 0.3)
    ]
    assert scores[0] == pytest.approx(10 * np.log10(1.09 / 0.09), abs=1)
    assert scores[1] > 30


@pytest.mark.parametrize("dip", [2, -2, -5])
def test_a_lone_shot_over_a_dipping_floor_beats_flat_layers(dip):
    offsets = -(100 + 25.0 * np.arange(60))
    shot = dipping_shot(dip, offsets)
    flat, (score, summary) = (
        removed(shot, offsets, 0.006, method="srme", dip=d) for d in (0, None)
    )
    assert summary["settings"]["dip"] == pytest.approx(dip, abs=0.6)
    assert score > max(12, flat[0] + 6)


def test_a_flat_floor_in_shallow_water_is_not_taken_to_dip():
    score, summary = removed(flat_shot(80, 74))
    assert "dip" not in summary["settings"]
    assert score > 10
