import numpy as np


def test_swell_stays_and_predicts_nothing(line, caplog):
    random, times = np.random.default_rng(0), 0.008 * np.arange(180)
    phases, frequencies = random.uniform([0, 0.3], [7, 1.5], (len(line.traces), 1, 2)).T[..., None][
        :, 0
    ]
    swell = (5 * line.traces.std() * np.sin(phases + 2 * np.pi * frequencies * times)).astype("f4")
    line.traces, line.truth = line.traces + swell, line.truth + swell
    assert line.gain() > 9
    assert "Swell below" in caplog.text
