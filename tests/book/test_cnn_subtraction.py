import json
import re
from pathlib import Path

import pytest

from helpers import scons


def test_the_chapter_builds_with_a_verdict_for_every_claim():
    done = scons(".", "cnn-subtraction", "SCALE=smoke")
    assert done.returncode == 0, done.stderr
    assert {
        claim["id"]: claim["verdict"] for claim in json.loads(Path("build/claims.json").read_text())
    } == {
        "cnn-beats-svr": "inconclusive",
        "svr-beats-lr": "inconclusive",
        "cnn-beats-tuned-lr": "inconclusive",
        "cnn-keeps-primaries": "inconclusive",
        "cnn-field": "not testable",
    }
    page = Path("build/html/cnn-subtraction.html").read_text()
    shown = {Path(name).stem for name in re.findall(r'<img src="([^"]+)"', page)}
    assert shown == {path.stem for path in Path("book/cnn-subtraction/Fig").iterdir()}


@pytest.mark.parametrize("scale", ["lab", "paper"])
def test_only_scores_and_pictures_see_the_true_primaries(scale, monkeypatch):
    monkeypatch.setenv("DEMULTIPLE_DATA", "")
    done = scons(".", "-n", "cnn-subtraction", f"SCALE={scale}")
    assert "Writing build/html/cnn-subtraction.html" in done.stdout
    subtractions = [line for line in done.stdout.splitlines() if " subtract_" in line]
    assert len(subtractions) >= 18
    assert not any("true" in line for line in subtractions)
