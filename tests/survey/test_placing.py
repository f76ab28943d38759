import numpy as np
import pytest

from archive_lines import Survey
from demultiple import InputError
from demultiple.io.segy import open_traces
from demultiple.process.keys import GeometryKeys
from demultiple.process.reading import read_line
from helpers import output, public

COORDINATES = "sx sy gx gy"
CABLE = {"near_offset": 100, "group_spacing": 12.5}
NUMBERINGS = {
    "falling": lambda shot: 2000 - shot,
    "wrapping": lambda shot: (9980 + shot) % 10_000,
    "falling and wrapping": lambda shot: (15 - shot) % 1000,
    "overflowing": lambda shot: (32_750 + shot).astype("i2"),
    "restarting": lambda shot: 1 + shot % 25,
    "renumbered": lambda shot: shot + np.where(shot < 22, 101, 5000),
}


@pytest.fixture
def survey():
    return Survey.towed()


@pytest.mark.parametrize("numbering", NUMBERINGS)
@pytest.mark.parametrize(
    ("missing", "spacing"), [("", None), ("gx gy", None), (COORDINATES, 25), (COORDINATES, -25)]
)
def test_shot_numbers_of_any_habit(survey, numbering, missing, spacing):
    survey.fields["fldr"] = NUMBERINGS[numbering](survey.fields["fldr"] - 1001)
    line = survey.without(missing).read(shot_spacing=spacing)
    assert survey.error(line) == 0
    assert np.array_equal(line.shot_numbers, survey.fields["fldr"])


@pytest.mark.parametrize(("numbering", "keys"), [("wrapping", 25), ("restarting", None)])
def test_such_numbers_in_a_file_without_order(survey, numbering, keys):
    survey.fields["fldr"] = NUMBERINGS[numbering](survey.fields["fldr"] - 1001)
    assert survey.shuffled().error(shot_spacing=keys) == 0


@pytest.mark.parametrize(("dip", "direct"), [(1, 0), (-3, 0), (2, 3), (12, 1)])
def test_the_data_tell_which_way_the_ship_sailed(dip, direct, caplog):
    survey = Survey.towed(dip=dip, direct=direct).without("gx gy")
    survey.fields["fldr"] *= -1
    survey.traces += np.random.default_rng(0).normal(0, 2e-5, survey.traces.shape)
    assert survey.error() == 0
    assert "falling as the ship sails, as the data show" in caplog.text
    assert survey.error(sailing="rising") > 900


def test_over_flat_layers_the_numbers_decide(caplog):
    assert Survey.towed(dip=0).without("gx gy").error() == 0
    assert "neither show nor deny" in caplog.text


@pytest.mark.parametrize("far_first", [False, True])
def test_no_geometry_at_all(survey, far_first):
    survey.without(f"{COORDINATES} offset")
    survey.traces[np.isin(survey.fields["tracf"], [1, 9, 24])] = 0
    if far_first:
        survey.fields["tracf"] = 25 - survey.fields["tracf"]
    survey = survey.keep(np.arange(960) % 17 > 0).shuffled()
    with pytest.raises(InputError, match="shot_spacing=, with near_offset= and group_spacing="):
        survey.read()
    with pytest.raises(InputError, match="near_offset= and group_spacing="):
        survey.read(shot_spacing=25)
    assert survey.error(shot_spacing=25, **CABLE) == 0
    wrong = "first" if far_first else "last"
    assert survey.error(shot_spacing=25, near_channel=wrong, sailing="rising", **CABLE) > 200


@pytest.mark.parametrize("missing", ["tracf", "fldr"])
def test_shots_or_channels_are_counted_in_the_file(survey, missing):
    survey.traces[[0, 30, 31, 47]] = 0
    survey.without(f"{COORDINATES} offset {missing}")
    assert survey.error(shot_spacing=25, **CABLE) == 0


def test_traces_are_not_counted_where_some_are_missing(survey):
    survey = survey.without(f"{COORDINATES} offset tracf").keep(np.arange(960) != 100)
    with pytest.raises(InputError, match="headers=tracf"):
        survey.read(shot_spacing=25, **CABLE)


def test_the_keys_override_junk(survey):
    for name in "gx", "gy", "offset":
        survey.fields[name] = np.random.default_rng(0).integers(-(2**31), 2**31, 960)
    assert survey.error(**CABLE) == 0
    survey.fields["sx"] = survey.fields["gx"]
    assert survey.error(shot_spacing=25, **CABLE) == 0


def test_unsigned_offsets_of_a_split_spread():
    sources = 25.0 * np.arange(40)[:, None]
    survey = Survey.at(sources, sources + 25 * np.arange(-8, 14) + 10).without("gx gy")
    assert survey.shuffled().error() == 0


def test_a_fixed_spread_with_positions_at_zero(caplog):
    receivers = np.tile(25.0 * np.arange(30), (30, 1))
    survey = Survey.at(receivers.T[:, :1], receivers).mapped(origin=0)
    assert survey.error() == 0
    assert not caplog.text
    line = survey.without("tracf").shuffled().read()
    assert np.array_equal(25 * (line.channels - 1), survey.shuffled().receivers)


@pytest.mark.parametrize("missing", ["fldr", "fldr offset", f"fldr tracf {COORDINATES}"])
def test_a_lone_shot_needs_no_number(missing):
    assert Survey.towed(shots=1).without(missing).error() == 0


def test_stacks_and_cmp_gathers_are_refused(survey):
    midpoint = survey.keep(survey.sources + survey.receivers == 600)
    midpoint.fields["cdp"] = 7
    for missing in "", COORDINATES, "fldr":
        with pytest.raises(InputError, match="CMP gather"):
            midpoint.without(missing).read()
    stack = Survey.towed(dip=0).without(f"fldr tracf {COORDINATES}").keep(np.s_[::24])
    stack.fields["offset"] = 25 * np.arange(40)
    for keys in {}, CABLE:
        with pytest.raises(InputError, match="a stack"):
            stack.read(**keys)


@pytest.mark.parametrize("missing", ["", "offset", "tracf", "offset tracf"])
def test_lost_and_wild_receivers_are_placed_and_named(survey, missing, caplog):
    fields = survey.mapped(35).without(missing).fields
    fields["gx"][77] = fields["gy"][77] = 0
    fields["gx"][[500, 959]] += [4e6, -9e3]
    fields["gx"][240:264] = fields["gy"][240:264] = 0
    assert survey.error() < 0.05
    assert "neighbours: 78, 501, 960." in caplog.text
    assert "neighbours': 1011." in caplog.text


def test_without_channels_they_take_their_offsets_or_pass_through(survey, caplog):
    survey = survey.without("tracf").shuffled()
    survey.fields["gy"][77] += 4e6
    assert survey.error() < 0.5
    assert np.array_equal(survey.without("offset").read().places, np.delete(np.arange(960), 77))
    assert "pass through unchanged: 78." in caplog.text


def test_lost_wild_and_frozen_shots_are_placed_and_named(survey, caplog):
    fields, shot = survey.mapped(35).fields, survey.fields["fldr"] - 1000
    for name in COORDINATES.split():
        fields[name][np.isin(shot, [1, 12, 13])] = 0
        fields[name][shot == 31] = fields[name][shot == 30]
    fields["sx"][shot == 22] += 3e4
    fields["sy"][shot == 40] += 4e6
    fields["sx"][100] = 0
    assert survey.error() < 0.05
    assert "neighbours: 1001, 1012-1013, 1022, 1031, 1040." in caplog.text
    assert "their shot's: 101." in caplog.text


def test_a_true_gap_in_the_line_is_kept(survey, caplog):
    shot = survey.fields["fldr"] - 1001
    survey = survey.keep((shot < 3) | (shot > 10) & (shot != 20))
    survey.fields["fldr"] = np.unique(survey.fields["fldr"], return_inverse=True)[1]
    assert survey.error() == 0
    assert not caplog.text


def test_wild_offsets_and_shot_numbers(survey, caplog):
    survey.without(COORDINATES).fields["offset"][[50, 333]] = 0, 70_000
    survey.fields["fldr"][24] = 0
    line = survey.read(shot_spacing=25)
    assert np.abs(survey.errors(line)).max() == 0
    assert "shot number pass through unchanged: 25." in caplog.text
    assert "neighbours: 51, 334." in caplog.text


def several(streamers, guns):
    sources = 25.0 * np.arange(40)[:, None]
    cables = np.ravel(50j * (np.arange(streamers) - 1)[:, None] - 100 - 25 * np.arange(20))
    return Survey.at(sources + 25j * (sources / 25 % guns), sources + cables * np.exp(0.05j))


@pytest.mark.parametrize(
    ("missing", "restart"), [("", False), ("", True), ("tracf", False), ("gx gy", False)]
)
def test_several_streamers(missing, restart, caplog):
    survey = several(3, 1).mapped(130)
    streamer, channel = np.divmod(survey.fields["tracf"] - 1, 20)
    if restart:
        survey.fields["tracf"] = channel + 1
    with pytest.raises(InputError, match=r"(?s)3 streamers.*streamer=, from 1 to 3"):
        survey.without(missing).read()
    for number in 1, 3:
        line = survey.read(streamer=number)
        assert np.array_equal(line.places, np.flatnonzero(streamer == number - 1))
        assert np.abs(survey.errors(line)).max() < 0.6
    assert "1,600 pass through" in caplog.text


def test_the_offset_field_may_hold_the_distance_along_the_track():
    sources = 25.0 * np.arange(40)[:, None]
    survey = Survey.at(sources, sources + 150j - 50 - 25 * np.arange(20)).mapped(60)
    survey.fields["offset"] = (survey.receivers - survey.sources).real
    assert survey.error() < 0.02


@pytest.mark.parametrize(("streamers", "guns"), [(1, 2), (2, 2), (1, 3)])
def test_several_sources(streamers, guns):
    survey = several(streamers, guns).mapped(20)
    with pytest.raises(InputError, match=f"{guns} sources"):
        survey.read()
    line = survey.read(streamer=streamers + 1)
    assert np.array_equal(np.unique(line.shot_numbers), np.arange(1002, 1041, guns))
    assert line.channels.max() == 20


def test_the_programs_take_the_keys(survey, tmp_path):
    (tmp_path / "a.sgy").write_bytes(survey.without(f"{COORDINATES} offset").content())
    keys = "shot_spacing=25 near_offset=100 group_spacing=12.5 sailing=rising"
    assert b"100 to 388 m" in output(f"in a.sgy {keys}")
    assert b"d2=-12.5" in output(f"segybin tape=a.sgy {keys}")


@pytest.mark.parametrize("number", [16, 30, 33])
def test_the_records_from_yilmaz(number):
    with open_traces(public(f"field/ozdata.{number}")) as file:
        with pytest.raises(InputError, match="near_offset= and group_spacing="):
            read_line(file, GeometryKeys())
        line = read_line(file, GeometryKeys(near_offset=215, group_spacing=25))
    assert np.array_equal(line.geometry.offsets[::-1], -215 - 25 * np.arange(file.count))


def test_a_shot_and_a_section_with_the_same_headers():
    with open_traces(public("pluto/Pluto_shot30.sgy")) as file:
        offsets = read_line(file, GeometryKeys()).geometry.offsets
    np.testing.assert_allclose(offsets, -22.86 * np.arange(350), atol=1e-9)
    for name in "sigsbee2b/Sigsbee2B_ZeroOffset_fs.sgy", "field/gom_cdp_nmo.su":
        with open_traces(public(name)) as file, pytest.raises(InputError, match="a stack"):
            read_line(file, GeometryKeys())
