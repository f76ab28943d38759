import numpy as np
import pytest
from scipy.signal import fftconvolve

from demultiple import Axis, Cube
from demultiple.measure.scores import snr
from demultiple.predict import srme as module
from demultiple.predict.product import banded_product
from demultiple.predict.srme import srme
from demultiple.survey.geometry import fixed_spread, streamer
from helpers import refusal, ricker, through

TIME = Axis(256, 0, 0.004)


def water_layer(reflection=0.4, delay=50):
    trace = np.zeros(TIME.n)
    trace[delay::delay] = -((-reflection) ** np.arange(1, 1 + (TIME.n - 1) // delay))
    return trace


def test_one_pass_gets_the_first_multiple_right_and_the_nth_n_times_too_strong():
    predicted = srme(Cube(water_layer(), [TIME])).values
    expected = water_layer() * np.maximum(np.arange(TIME.n) // 50 - 1, 0)
    assert predicted[100] == pytest.approx(-(0.4**2))
    np.testing.assert_allclose(predicted, expected, atol=1e-6)


def test_iterations_converge_on_the_multiples_of_a_late_wavelet():
    wavelet = ricker(TIME.coordinates - 0.06, 25)
    recorded = np.convolve(water_layer(0.5), wavelet)[: TIME.n]
    primary = 0.5 * np.roll(wavelet, 50)
    scores = [snr(recorded - srme(Cube(recorded, [TIME]), n).values, primary) for n in (2, 5)]
    assert scores[0] + 5 < scores[1] > 30


def test_a_recording_delay_moves_the_multiple_as_it_should():
    late = Cube(water_layer()[30:], [Axis(226, 0.12, 0.004)])
    np.testing.assert_allclose(
        srme(late).values, srme(Cube(water_layer(), [TIME])).values[30:], atol=1e-6
    )


def test_a_fixed_spread_gives_the_sum_of_convolutions():
    positions = Axis(7, 100, 20)
    shots = np.random.default_rng(0).standard_normal((7, 7, TIME.n))
    pairs = fftconvolve(shots[:, :, None], shots[None], axes=-1)[..., : TIME.n]
    line = Cube(shots, fixed_spread(TIME, positions, positions).axes)
    assert snr(srme(line, taper=0).values, -pairs.sum(axis=1)) > 100


def noise_on(geometry, receivers, sources, start=0.0):
    """Noise has no reciprocity and no quiet end, so any trace out of place shows."""
    header = geometry(Axis(40, start, 0.004), Axis(*receivers), Axis(*sources))
    return Cube(np.random.default_rng(0).standard_normal(header.shape), header.axes)


def by_gridding(monkeypatch, line, **keys):
    with monkeypatch.context() as patch:
        patch.setattr(module, "trace_table", lambda *_: None)
        return srme(line, **keys).values


ON_THE_GRID = {
    "fixed spread": (fixed_spread, (45, 100, 20), (45, 100, 20)),
    "shot backwards": (fixed_spread, (45, 100, 20), (45, 980, -20)),
    "shots on part of the spread": (fixed_spread, (45, 100, 20), (30, 100, 20)),
    "shots past the spread": (fixed_spread, (30, 100, 20), (45, 100, 20)),
    "streamer": (streamer, (20, 0, -25), (130, 0, 25)),
    "streamer with a gap": (streamer, (20, 100, 25), (130, 0, -25)),
    "split spread": (streamer, (31, -250, 25), (130, 0, 25)),
    "one channel": (streamer, (1, 50, 25), (30, 0, 25)),
}


@pytest.mark.parametrize("name", ON_THE_GRID)
@pytest.mark.parametrize(("start", "keys"), [(0, {}), (0.05, {"taper": 0.5, "delay": 0.02})])
def test_a_line_on_its_grid_gets_the_same_without_gridding(monkeypatch, name, start, keys):
    line = noise_on(*ON_THE_GRID[name], start)
    expected = by_gridding(monkeypatch, line, **keys)
    monkeypatch.delattr(module, "regularise")
    assert snr(srme(line, **keys).values, expected) > 100


@pytest.mark.parametrize(("flaw", "computed"), [(0, 70 * 71 // 2), (0.01, 70 * 70)])
def test_only_reciprocal_data_are_halved(monkeypatch, flaw, computed):
    noise = noise_on(fixed_spread, (70, 0, 20), (70, 0, 20))
    values = noise.values + noise.values.swapaxes(0, 1)
    values[-1, -2] *= 1 + flaw
    line, predict, tables = noise.like(values), module.predict_one_pass, []

    def watched(read, table, *rest):
        tables.append(table)
        return predict(read, table, *rest)

    monkeypatch.setattr(module, "predict_one_pass", watched)
    assert snr(srme(line).values, by_gridding(monkeypatch, line)) > 100
    assert [len(table.distinct) for table in tables] == [computed]


@pytest.mark.parametrize("scale", [1e-25, 1e22])
def test_samples_whose_squares_do_not_fit_are_refused_only_for_one_pass(scale):
    trace, scaled = (Cube(each * water_layer(), [TIME]) for each in (1, scale))
    assert "32-bit" in refusal("srme", scaled)
    assert snr(srme(scaled, 2).values / scale, srme(trace, 2).values) > 60


@pytest.mark.parametrize(
    ("layout", "keys"),
    [
        ((streamer, (20, 0, 25), (40, 0, 50)), {}),
        ((streamer, (20, 10, 25), (40, 0, 25)), {}),
        ((streamer, (20, 0, 25), (40, 0, 25.1)), {}),
        ((streamer, (30, 0, 25), (12, 0, 25)), {}),
        ((streamer, (20, 0, 25), (40, 0, 25)), {"grid": 12.5}),
        ((streamer, (20, 100, 25), (40, 0, 25)), {"fill": "offsets"}),
    ],
    ids=["sparse shots", "between nodes", "drift", "holes in sections", "finer grid", "dips"],
)
def test_a_line_that_needs_interpolation_gets_it(monkeypatch, layout, keys):
    line = noise_on(*layout)
    assert snr(srme(line, **keys).values, by_gridding(monkeypatch, line, **keys)) > 100


def test_a_fixed_spread_is_tapered_and_fades_out_past_its_ends():
    n, margin, ramp = 26, 2, 3  # 8% of the longest offset, and 10% of it and one more
    line = noise_on(fixed_spread, (n, 0, 20), (n, 0, 20))
    nodes = range(-margin, n + margin)
    extended = np.zeros((len(nodes), len(nodes), 40))
    for s, r in ((s, r) for s in nodes for r in nodes if abs(s - r) < n):
        inward = max(-min(s, r), 0) - max(max(s, r) - (n - 1), 0)
        fade = np.cos(np.pi / 2 * inward / (margin + 1)) ** 2
        taper = np.sin(np.pi / 2 * min((n - abs(s - r)) / ramp, 1)) ** 2
        extended[s + margin, r + margin] = fade * taper * line.values[s + inward, r + inward]
    pairs = fftconvolve(extended[:, :, None], extended[None], axes=-1)[..., :40]
    assert snr(srme(line).values, -pairs.sum(axis=1)[margin:-margin, margin:-margin]) > 100


@pytest.mark.parametrize(("n", "reach"), [(100, 7), (70, 69), (150, 80), (1, 0)])
def test_the_banded_product_is_the_dense_one(n, reach):
    rows, columns = np.indices((n, 2 * reach + 1))
    columns = rows + columns - reach
    inside = (columns >= 0) & (columns < n)
    bands = np.random.default_rng(0).standard_normal((2, 3, n, 2 * reach + 1))
    dense = np.zeros((2, 3, n, n))
    dense[..., rows[inside], columns[inside]] = bands[..., inside]
    expected = (dense[0] @ dense[1])[:, rows[inside], columns[inside]]
    bands = bands[..., None]
    product = banded_product(*bands, np.arange(n))
    np.testing.assert_allclose(product[:, inside], expected, atol=1e-10)
    some = np.arange(n // 3, n, 5)
    np.testing.assert_allclose(
        banded_product(bands[0][:, some], bands[1], some), product[:, some], atol=1e-10
    )
    for side in slice(reach, None), slice(reach // 2, reach + 1):
        part = banded_product(bands[0][:, some], bands[1], some, columns=side)
        np.testing.assert_allclose(part, product[:, some, side], atol=1e-10)


@pytest.mark.parametrize(("n", "reach", "factor"), [(60, 7, 2), (40, 39, 3)])
def test_the_product_over_finer_bounce_points_is_the_dense_one(n, reach, factor):
    bands = np.random.default_rng(0).standard_normal((2, 3, n, 2 * reach + 1, factor))
    dense = np.zeros((2, 3, n, n + 2 * reach, factor))
    for i in range(n):
        dense[:, :, i, i : i + 2 * reach + 1] = bands[:, :, i]
    left, right = dense[:, :, :, reach : reach + n].reshape(2, 3, n, -1)
    expected = np.pad(left @ right.mT / factor, [(0, 0), (0, 0), (reach, reach)])
    rows = np.array([0, 3, 3, n // 2, n - 1])
    product = banded_product(bands[0][:, rows], bands[1], rows)
    for place, i in enumerate(rows):
        np.testing.assert_allclose(
            product[:, place], expected[:, i, i : i + 2 * reach + 1], atol=1e-6
        )


def test_a_streamer_line_loses_its_multiples(marine):
    recorded, primaries = marine
    left = recorded.values - through("srme iterations=3", recorded).values
    assert snr(left[18:], primaries.values[18:]) > snr(recorded.values, primaries.values) + 10


def test_direction_and_units_do_not_matter(marine):
    recorded = marine[0]
    time, offsets, shots = recorded.axes
    mirrored = [
        time,
        Axis(offsets.n, 0, 0.025, "Offset", "km"),
        Axis(shots.n, 0, -25 / 0.3048, unit="ft"),
    ]
    assert snr(srme(Cube(recorded.values, mirrored)).values, srme(recorded).values) > 80


def test_one_shot_stands_for_a_layered_earth(marine, caplog):
    time, offsets, _ = marine[0].axes
    shot = marine[0].values[30]
    layered = srme(Cube(np.tile(shot, (100, 1, 1)), [time, offsets, Axis(100, 0, 25)]))
    assert snr(srme(Cube(shot, [time, offsets])).values, layered.values[50]) > 80
    assert "from itself" in caplog.text


def test_refusals():
    assert "label2=Offset" in refusal("srme", np.ones((3, 4, 50), "f4"))
    assert "NaN" in refusal("srme", np.array([1, np.nan], "f4"))


def test_a_whole_line_can_be_predicted_a_shot_at_a_time(marine):
    alone = srme(Cube(marine[0].values[30], marine[0].axes[:2])).values
    assert snr(through("srme layered=y", marine[0]).values[30], alone) > 40
