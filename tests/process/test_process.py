import re
from pathlib import Path

import numpy as np
import pytest
import segyio

from demultiple import Axis, Cube, InputError
from demultiple.io.segy import open_traces
from demultiple.measure.scores import snr
from demultiple.process.direct_wave import has_direct_wave
from demultiple.process.line import separate
from demultiple.survey.geometry import Geometry, streamer
from demultiple.wave.modelling import model_shots
from demultiple.wave.source import Acquisition
from helpers import output, public, refusal, ricker

FIELD = segyio.TraceField


class Line:
    """Traces and their headers, to be spoilt in some way and written by segyio."""

    def __init__(self, recorded, primaries):
        geometry = Geometry.of(recorded)
        self.traces, self.truth = (
            cube.values.reshape(-1, 180).copy() for cube in (recorded, primaries)
        )
        self.scored = geometry.sources > 1450
        self.fields = {
            FIELD.SourceX: geometry.sources,
            FIELD.GroupX: geometry.receivers,
            FIELD.offset: geometry.offsets,
            FIELD.FieldRecord: geometry.sources / 25,
            FIELD.TraceIdentificationCode: np.ones(len(self.traces)),
        }

    def keep(self, rows):
        self.traces, self.truth, self.scored = (
            self.traces[rows],
            self.truth[rows],
            self.scored[rows],
        )
        self.fields = {key: values[rows] for key, values in self.fields.items()}

    def write(self, code=5, measurement=1):
        spec = segyio.spec()
        spec.format, spec.tracecount = code, len(self.traces)
        spec.samples = 8.0 * np.arange(self.traces.shape[1])
        with segyio.create("in.sgy", spec) as file:
            file.bin.update(mfeet=measurement)
            for i, trace in enumerate(self.traces):
                file.header[i] = {key: round(values[i]) for key, values in self.fields.items()}
                file.trace[i] = trace.astype(file.dtype)
        return Path("in.sgy")

    def primaries(self, measurement=1, **options):
        with open_traces(self.write(measurement=measurement)) as file:
            return separate(file, **options).primaries

    def gain(self, primaries=None):
        primaries = self.primaries() if primaries is None else primaries
        after, before = (
            snr(x[self.scored], self.truth[self.scored]) for x in (primaries, self.traces)
        )
        return after - before


@pytest.fixture
def line(marine):
    return Line(*marine)


def read(path):
    with segyio.open(path, ignore_geometry=True) as file:
        return file.trace.raw[:]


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


def test_it_finds_the_wavelets_delay(line):
    with open_traces(line.write()) as file:
        delay = float(re.search(r"delay=(\S+)", separate(file).summary)[1])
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
    assert snr(line.primaries(shot_spacing=25), expected) > 60


def test_dead_bad_and_repeated_traces_with_rough_positions(line):
    random = np.random.default_rng(0)
    line.keep(np.r_[np.flatnonzero(line.fields[FIELD.FieldRecord] != 70), 900:910])
    line.fields[FIELD.GroupX] += random.uniform(-2, 2, len(line.traces))
    dead = line.fields[FIELD.offset] == -300
    line.traces[dead], line.traces[5, 7] = 0, np.nan
    line.traces[9], line.fields[FIELD.TraceIdentificationCode][9] = 1e6, 4
    line.scored &= ~dead
    primaries = line.primaries()
    assert line.gain(primaries) > 10
    assert not primaries[dead].any()
    assert np.array_equal(primaries[[5, 9]], line.traces[[5, 9]], equal_nan=True)


def test_a_recording_delay(line):
    line.traces, line.truth = line.traces[:, 25:], line.truth[:, 25:]
    line.fields[FIELD.DelayRecordingTime] = np.full(len(line.traces), 200)
    assert line.gain() > 10


def test_the_direct_wave_stays_and_predicts_nothing(line, marine):
    water = Cube(np.full((230, 56), 1500.0), [Axis(56, 0, 12.5), Axis(230, 0, 12.5)])
    shot = streamer(*marine[0].axes[:2], Axis(1, 1500, 25))
    wave = model_shots(water, None, shot, Acquisition(12, 10, 10, 0.096), direct=True).load()
    direct = np.tile(wave.values[0], (64, 1))
    line.traces, line.truth = line.traces + direct, line.truth + direct
    assert line.gain() > 10


@pytest.mark.parametrize("near", [0, 100, 150])
@pytest.mark.parametrize(
    ("depth", "expected"), [(0, True), (60, False), (130, False), (900, False)]
)
def test_a_shallow_sea_floor_is_not_taken_for_the_direct_wave(near, depth, expected):
    time, offsets = Axis(400, 0, 0.004), near + 25.0 * np.arange(80)
    arrivals = 0.05 + np.hypot(offsets, 2 * depth)[:, None] / 1500
    assert has_direct_wave(ricker(time.coordinates - arrivals, 25), -offsets, time) == expected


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


def test_the_salt_line():
    output(f"process {public('salt-line/recorded.sgy')} out.sgy")
    past_run_in = slice(40 * 80, None)
    assert (
        snr(read("out.sgy")[past_run_in], read(public("salt-line/primaries.sgy"))[past_run_in]) > 23
    )
