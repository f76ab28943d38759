import json
from pathlib import Path

import numpy as np
import pytest

from demultiple.measure.scores import snr
from demultiple.process.line import separate
from field_shots import OFFSETS, flat_shot, removed
from helpers import output, public, refusal
from segy_lines import FIELD, read


def noisy(shot, level):
    noise = level * shot[0].std() * np.random.default_rng(0).standard_normal(shot[0].shape)
    return shot[0] + noise, shot[1] + noise


GOOD = {
    "plain": lambda: flat_shot(),
    "weak multiples": lambda: flat_shot(300, 60, floor=0.22),
    "noise": lambda: noisy(flat_shot(300, 60), 0.2),
}
BAD = {
    "wrong start": {"start": -0.15},
    "wrong dip": {"dip": 12},
    "wrong offsets": {"offsets": 1.6 * OFFSETS[::-1]},
    "wrong delay": {"delay": 0.12, "bubble": 0},
}


@pytest.mark.parametrize("name", GOOD)
def test_over_10_db_is_removed(name):
    score, summary = removed(GOOD[name]())
    assert score > 10
    assert (summary["verdict"], summary["warnings"]) == ("removed", [])


@pytest.mark.parametrize("name", BAD)
def test_under_3_db_is_never_removed_and_a_key_is_named(name):
    score, summary = removed(flat_shot(), **BAD[name])
    assert score < 3
    assert summary["verdict"] != "removed"
    assert any("=" in warning for warning in summary["warnings"])


@pytest.mark.parametrize("water", [80, 160, 220])
def test_a_shot_without_multiples_comes_back_unchanged(water):
    primaries = flat_shot(water, 74)[1].astype("f4")
    result = separate(primaries, 0, OFFSETS, 0.004)
    assert result.summary["verdict"] == "nothing removed"
    assert np.array_equal(result.primaries, primaries)


@pytest.mark.parametrize("water", [300, 360, 420, 540])
def test_a_primary_that_runs_beside_the_predicted_multiple_is_not_called_removed(water):
    primaries = flat_shot(water, 74)[1]
    assert separate(primaries, 0, OFFSETS, 0.004).summary["verdict"] != "removed"


def test_a_late_first_sample_is_made_up_for():
    assert removed(flat_shot(300, 60), start=0.3)[0] > 15


def test_a_line_whose_shots_differ_in_size_gets_its_verdict(line):
    line.keep((line.fields[FIELD.FieldRecord] % 2 == 0) & (np.arange(len(line.traces)) % 97 > 0))
    line.primaries("summary=run.json iterations=2")
    assert json.loads(Path("run.json").read_text())["verdict"] == "removed"


def test_a_record_that_ends_before_its_first_multiple_says_so():
    summary = removed(flat_shot(600, 60))[1]
    assert summary["verdict"] == "nothing removed"
    assert "before the first multiple" in summary["warnings"][0]


def test_a_coarse_grid_is_named_with_one_that_will_do():
    assert "try grid=" in removed(flat_shot(), grid=12.5)[1]["warnings"][0]


def test_the_summary_and_the_prediction_are_written(line):
    line.keep(line.fields[FIELD.FieldRecord] % 2 == 0)
    line.write()
    output("process in.sgy alone.sgy method=srme multiples=srme.sgy")
    output("process in.sgy out.sgy method=lr summary=run.json predicted=predicted.sgy")
    assert Path("predicted.sgy").read_bytes() == Path("srme.sgy").read_bytes()
    assert snr(line.traces - read("out.sgy"), read("predicted.sgy")) < 30
    summary = json.loads(Path("run.json").read_text())
    assert (summary["version"], summary["settings"]["grid"]) == (1, 25)
    assert summary["measures"]["fall"] > 3
    assert summary["measures"]["periodicity_after"] < summary["measures"]["periodicity_before"]
    assert "same file" in refusal("process in.sgy out.sgy summary=in.sgy")
    assert "predicted=" in refusal("process in.sgy out.sgy method=trace-unet predicted=p.sgy")


def fall_and_change(before, after, offsets, multiple):
    """Return the dB by which the first multiple fell, and those to which all above it is kept."""
    late = 0.004 * np.arange(before.shape[-1]) - np.hypot(multiple, offsets / 1500)[:, None]
    along, above = (late > -0.05) & (late < 0.3) & (offsets < 1500)[:, None], late < -0.1
    fall = 10 * np.log10(np.sum(before[..., along] ** 2) / np.sum(after[..., along] ** 2))
    return fall, snr(after[..., above], before[..., above])


def test_a_real_shot_without_geometry():
    import segyio

    keys = "near_offset=215 group_spacing=25 summary=run.json"
    output(f"process {public('field/ozdata.30')} out.su {keys}")
    with (
        segyio.su.open(public("field/ozdata.30"), ignore_geometry=True) as first,
        segyio.su.open("out.su", ignore_geometry=True) as second,
    ):
        before, after = first.trace.raw[:].astype(float), second.trace.raw[:].astype(float)
    fall, kept = fall_and_change(before, after, 215 + 25.0 * np.arange(96)[::-1], 2.6)
    assert fall > 6
    assert kept > 25
    assert np.all(np.sum(after**2, axis=1) < 1.02 * np.sum(before**2, axis=1))
    assert json.loads(Path("run.json").read_text())["verdict"] == "removed"


def test_three_real_shots_whose_bubble_rings_for_a_second():
    shots = np.array([np.load(public(f"field/csg{n}.npy")).T for n in (2, 3, 4)])
    sources, offsets = 26.6 * np.arange(3)[:, None], 90 + 26.6 * np.arange(119)
    after = separate(shots, sources, sources - offsets, 0.004).primaries
    fall, kept = fall_and_change(shots, after, offsets, 3.75)
    assert fall > 7
    assert kept > 40
