import numpy as np

from demultiple import Axis
from edited_lines import edited, flat, likeness, spoilt
from helpers import ricker


def test_swell_stays_and_predicts_nothing(line, caplog):
    random, times = np.random.default_rng(0), 0.008 * np.arange(180)
    phases, frequencies = random.uniform([0, 0.3], [7, 1.5], (len(line.traces), 1, 2)).T[..., None][
        :, 0
    ]
    swell = (5 * line.traces.std() * np.sin(phases + 2 * np.pi * frequencies * times)).astype("f4")
    line.traces, line.truth = line.traces + swell, line.truth + swell
    assert line.gain() > 9
    assert "Swell below" in caplog.text


def test_each_trace_is_cut_as_its_own_swell_needs():
    clean = flat(shots=8)[0]
    traces, _ = spoilt(clean, swell=0.6)
    found = likeness(edited(traces), clean)[0]
    assert found > 24
    assert found > max(likeness(edited(traces, swell=f), clean)[0] for f in (6, 8, 10)) + 1


def test_signal_of_low_frequency_is_not_taken_for_swell():
    time, offsets = Axis(500, 0, 0.012), 200 + 50.0 * np.arange(20)
    arrivals = [np.hypot(t, offsets / 1500)[:, None] for t in (1.0, 2.0, 3.0)]
    traces = sum(ricker(time.coordinates - each, 4) / each**2 for each in arrivals)
    assert edited(traces[None], offsets, time).swell is None
