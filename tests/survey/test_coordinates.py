import numpy as np
import pytest

from archive_lines import Survey
from demultiple import InputError
from demultiple.io import ibm
from demultiple.survey.geographic import projected

XY = ["sx", "sy", "gx", "gy"]


@pytest.fixture
def survey():
    return Survey.towed()


def in_degrees(survey, azimuth, longitude, latitude):
    """Return the coordinates by the ellipsoid's two radii of curvature, which do for a km."""
    sine, squared = np.sin(np.radians(latitude)), 0.00669438
    normal = 6_378_137 / np.sqrt(1 - squared * sine**2)
    meridian = normal * (1 - squared) / (1 - squared * sine**2)
    x = survey.mapped(azimuth, 1, origin=0).fields
    return {
        key: longitude + np.degrees(x[key] / normal / np.sqrt(1 - sine**2))
        if key[1] == "x"
        else latitude + np.degrees(x[key] / meridian)
        for key in XY
    }


def as_dms(degrees):
    minutes, seconds = np.divmod(np.round(3600 * np.abs(degrees), 2), 60)
    return np.sign(degrees) * (10_000 * (minutes // 60) + 100 * (minutes % 60) + seconds)


def test_an_exact_line_comes_through_bit_for_bit_and_without_a_word(survey, caplog):
    line = survey.read()
    assert np.array_equal(line.geometry.offsets, (survey.receivers - survey.sources).real)
    assert np.array_equal(line.geometry.sources, survey.sources.real - 487.5)
    assert np.array_equal(line.shot_numbers, survey.fields["fldr"])
    assert np.array_equal(line.channels, survey.fields["tracf"])
    assert np.array_equal(line.receiver_map, 450_000 + 6_700_000j + survey.receivers)
    assert not caplog.text


@pytest.mark.parametrize("azimuth", [35, 90, 180, 250])
@pytest.mark.parametrize("scalar", [-100, -10, 0, 10])
def test_any_azimuth_scalar_and_order(survey, azimuth, scalar):
    assert survey.mapped(azimuth, scalar).shuffled().error() < (1.0 if scalar == 10 else 0.1)


def test_feet_and_depths(survey):
    survey.mapped(120, -10, 0.3048).fields["offset"] /= 0.3048
    survey.fields |= {"scalel": -10, "sdepth": 200, "gelev": -300}
    line = survey.read(measurement=2)
    assert survey.error(line) < 0.05
    assert (line.source_depth, line.cable_depth) == pytest.approx((6.096, 9.144))
    survey.fields["scalel"] = 10
    line = survey.read(feet=True)
    assert (line.source_depth, line.cable_depth) == (None, None)


@pytest.mark.parametrize("missing", ["offset", "offset fldr tracf", "gx gy", "gx gy fldr tracf"])
def test_what_is_missing_follows_from_the_rest(survey, missing):
    assert survey.mapped(200).without(missing).error() < 0.05


@pytest.mark.parametrize("flagged", [True, False])
@pytest.mark.parametrize(("azimuth", "place"), [(35, (2.5, 60.4)), (100, (-91.2, -27.5))])
@pytest.mark.parametrize(
    ("code", "scalar", "written"),
    [(2, -100, lambda x: 3600 * x), (3, -10_000, lambda x: x), (4, -100, as_dms)],
)
def test_longitude_and_latitude(survey, code, scalar, written, azimuth, place, flagged, caplog):
    angles = in_degrees(survey, azimuth, *place)
    survey.fields |= {key: -scalar * written(x) for key, x in angles.items()}
    survey.fields |= {"scalco": scalar, "counit": code * flagged}
    # A ten-thousandth of a degree is 11 m.
    assert survey.error() < (1.5 if code == 3 else 0.2)
    assert ("coordinates=" in caplog.text) != flagged


def test_the_projection_gives_the_known_lengths_of_a_degree():
    east, north = projected(np.array([0.01 + 45j, 45.01j]), 45j)
    assert (100 * east.real, 100 * north.imag) == pytest.approx((78_847, 111_132), abs=1)
    assert abs(projected(np.array([-179.995 + 0j]), 179.995 + 0j)[0] - 1113.2) < 0.1


@pytest.mark.parametrize(
    ("unit", "scalar", "written", "key"),
    [
        (1, 0, lambda x: 10 * x, "m,int,-10"),
        (1, -100, lambda x: x, "m,int,1"),
        (0.3048, 1, lambda x: x, "ft,int,1"),
        (1, 1, lambda x: x.astype("f4").view("i4"), "m,ieee,1"),
        (1, -10, lambda x: ibm.encode(x.astype("f4")).astype("u4").view("i4"), "m,ibm,1"),
    ],
)
def test_the_reading_that_agrees_with_the_offsets(survey, unit, scalar, written, key, caplog):
    survey.mapped(35, 1, unit)
    survey.fields |= {name: written(survey.fields[name]) for name in XY} | {"scalco": scalar}
    assert survey.error() < 0.3
    assert f"coordinates={key}," in caplog.text
    assert survey.without("offset").error(coordinates=key) < 0.3


@pytest.mark.parametrize("factor", [10, 1 / 0.3048, 0.1])
def test_the_data_tell_when_the_offsets_are_at_fault(survey, factor, caplog):
    survey.fields["offset"] *= factor
    assert survey.error() == 0
    assert "first arrivals bear them out" in caplog.text


def test_when_nothing_agrees_the_message_gives_both(survey):
    survey.mapped(unit=1 / 1.9)
    with pytest.raises(InputError, match=r"190 to 736 m.* 100 to 388 m"):
        survey.read()
    assert survey.error(shot_spacing=25) == 0


def test_a_scalar_left_out_is_noticed_without_offsets(survey, caplog):
    survey.without("offset scalco").read()
    assert "unlike sound in water" in caplog.text


@pytest.mark.parametrize("order", "<>")
def test_other_bytes(survey, order):
    survey.fields |= {"cdpx": survey.fields["sx"], "cdpy": survey.fields["sy"]}
    survey.fields["shsca"] = survey.fields["fldr"]
    line = survey.without("sx sy fldr").read(order, headers="sx:181,sy:185,fldr:201:2")
    assert survey.error(line) == 0
    assert line.shot_numbers[-1] == 1040


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"headers": "sx=181"}, "not understood"),
        ({"headers": "sxx:181"}, "Did you mean sx"),
        ({"headers": "sx:239"}, "239-242"),
        ({"coordinates": "furlongs"}, "furlongs"),
        ({"coordinates": "degrees"}, "no positions"),
        ({"shot_spacing": 0}, "one place"),
        ({"near_offset": -5}, "negative"),
        ({"streamer": 2}, "no streamer=2"),
    ],
)
def test_keys_that_cannot_be(survey, keys, words):
    with pytest.raises(InputError, match=words):
        survey.read(**keys)


@pytest.mark.parametrize(("feather", "radius"), [(7, 1e9), (-15, 1e9), (3, 3000), (0, -2000)])
def test_a_feathered_cable_and_a_curved_track(feather, radius):
    def track(along):
        return -1j * radius * np.expm1(1j * along / radius)

    along = 25.0 * np.arange(80)[:, None]
    cable = track(along - 100 - 25 * np.arange(16)) - track(along)
    survey = Survey.at(track(along), track(along) + cable * np.exp(1j * np.radians(feather)), dip=0)
    line = survey.mapped(70).read()
    assert np.abs(survey.errors(line, np.repeat(along, 16))).max() < 0.2


def test_a_line_that_turns_back_is_refused():
    along = 25.0 * np.arange(120)[:, None]
    turn = 500 * np.exp(1j * (along - np.append(0, 100 + 25 * np.arange(8))) / 500)
    with pytest.raises(InputError, match="crooked"):
        Survey.at(turn[:, :1], turn[:, 1:], dip=0).read()
