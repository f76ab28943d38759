"""What a run chose and achieved: in words for people, and as JSON for programs."""

import json
from dataclasses import asdict
from typing import Any

import numpy as np

from demultiple.process.facts import line_facts
from demultiple.process.separation import Separation
from demultiple.survey.geometry import WATER_VELOCITY

__all__: list[str] = []

VERSION = 1


def all_warnings(found: Separation) -> list[str]:
    # A gain that the multiples confirm is named once, with its right exponent.
    gained = found.operator.exponent < 0
    return [
        each for each in found.line.warnings if not (gained and "tpow=" in each)
    ] + found.warnings


def verdict_text(found: Separation) -> str:
    measures = found.measures
    if found.verdict == "nothing removed":
        taken = "the output equals the input" if measures.fall == 0 else "do not use the output"
        return f"nothing removed. The prediction did not fit the data, and {taken}."
    floor = measures.floor_fall
    fall = f"The energy fell by {measures.fall:.1f} dB along the multiples"
    along_floor = "" if floor is None else f", and by {floor:.1f} dB along the sea floor's first"
    return f"{found.verdict}. {fall}{along_floor}."


def chosen_settings(found: Separation) -> dict[str, Any]:
    """Return what SRME used, under the names of the keys. The ghosts cannot tell the two depths
    apart, so they may be swapped."""
    operator, grid, slopes = found.operator, found.grid, found.field.line.slopes
    ghosts = operator.passes[-1].ghosts
    settings: dict[str, Any] = {
        "iterations": len(operator.passes),
        "delay": round(operator.delay, 4),
        "length": round(operator.length, 3),
        "obliquity": ghosts is not None,
        "bubble": round(operator.bubble, 3),
        "spreading": "line" if operator.exponent == 0 else "point",
        "grid": round(grid.spacing / found.field.transform.factor, 2),
    }
    if ghosts:
        settings |= dict(zip(("source_depth", "cable_depth"), ghosts.depths, strict=True))
    if slopes is not None:
        sine = np.median(slopes * grid.cable_sides) * WATER_VELOCITY / 2
        settings["dip"] = round(float(np.degrees(np.arcsin(sine))), 1)
    return settings


def run_facts(found: Separation) -> dict[str, str]:
    band, grid, filling = found.band, found.grid, found.field.line.filling
    filled = ["the other side of the source by " + ("symmetry" if grid.layered else "reciprocity")]
    if grid.gap:
        how = "from local curvatures" if filling else "by moveout"
        filled.append(f"the nearest {grid.gap} offsets {how}")
    if not grid.layered and grid.shot_spacing > 1.01 * grid.spacing:
        how = "from local dips" if filling and filling.factor > 1 else "by splines"
        filled.append(f"shots at every {grid.spacing:.4g} m {how}")
    if filling and filling.ends:
        filled.append("shots beyond both ends from the dips there")
    words = (
        f"{key}={'ny'[value] if isinstance(value, bool) else value}"
        for key, value in chosen_settings(found).items()
    )
    return line_facts(found.line, grid) | {
        "Band": f"{band.low:.0f} to {band.high:.0f} Hz, centred on {band.centre:.0f} Hz",
        "Filled in": "; ".join(filled),
        "SRME": " ".join(words),
        "Subtraction": found.subtraction,
        "Verdict": verdict_text(found),
    }


def summary(found: Separation) -> dict[str, Any]:
    """docs/formats.md describes the entries."""
    evidence = asdict(found.operator.evidence)
    measures = asdict(found.measures)
    measures |= {f"evidence_{key}": value for key, value in evidence.items() if key != "delay"}
    return {
        "version": VERSION,
        "verdict": found.verdict,
        "warnings": all_warnings(found),
        "measures": {key: value and round(value, 4) for key, value in measures.items()},
        "settings": chosen_settings(found),
        "edits": [asdict(edit) for edit in found.line.edits],
    }


def summary_file(found: Separation) -> bytes:
    text = json.dumps(summary(found), indent=2, allow_nan=False, default=lambda each: each.item())
    return f"{text}\n".encode()
