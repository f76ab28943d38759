import re
import warnings
from pathlib import Path

import numpy as np
import pytest
import segyio

from demultiple import InputError
from demultiple.measure.scores import snr
from demultiple.process.line import separate
from helpers import output, public, refusal
from segy_lines import FIELD, read


@pytest.mark.parametrize("code", [1, 3])
def test_the_command_needs_no_key_and_keeps_every_header(line, code):
    scale = 30000 / np.abs(line.traces).max()
    line.traces, line.truth = np.rint(line.traces * scale), line.truth * scale
    before = line.write(code).read_bytes()
    output("process in.sgy out.sgy multiples=removed.sgy")
    assert line.gain(read("out.sgy")) > 10
    np.testing.assert_allclose(read("out.sgy") + read("removed.sgy"), line.traces, atol=0.1)
    after = Path("out.sgy").read_bytes()
    assert after[:3224] + after[3226:3600] == before[:3224] + before[3226:3600]
    old, new = (
        np.frombuffer(x[3600:], "u1").reshape(len(line.traces), -1) for x in (before, after)
    )
    assert np.array_equal(old[:, :240], new[:, :240])
    with warnings.catch_warnings(action="ignore"):
        import obspy

        np.testing.assert_allclose(
            obspy.read("out.sgy", "SEGY")[700].data, read("out.sgy")[700], 1e-6
        )
    assert sorted(path.name for path in Path().iterdir()) == ["in.sgy", "out.sgy", "removed.sgy"]


def test_it_finds_the_wavelets_delay(line, caplog):
    line.primaries()
    delay = float(re.search(r"delay=(\S+)", caplog.text)[1])
    assert delay == pytest.approx(0.096, abs=0.02), "to a quarter of the wavelet's period"


def test_missing_near_offsets_and_shots(line):
    line.keep((line.fields[FIELD.offset] <= -100) & (line.fields[FIELD.FieldRecord] % 2 == 0))
    assert line.gain() > 10


def test_order_amplitude_azimuth_and_feet_change_nothing(line):
    expected = line.primaries()
    order = np.random.default_rng(0).permutation(len(expected))
    line.keep(order)
    line.traces *= 1e-10
    for x, y in (FIELD.SourceX, FIELD.SourceY), (FIELD.GroupX, FIELD.GroupY):
        feet = line.fields[x] / 0.3048
        line.fields[x], line.fields[y] = 100 * (1.5e6 - 0.6 * feet), 100 * (9e6 - 0.8 * feet)
    line.fields[FIELD.SourceGroupScalar] = np.full(len(order), -100)
    assert snr(1e10 * line.primaries(measurement=2), expected[order]) > 50


def test_unsigned_offsets_and_shot_numbers_need_only_the_shot_spacing(line):
    expected = line.primaries()
    del line.fields[FIELD.GroupX]
    line.fields[FIELD.offset] = -line.fields[FIELD.offset]
    assert snr(line.primaries(), expected) > 60
    del line.fields[FIELD.SourceX]
    with pytest.raises(InputError, match="shot_spacing="):
        line.primaries()
    assert snr(line.primaries("shot_spacing=25"), expected) > 60


def test_dead_bad_and_repeated_traces_with_rough_positions(line, caplog):
    random = np.random.default_rng(0)
    line.keep(np.r_[np.flatnonzero(line.fields[FIELD.FieldRecord] != 70), 900:910])
    line.fields[FIELD.GroupX] += random.uniform(-2, 2, len(line.traces))
    line.fields[FIELD.SourceX] += random.uniform(-2, 2, len(line.traces))
    line.traces[20, 90] = 1e4
    dead = line.fields[FIELD.offset] == -300
    line.traces[dead], line.traces[5, 7] = 0, np.nan
    line.traces[9], line.fields[FIELD.TraceIdentificationCode][9] = 1e6, 4
    line.scored &= ~dead
    primaries = line.primaries()
    assert line.gain(primaries) > 10
    assert not primaries[dead].any()
    assert np.array_equal(primaries[[5, 9]], line.traces[[5, 9]], equal_nan=True)
    assert "NaN or infinity count as dead: 6." in caplog.text
    assert "spikes count as dead: 21." in caplog.text
    assert re.search(r"66 dead.* repeated.*Shots: 63, .* 1 skipped", caplog.text, re.S)


def test_a_recording_delay(line):
    line.traces, line.truth = line.traces[:, 25:], line.truth[:, 25:]
    line.fields[FIELD.DelayRecordingTime] = np.full(len(line.traces), 200)
    assert line.gain() > 10


def test_a_line_without_multiples_keeps_99_percent_of_its_energy_in_place(line):
    line.traces = line.truth
    assert snr(line.primaries(), line.truth) > 20


def test_refusals_lose_nothing(line):
    content = line.write().read_bytes()
    Path("out.sgy").write_bytes(b"earlier")
    assert "same file" in refusal("process in.sgy ./in.sgy")
    assert Path("in.sgy").read_bytes() == content
    Path("short.sgy").write_bytes(content[:-7])
    assert "partial=y" in refusal("process short.sgy out.sgy")
    line.fields[FIELD.GroupY] = 400.0 * (np.arange(len(line.traces)) % 3)
    assert "3-D" in refusal(f"process {line.write()} out.sgy")
    line.keep(line.fields[FIELD.offset] == 0)
    assert "a stack" in refusal(f"process {line.write()} out.sgy")
    assert Path("out.sgy").read_bytes() == b"earlier"


def test_traces_that_start_at_different_times(line):
    late = line.fields[FIELD.FieldRecord] > 85
    line.fields[FIELD.DelayRecordingTime] = 80.0 * late
    for traces in line.traces, line.truth:
        traces[late] = np.pad(traces[late, 10:], [(0, 0), (0, 10)])
    line.scored &= ~late
    assert line.gain() > 10


def test_su_in_gives_su_out(line):
    expected = line.primaries()
    traces = output("segyread tape=in.sgy tfile=t.rsf")
    Path("named.sgy").write_bytes(output("suwrite tfile=t.rsf", traces))
    output("process named.sgy out.su")
    with segyio.su.open("out.su", endian="little", ignore_geometry=True) as file:
        assert snr(file.trace.raw[:], expected) > 100


@pytest.mark.parametrize("shots", [[70], [60, 61, 62], [60, 75, 90]])
def test_too_few_shots_are_each_predicted_from_themselves(line, shots, caplog):
    line.keep(np.isin(line.fields[FIELD.FieldRecord], shots))
    assert line.gain() > 3
    assert "predicted from itself" in caplog.text


def test_in_says_what_is_understood(line):
    line.keep((line.fields[FIELD.offset] <= -100) & (line.fields[FIELD.FieldRecord] % 2 == 0))
    text = output(f"in {line.write(code=1)}").decode()
    for fact in "IBM floats", "180 samples, 8 ms", "32, 50 m apart", "100 to 875 m", "2-D SRME":
        assert fact in text
    line.keep(line.fields[FIELD.offset] == -100)
    assert "a stack" in output(f"in {line.write()}").decode()


@pytest.mark.parametrize(("near", "step", "least"), [(0, 1, 25), (4, 1, 22), (4, 2, 18)])
def test_the_salt_line(near, step, least):
    recorded, truth = (
        read(public(f"salt-line/{name}.sgy")).reshape(160, 80, -1)[::step, near:]
        for name in ("recorded", "primaries")
    )
    sources = 25.0 * np.arange(0, 160, step)[:, None]
    result = separate(recorded, sources, sources - 25 * np.arange(near, 80), 0.008)
    assert snr(result.primaries[40 // step :], truth[40 // step :]) > least


def test_a_dead_section_of_the_cable(line):
    line.traces[np.isin(line.fields[FIELD.offset], -25 * np.arange(12, 20))] = 0
    line.scored &= line.traces.any(axis=1)
    assert line.gain() > 8


def test_near_channels_that_are_left_out_are_filled_in_like_the_gap(line):
    line.fields[FIELD.TraceNumber] = 1 - line.fields[FIELD.offset] / 25
    assert line.gain(line.primaries("kill=1-3")) > 10


def test_a_wrong_first_guess_at_the_delay_is_revised(line, monkeypatch):
    line.keep((line.fields[FIELD.offset] <= -100) & (line.fields[FIELD.FieldRecord] % 2 == 0))
    expected = line.primaries("iterations=2")
    monkeypatch.setattr("demultiple.process.stages.rough_delay", lambda *_: 0.3)
    assert snr(line.primaries("iterations=2"), expected) > 40
