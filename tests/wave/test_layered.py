from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import hilbert
from scipy.special import hankel2

from demultiple import Axis, Cube, InputError
from demultiple.io import rsf
from demultiple.measure.scores import snr
from demultiple.survey.geometry import streamer
from demultiple.wave.airgun import AirGun
from demultiple.wave.kirchhoff import model_varying
from demultiple.wave.layered import model_layered
from demultiple.wave.recording import Recording
from demultiple.wave.reflectivity import model_flat
from demultiple.wave.strata import Strata, generate_strata
from helpers import as_bytes, refusal, through

GUN = AirGun(high=30)
RECORDING = Recording(Axis(100, 0, 0.008), GUN, source_depth=6, cable_depth=11)
OFFSETS = np.array([0.0, 90, 260, 500])
REFLECTION = 1 / 3


def hard_floor(water, dip=0.0):
    """A contrast of density alone reflects alike at every angle, so image sources are exact."""
    x = np.arange(-700.0, 701, 5)
    floor = water + np.tan(np.radians(dip)) * x
    return Strata(x, floor[None], np.array([1500.0, 1500]), np.array([1000.0, 2000]))


def in_water(distances, point=True):
    """Return the gun's pressure at some distances, from real frequencies and a long transform."""
    omega = 2 * np.pi * np.fft.rfftfreq(4096, 0.008)[1:]
    phase = omega * distances[:, None] / 1500
    green = np.exp(-1j * phase) / (4 * np.pi * distances[:, None])
    spectra = GUN.spectrum(omega) * (green if point else -0.25j * hankel2(0, phase))
    return np.fft.irfft(np.pad(spectra, [(0, 0), (1, 0)]))[:, :100] / 0.008


def images(water, dip=0.0, feather=0.0, point=True):
    """Return the echo of each order from a plane floor. Positions are complex: x + i z."""
    turn = np.exp(2j * np.radians(dip))
    receivers = OFFSETS * np.cos(np.radians(feather)) + 11j
    across = OFFSETS * np.sin(np.radians(feather)) * point
    sources, echoes = np.array([6j, -6j]), []
    for order in range(1, 12):
        sources = 1j * water + turn * np.conj(sources - 1j * water)
        echo = sum(
            first * second * in_water(np.hypot(np.abs(source - receiver), across), point)
            for first, source in zip((1, -1), sources, strict=True)
            for second, receiver in ((1, receivers), (-1, receivers.conj()))
        )
        echoes.append(-((-REFLECTION) ** order) * echo)
        sources = sources.conj()
    return echoes


def one_shot(strata, **options):
    return model_layered(strata, RECORDING, np.zeros((1, 1)), OFFSETS[None], **options)[:, 0]


@pytest.mark.parametrize("point", [True, False])
@pytest.mark.parametrize("water", [60, 200])
def test_a_flat_floor_gives_the_images_echoes(water, point):
    recorded, primaries = one_shot(hard_floor(water), point=point)
    echoes = images(water, point=point)
    assert snr(primaries, echoes[0]) > 60
    assert snr(recorded - primaries, sum(echoes[1:])) > 60


@pytest.mark.parametrize(
    ("dip", "feather", "point"), [(6, 0, True), (-6, 14, True), (6, 14, False)]
)
def test_a_dipping_floor_gives_the_images_echoes(dip, feather, point):
    recorded, primaries = one_shot(hard_floor(160, dip), feather=feather, point=point)
    echoes = images(160, dip, feather, point)
    for trace in range(len(OFFSETS)):
        assert snr(primaries[trace], echoes[0][trace]) > 40
        assert snr((recorded - primaries)[trace], sum(echoes[1:])[trace]) > 40


@pytest.mark.parametrize("point", [True, False])
def test_the_direct_wave_has_its_ghost_and_is_in_both(point):
    added = one_shot(hard_floor(200), direct=True, point=point)
    added -= one_shot(hard_floor(200), point=point)
    expected = in_water(np.hypot(OFFSETS, 5), point) - in_water(np.hypot(OFFSETS, 17), point)
    assert min(snr(each[1:], expected[1:]) for each in added) > 45


def test_the_two_methods_agree_on_flat_layers():
    strata = generate_strata(0, 500, water=90, layers=4, thickness=100, q=60, seed=1)
    exact = model_flat(strata, RECORDING, OFFSETS)
    varying = model_varying(strata, RECORDING, np.zeros(1), OFFSETS[None], np.zeros((1, 4)))
    floor_alone = model_flat(generate_strata(0, 500, water=90, layers=0, q=60), RECORDING, OFFSETS)
    for ours, theirs, floor in zip(varying, exact, floor_alone, strict=True):
        assert snr(ours[0] - floor, theirs - floor) > 25


def test_a_dipping_floor_reflects_by_the_angle_to_its_own_normal():
    """Turned so that it is flat, the floor has an exact answer, past the critical angle too."""
    dip, soft = np.radians(8), np.array([1500.0, 1800])
    shallow = replace(RECORDING, source_depth=0.1, cable_depth=0.1)
    dipping = replace(hard_floor(160, 8), velocity=soft)
    _, ours = model_layered(dipping, shallow, np.zeros((1, 1)), OFFSETS[None])
    _, alike = model_layered(hard_floor(160, 8), shallow, np.zeros((1, 1)), OFFSETS[None])
    for trace, offset in enumerate(OFFSETS):
        depth, along = (160 + offset / 2 * np.tan(dip)) * np.cos(dip), np.cos(dip) * offset
        flat = hard_floor(depth)
        exact, plain = (
            model_flat(each, shallow, np.array([along]))[1]
            for each in (replace(flat, velocity=soft), flat)
        )
        gain = np.linalg.norm(ours[0, trace]) / np.linalg.norm(alike[0, trace])
        assert gain == pytest.approx(np.linalg.norm(exact) / np.linalg.norm(plain), rel=0.03)


def test_a_buried_dipping_plane_is_where_its_image_puts_it():
    plane = hard_floor(200, 5)
    clear = np.full_like(plane.horizons, 60)
    buried = Strata(
        plane.x, np.r_[clear, plane.horizons], np.full(3, 1500.0), np.array([1e3, 1e3, 2e3])
    )
    assert snr(one_shot(buried)[0], sum(images(200, 5))) > 30


def test_sources_and_receivers_can_change_places():
    strata = generate_strata(0, 400, water=120, dip=3, roughness=5, folding=8, layers=3)
    places = np.array([0.0, 170, 400])
    grid = np.tile(places, (3, 1))
    exchanged = replace(RECORDING, source_depth=11, cable_depth=6)
    (forth, _), (back, _) = (
        model_varying(strata, each, places, grid, 0 * grid) for each in (RECORDING, exchanged)
    )
    assert snr(forth, back.transpose(1, 0, 2)) > 60
    assert snr(forth[0, 0], forth[2, 2]) < 3


def test_attenuation_follows_q():
    layer = Strata(
        np.zeros(1), np.array([[50.0], [350]]), np.full(3, 1500.0), np.array([1e3, 1e3, 2e3])
    )
    recording = Recording(Axis(200, 0, 0.005), AirGun(high=60, bubble=0))
    lossless, lossy = (
        np.abs(np.fft.rfft(model_flat(replace(layer, q=q), recording, np.zeros(1))[1][0, 60:], 200))
        for q in (np.inf, 50)
    )
    hertz = np.array([15, 30, 45])
    assert (lossy / lossless)[hertz] == pytest.approx(np.exp(-np.pi * hertz * 0.4 / 50), rel=0.04)


def test_generated_strata_have_the_shape_asked_for():
    strata = generate_strata(0, 9000, water=500, dip=2, roughness=6, folding=9, floor=0.3, seed=3)
    slope, middle = np.polyfit(strata.x - 4500, strata.horizons[0], 1)
    assert (np.degrees(slope), middle) == pytest.approx((2, 500), rel=0.02)
    assert np.std(strata.horizons[0] - slope * strata.x) == pytest.approx(6, rel=0.15)
    dips = np.degrees(np.gradient(strata.horizons[-1], strata.x))
    assert np.std(dips) == pytest.approx(9, rel=0.25)
    assert np.diff(strata.horizons, axis=0).min() > 0
    water, sediment = (strata.velocity * strata.density)[:2]
    assert (sediment - water) / (sediment + water) == pytest.approx(0.3)
    assert generate_strata(0, 9000).flat


def test_the_wavelet_is_causal_and_has_its_bubble():
    wavelet = through("airgun nt=500 dt=0.002 high=70 period=0.14 bubble=0.4 delay=0.1").values
    assert np.abs(wavelet[:50]).max() < 1e-3 * wavelet.max() < wavelet[55]
    gun = AirGun(high=70, bubble=0, delay=0.1)
    pulse = Recording(Axis(500, 0, 0.002), gun).traces(np.ones(1))
    gun_alone = np.fft.rfft(pulse, 1000)
    power = np.abs(gun_alone) ** 2
    train = np.fft.irfft(
        np.fft.rfft(wavelet - pulse, 1000) * gun_alone.conj() / (power + 1e-5 * power.max())
    )
    assert 0.002 * train.argmax() == pytest.approx(0.14)
    # A Gaussian of that area, and a sixteenth of the period wide.
    assert train[70] - train[105] == pytest.approx(0.4 * 16 / 70 / np.sqrt(2 * np.pi), rel=0.1)


def test_the_filters_are_3_db_down_at_their_corners():
    omega = 2 * np.pi * np.array([6, 25, 70, 96])
    passed = np.abs(AirGun(6, 70, bubble=0).spectrum(omega) * (1 + 0.004j * omega))
    assert passed == pytest.approx([0.707, 1, 0.707, 0], abs=0.01)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: AirGun(low=60, high=50), "leave no band"),
        (lambda: AirGun(delay=-0.1), "delay=-0.1"),
        (lambda: Recording(Axis(100, 0, 0.008), AirGun(high=55)), "Give high=45"),
        (lambda: Recording(Axis(100, 0.2, 0.004), GUN), "starts at 0.2 s"),
        (lambda: generate_strata(0, 1, floor=1), "floor=1"),
        (lambda: generate_strata(0, 1, dip=45), "dip=45"),
        (lambda: one_shot(hard_floor(12)), "rises to 12 m"),
        (lambda: one_shot(hard_floor(160, 2), feather=50), "off the line"),
    ],
)
def test_bad_input_is_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_the_program_writes_a_line_and_its_primaries():
    line = streamer(RECORDING.time, Axis(4, -100, -50), Axis(3, 1000, 100))
    survey = as_bytes(Cube(np.zeros(line.shape, np.float32), line.axes))
    keys = "water=200 dip=5 layers=0 high=30 bubble=0"
    recorded = through(f"layered {keys} primaries=primaries.rsf", survey)
    primaries = rsf.read("primaries.rsf")
    assert recorded.axes == primaries.axes == line.axes
    first, second = (
        0.008 * np.abs(hilbert(each[:, 0])).argmax(axis=1)
        for each in (primaries.values, recorded.values - primaries.values)
    )
    depths = 200 + np.tan(np.radians(5)) * (np.array([950, 1050, 1150]) - 975)
    bounce = (np.hypot(4 * depths, 100) - np.hypot(2 * depths, 100)) / 1500
    assert second - first == pytest.approx(bounce, abs=0.01)
    assert "high=45" in refusal("layered", survey)
