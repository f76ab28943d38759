from pathlib import Path

import numpy as np
import pytest

from demultiple import Axis, Cube, InputError
from demultiple.wave.flaws import Flaws, add_flaws
from helpers import as_bytes, refusal, ricker, through

TIME = Axis(200, 0, 0.004)
PRIMARIES = np.tile(ricker(TIME.coordinates - 0.3, 25), (40, 48, 1)).astype(np.float32)
MULTIPLES = -0.5 * np.roll(PRIMARIES, 70, axis=-1)
RECORDED = PRIMARIES + MULTIPLES
RMS = RECORDED.std()


def spoil(line=RECORDED, **flaws):
    return add_flaws(line, TIME, Flaws(**flaws), RECORDED)


def gains(line):
    return np.sum(line * RECORDED, axis=-1) / np.sum(RECORDED**2, axis=-1)


def share_below(noise, hertz):
    power = np.sum(np.abs(np.fft.rfft(noise * np.hanning(TIME.n))) ** 2, axis=(0, 1))
    return power[np.fft.rfftfreq(TIME.n, TIME.d) < hertz].sum() / power.sum()


def test_uneven_gains_are_surface_consistent_and_reported():
    line, spoilt = spoil(shot_gain=0.2, channel_gain=0.05)
    assert gains(line) == pytest.approx(np.outer(spoilt.shot_gains, spoilt.channel_gains), 1e-5)
    assert np.log(spoilt.shot_gains).std() == pytest.approx(0.2, rel=0.3)
    assert np.log(spoilt.channel_gains).std() == pytest.approx(0.05, rel=0.3)


def test_jitter_moves_whole_shots_by_parts_of_a_sample():
    line, spoilt = spoil(PRIMARIES, jitter=0.001)
    expected = ricker(TIME.coordinates - 0.3 - spoilt.delays[:, None, None], 25)
    assert np.abs(line - expected).max() < 1e-3
    assert spoilt.delays.std() == pytest.approx(0.001, rel=0.3)


def test_noise_has_its_level_and_the_references_band():
    noise = spoil(noise=0.1)[0] - RECORDED
    assert noise.std() == pytest.approx(0.1 * RMS, rel=0.03)
    assert share_below(noise, 6) < 0.1
    assert share_below(noise, 70) > 0.99


def test_swell_is_low_in_frequency_and_comes_in_bursts():
    swell = spoil(swell=0.5)[0] - RECORDED
    assert swell.std() == pytest.approx(0.5 * RMS, rel=0.15)
    assert share_below(swell, 7) > 0.95
    energy = np.sort(np.sum(swell**2, axis=-1), axis=None)
    assert energy[-len(energy) // 10 :].sum() > 0.6 * energy.sum()


def test_the_bad_channels_are_those_reported():
    line, spoilt = spoil(noisy=2, weak=3, reversed=1, dead=2, seed=5)
    gain = gains(line).mean(axis=0)
    noise = (line - gain[:, None] * RECORDED).std(axis=(0, 2)) / RMS
    found = {
        "noisy": noise > 1.9,
        "weak": (gain > 0.01) & (gain < 0.21) & (noise < 0.01),
        "reversed": gain < -0.99,
        "dead": (np.abs(gain) < 0.05) & (noise > 0.4),
    }
    assert {kind: np.flatnonzero(mask).tolist() for kind, mask in found.items()} == spoilt.channels
    assert [len(each) for each in spoilt.channels.values()] == [2, 3, 1, 2]
    assert np.all(line == RECORDED, axis=(0, 2)).sum() == 48 - 8


def test_the_misfires_are_those_reported():
    line, spoilt = spoil(misfires=4)
    peaks, late = line[:, 0].max(axis=-1), TIME.d * line[:, 0].argmax(axis=-1) - 0.3
    found = {"weak": (peaks > 0.1) & (peaks < 0.41), "late": late > 0.017, "silent": peaks == 0}
    assert {kind: np.flatnonzero(mask).tolist() for kind, mask in found.items()} == spoilt.shots
    assert [len(each) for each in spoilt.shots.values()] == [2, 1, 1]


def test_the_gain_in_time_comes_after_the_noise():
    expected = spoil(noise=0.2)[0] * TIME.coordinates**2
    assert np.abs(spoil(noise=0.2, tpow=2)[0] - expected).max() < 1e-6


def test_a_record_and_its_primaries_still_differ_by_the_multiples():
    signal = {"shot_gain": 0.1, "channel_gain": 0.1, "jitter": 0.001, "reversed": 1, "misfires": 3}
    recorded, primaries = (
        spoil(each, swell=1, noise=0.5, **signal)[0] for each in (RECORDED, PRIMARIES)
    )
    assert np.abs(recorded - primaries - spoil(MULTIPLES, **signal)[0]).max() < 1e-5
    assert np.std(recorded - spoil(swell=1, noise=0.5, seed=1, **signal)[0]) > RMS


@pytest.mark.parametrize(
    ("flaws", "words"),
    [({"noisy": 40, "dead": 9}, "only 48"), ({"misfires": 41}, "only 40"), ({"swell": -1}, "neg")],
)
def test_impossible_flaws_are_refused(flaws, words):
    with pytest.raises(InputError, match=words):
        spoil(**flaws)


def test_the_program_follows_its_reference_and_names_channels_from_one():
    axes = [TIME, Axis(48), Axis(40)]
    Path("loud.rsf").write_bytes(as_bytes(Cube(10 * RECORDED, axes)))
    line = through("flaws reference=loud.rsf noise=0.01 reversed=1", Cube(RECORDED, axes))
    channel = int(line.attributes["reversed_channels"]) - 1
    line.values[:, channel] *= -1
    assert np.std(line.values - RECORDED) == pytest.approx(0.1 * RMS, rel=0.03)
    assert "time axis" in refusal("flaws reference=loud.rsf", RECORDED[..., :50])
