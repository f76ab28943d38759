import pickle
import subprocess
import sys

import numpy as np
import pytest

from demultiple import Axis, InputError
from demultiple.measure.scores import snr
from demultiple.process.balancing import shared_scatter
from edited_lines import TIME, edited, faults, flat, likeness, prepared, restored, spoilt
from helpers import output, public, ricker

BAD = {"noise": 0.02, "noisy": 2, "weak": 1, "reversed": 1, "dead": 1, "seed": 1}


@pytest.mark.parametrize("water", [80, 300])
@pytest.mark.parametrize(("shots", "noise"), [(24, 0), (24, 0.7), (1, 0)])
def test_a_sound_line_is_only_scaled(water, shots, noise, caplog):
    traces, _ = spoilt(flat(water, shots)[0], noise=noise)
    line = edited(traces)
    assert line.usable.all()
    assert likeness(line, traces)[0] > 100
    assert prepared(line).std() == pytest.approx(1, abs=0.05)
    assert not caplog.text


@pytest.mark.parametrize("step", [1, 4])
def test_dipping_geology_is_not_balanced_away(marine, step):
    time, across, _ = marine[0].axes
    traces = marine[0].values[::step]
    line = edited(traces, across.coordinates, time, 25.0 * step)
    assert line.usable.all()
    assert likeness(line, traces)[0] > 100


def test_bad_channels_are_named_and_get_the_multiples_that_they_recorded(caplog):
    clean, multiples = flat()
    traces, truth = spoilt(clean, **BAD)
    line = edited(traces)
    assert faults(line, "channel") == {
        channel + 1: fault.replace("dead", "no signal")
        for fault, channels in truth.channels.items()
        for channel in channels
    }
    usable = line.usable.reshape(clean.shape[:2])
    assert not usable[:, truth.channels["noisy"] + truth.channels["dead"]].any()
    assert usable[:, truth.channels["reversed"]].all()
    written, recorded = restored(line, clean, multiples), multiples * truth.channel_gains[:, None]
    assert not written[:, truth.channels["dead"]].any()
    for fault in "noisy", "weak", "reversed":
        assert snr(written[:, truth.channels[fault]], recorded[:, truth.channels[fault]]) > 18
    assert f"reversed channel, mended for the prediction: {truth.channels['reversed'][0] + 1}." in (
        caplog.text
    )


def test_a_lone_shots_bad_channels():
    traces = flat(shots=1)[0]
    noise = np.random.default_rng(0).standard_normal((2, TIME.n)) * traces.std()
    traces[0, 5] *= 0.02
    traces[0, 12:16] *= -1
    traces[0, 22] += noise[0]
    traces[0, 30] = 0.3 * noise[1]
    line = edited(traces)
    expected = {6: "weak", 23: "noisy", 31: "no signal"} | dict.fromkeys(range(13, 17), "reversed")
    assert faults(line, "channel") == expected
    assert line.channel_gains[[5, 13, 22, 30]] == pytest.approx([0.02, -1, 1, 0], rel=0.1)


def test_single_bad_traces_leave_their_channels_alone():
    clean, multiples = flat()
    traces = clean.copy()
    traces[3, 10, 250:300] += 8 * clean.std() * np.random.default_rng(0).standard_normal(50)
    traces[7, 20] *= -1
    traces[:16, 30] *= -1  # mended at sea after 16 shots
    line = edited(traces)
    assert faults(line, "trace") == {3 * 40 + 11: "noisy", 7 * 40 + 21: "reversed"}
    assert np.flatnonzero(~line.usable).tolist() == [3 * 40 + 10]
    assert likeness(line, clean)[0] > 60
    assert snr(restored(line, clean, multiples)[3, 10], multiples[3, 10]) > 20


def test_misfires():
    clean, multiples = flat()
    flaws = {"noise": 0.01, "misfires": 3, "seed": 2}
    traces, truth = spoilt(clean, **flaws)
    line = edited(traces)
    assert faults(line, "shot") == {
        shots[0] + 1: fault.replace("silent", "no signal") for fault, shots in truth.shots.items()
    }
    assert likeness(line, clean)[0] > 30
    written = restored(line, clean, multiples)
    assert snr(written, traces - spoilt(clean - multiples, clean, **flaws)[0]) > 30
    assert not written[truth.shots["silent"]].any()


def test_gains_and_jitter_are_balanced_and_given_back():
    clean, multiples = flat()
    flaws = {"shot_gain": 0.1, "channel_gain": 0.1, "jitter": 0.0005, "seed": 4}
    traces, truth = spoilt(clean, **flaws)
    line = edited(traces)
    assert snr(traces, clean) < 17
    assert likeness(line, clean)[0] > 23
    assert np.std(line.delays[::40] - truth.delays) < 0.0002
    assert snr(restored(line, clean, multiples), spoilt(multiples, **flaws)[0]) > 23


def test_a_fixed_spread_is_balanced_by_receiver():
    time, positions = Axis(200, 0, 0.006), 20.0 * np.arange(40)
    offsets = positions - positions[:, None]
    arrivals = [np.hypot(t, offsets / v)[..., None] for t, v in ((0.3, 1500), (0.6, 1700))]
    clean = sum(ricker(time.coordinates - each, 18) / each for each in arrivals)
    assert likeness(edited(clean, offsets, time, 20.0), clean)[0] > 100
    traces = clean * np.exp(0.1 * np.random.default_rng(0).standard_normal((40, 1)))
    traces[:, 17] *= -1
    line = edited(traces, offsets, time, 20.0)
    assert faults(line, "channel") == {18: "reversed"}
    assert likeness(line, clean)[0] > 27


def test_only_scatter_that_the_parts_share_is_taken():
    random, x = np.random.default_rng(0), np.arange(200.0)
    trend = 0.5 * np.sin(x / 15)[:, None]
    scatter = 0.08 * random.standard_normal((200, 3))
    assert np.std(shared_scatter(trend + scatter[:, [0, 0, 0]], x, 0.02) - scatter[:, 0]) < 0.03
    assert not shared_scatter(trend + scatter, x, 0.02).any()


def test_killed_channels_stay_out_and_still_get_their_multiples():
    clean, multiples = flat(shots=2)
    line = edited(clean, kill="5,17,30-32")
    assert (np.flatnonzero(~line.usable[:40]) + 1).tolist() == [5, 17, 30, 31, 32]
    assert snr(restored(line, clean, multiples), multiples) > 40


@pytest.mark.parametrize(
    "keys",
    [
        *({"kill": text} for text in ("5;6", "9-3", "41", "1-40")),
        *({"water_depth": depth} for depth in (-5, 3000)),
        {"tpow": 9},
    ],
    ids=str,
)
def test_keys_that_make_no_sense_are_refused(keys):
    with pytest.raises(InputError, match=f"{next(iter(keys))}="):
        edited(flat(shots=1)[0], **keys)


def test_a_declared_gain_is_undone_and_put_back():
    clean, multiples = flat(shots=6)
    gain = TIME.coordinates**2
    line = edited(clean * gain, tpow=2)
    assert likeness(line, clean)[0] > 40
    assert snr(restored(line, clean, multiples), multiples * gain) > 40
    assert not line.warnings


def test_a_gain_that_was_not_declared_draws_a_warning(caplog):
    clean = flat(shots=6)[0]
    line = edited(clean * TIME.coordinates**2)
    assert line.suspected_tpow == 2
    assert "tpow=2" in line.warnings[0] and "tpow=2" in caplog.text
    assert likeness(line.with_tpow(2), clean)[0] > 40
    assert prepared(line.with_tpow(2)).std() == pytest.approx(1, abs=0.01)


def test_a_trace_is_prepared_alike_in_any_company_and_after_pickling():
    traces, _ = spoilt(flat()[0], swell=0.5, shot_gain=0.1, jitter=0.0005, **BAD)
    line, some = edited(traces), np.array([700, 3, 41])
    copy = pickle.loads(pickle.dumps(line))  # noqa: S301
    np.testing.assert_allclose(copy.prepared(some), prepared(line)[some], atol=1e-5)


@pytest.mark.parametrize("shape", [(1, 2), (1, 7), (5, 2), (17, 6), (2, 20)])
@pytest.mark.parametrize("kind", ["noise", "constant", "spikes", "wild"])
@pytest.mark.parametrize("keys", [{}, {"direct": True, "tpow": 2}], ids=["plain", "keys"])
def test_odd_lines_give_finite_traces(shape, kind, keys):
    random, time = np.random.default_rng(0), Axis(48, 0, 0.004)
    noise = random.standard_normal((*shape, time.n))
    traces = {
        "noise": noise,
        "constant": np.ones_like(noise),
        "spikes": noise == noise.max(axis=2, keepdims=True),
        "wild": noise * 10 ** random.uniform(-30, -15, (*shape, 1)),
    }[kind]
    line = edited(traces, -25.0 * np.arange(shape[1]), time, **keys)
    assert np.isfinite(line.restored(np.arange(len(line.usable)), prepared(line))).all()
    assert line.usable.any() and line.facts()


def test_in_names_the_edits_without_loading_pytorch(line):
    line.traces[10::36] *= -1
    assert "1 reversed channel" in output(f"in {line.write()} kill=3-4").decode()
    script = "import sys, demultiple.process.editing; sys.exit('torch' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_a_real_record_with_two_weak_channels():
    samples = np.fromfile(public("field/ozdata.30"), ">f4").reshape(96, -1)[::-1, 60:]
    line = edited(samples[None], -215 - 25.0 * np.arange(96), Axis(2175, 0, 0.004))
    assert sorted(faults(line, "channel")) == [36, 69]
    assert np.abs(line.channel_gains[[35, 68]]).max() < 0.06
    assert line.direct is not None and not line.warnings
    assert line.sea_floor_times == pytest.approx([1.3], abs=0.02)
