from dataclasses import replace

import numpy as np
import pytest

from demultiple import Axis, Cube
from demultiple.measure.scores import snr
from demultiple.process.direct_wave import direct_wave_delay
from demultiple.process.editing import edit_traces
from demultiple.process.keys import EditingKeys
from demultiple.process.line import separate
from demultiple.process.reading import line_of_arrays
from demultiple.survey.geometry import Geometry, streamer
from demultiple.wave.modelling import model_shots
from demultiple.wave.source import Acquisition
from edited_lines import OFFSETS, RECORDING, edited, flat, likeness
from helpers import public, ricker


@pytest.mark.parametrize(("bubble", "least"), [(0, 10), (0.3, 8)])
def test_the_direct_wave_and_refractions_stay_and_predict_nothing(line, marine, bubble, least):
    water = Cube(np.full((230, 56), 1500.0), [Axis(56, 0, 12.5), Axis(230, 0, 12.5)])
    shot = streamer(*marine[0].axes[:2], Axis(1, 1500, 25))
    wave = model_shots(water, None, shot, Acquisition(12, 10, 10, 0.096), direct=True).load()
    far = np.abs(marine[0].axis(2).coordinates)[:, None]
    refraction = 0.002 * (far > 700) * ricker(marine[0].axis(1).coordinates - 0.2 - far / 2500, 12)
    direct = wave.values[0] + bubble * np.roll(wave.values[0], 17, axis=1) + refraction
    direct = np.tile(direct, (64, 1)).astype("f4")
    line.traces, line.truth = line.traces + direct, line.truth + direct
    assert line.gain() > least


@pytest.mark.parametrize("near", [0, 100, 150])
@pytest.mark.parametrize(
    ("depth", "expected"), [(0, True), (60, False), (130, False), (900, False)]
)
def test_a_shallow_sea_floor_is_not_taken_for_the_direct_wave(near, depth, expected):
    time, offsets = Axis(400, 0, 0.004), near + 25.0 * np.arange(80)
    arrivals = 0.05 + np.hypot(offsets, 2 * depth)[:, None] / 1500
    delay = direct_wave_delay(ricker(time.coordinates - arrivals, 25), -offsets, time, 0.04)
    assert (delay is not None) == expected


def test_a_bubble_that_rings_for_a_second_does_not_imitate_the_primaries():
    shots = np.array([np.load(public(f"field/csg{n}.npy")).T[:60] for n in (2, 3, 4)])
    sources = 26.6 * np.arange(3)[:, None]
    kept = separate(shots, sources, sources - 90 - 26.6 * np.arange(60), 0.004).primaries
    assert snr(kept[..., 450:880], shots[..., 450:880]) > 40, "nothing changes above the multiple"
    first = np.s_[:, :20, 935:975]
    assert np.sum(kept[first] ** 2) < 0.5 * np.sum(shots[first] ** 2)


@pytest.mark.parametrize("mean", [250, 750])
def test_a_sloping_sea_floor_is_not_taken_for_the_direct_wave(mean):
    time, depths = Axis(260, 0, 0.006), mean * np.linspace(0.7, 1.3, 40)[:, None, None]
    offsets = 162.5 + 25 * np.arange(20)
    traces = ricker(time.coordinates - np.hypot(offsets[:, None], 2 * depths) / 1500, 15)
    geometry = Geometry(np.repeat(37.5 * np.arange(40), 20), np.tile(offsets, 40))
    flat = traces.reshape(800, -1).astype("f4")
    recording = line_of_arrays(flat, geometry.sources, geometry.receivers, time)
    assert edit_traces(recording, EditingKeys()).direct is None


@pytest.mark.parametrize("water", [80, 130, 300])
@pytest.mark.parametrize("strength", [0, 0.2, 1])
def test_the_sea_floor_is_picked_and_spared_behind_any_direct_wave(water, strength):
    clean = flat(water, 3)[0]
    line = edited(clean + strength * RECORDING.direct_wave(OFFSETS, 1500))
    assert (line.direct is not None) == (strength > 0)
    assert line.sea_floor_times == pytest.approx([water / 750] * 3, abs=0.02)
    assert likeness(line, clean)[0] > (24 if water < 100 else 32)


def test_subtraction_takes_what_a_mute_must_leave_under_the_sea_floor():
    clean = flat(100, 3)[0]
    line = edited(clean + RECORDING.direct_wave(OFFSETS, 1500))
    assert likeness(line, clean)[0] > likeness(replace(line, direct_wave=None), clean)[0] + 1.5


def test_water_depth_sets_the_mute_and_no_multiple_is_written_above_it():
    line, numbers = edited(flat(300, 1)[0], water_depth=240), np.arange(40)
    assert line.sea_floor_times == pytest.approx([0.32])
    assert 0.26 < line.mute_times(numbers)[0] < np.hypot(0.32, 110 / 1500)
    written = line.restored(numbers, np.ones((40, 400), "f4"))
    assert not written[:, :65].any() and written[:, 140:].all()


def test_refractions_ahead_of_the_direct_wave_are_not_muted():
    time, offsets = Axis(400, 0, 0.004), 100 + 20.0 * np.arange(80)[:, None]
    travel = offsets / 1500
    direct, echo = (ricker(time.coordinates - 0.04 - np.hypot(t, travel), 25) for t in (0, 0.25))
    refraction = (offsets > 400) * ricker(time.coordinates - 0.24 - offsets / 2500, 25)
    clean = (echo + 0.3 * refraction)[None]
    line = edited(clean + direct * (100 / offsets) ** 2, -offsets.T, time)
    assert line.direct is not None
    assert likeness(line, clean)[0] > 30


def test_the_picks_follow_a_sloping_sea_floor_past_a_silent_shot():
    time, offsets = Axis(260, 0, 0.004), 100 + 25.0 * np.arange(12)
    under = 0.4 + 1e-4 * 25 * np.arange(30)[:, None]
    arrivals = np.sqrt(under * (under - 1e-4 * offsets) + (offsets / 1500) ** 2)
    traces = ricker(time.coordinates - arrivals[..., None], 30)
    traces[11] = 0.01 * np.random.default_rng(0).standard_normal(traces.shape[1:])
    errors = edited(traces, -offsets, time).sea_floor_times - under[:, 0]
    # The onset is a period before the wavelet's peak, and the last shots lie beyond every midpoint.
    assert errors[:-5] == pytest.approx([-0.028] * 25, abs=0.006)
