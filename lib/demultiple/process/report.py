"""One self-contained page on a processed line, for a processor to sign off."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import version
from itertools import chain

import numpy as np

from demultiple.pages import template
from demultiple.plot import render
from demultiple.plot.description import Plot
from demultiple.process.assessment import CLEAR_FALL, LITTLE_LEFT, MOST_UNEXPLAINED, Measures
from demultiple.process.edits import Edit, described
from demultiple.process.line_figures import edit_figures, geometry_figures, profile_figures
from demultiple.process.numbering import channel_numbering, shot_numbering
from demultiple.process.profiles import removal_profiles
from demultiple.process.recording import Recording
from demultiple.process.separation import Separation
from demultiple.process.summary import all_warnings, verdict_text
from demultiple.process.trace_figures import trace_figures

__all__: list[str] = []

LISTED_EDITS = 30


def report(
    found: Separation, name: str, facts: Mapping[str, str], notes: Sequence[str], command: str
) -> str:
    """Return the page. `facts` and `notes` that have a section of their own are left to it."""
    line, recording = found.line, found.line.recording
    shots, channels = shot_numbering(recording, found.grid), channel_numbering(recording)
    removal = removal_profiles(found, channels)
    changed = bool(np.any(removal[0].share > 0))
    elsewhere = {*line.warnings, *found.warnings, *described(line.edits)}
    return template("report.html").render(
        name=name,
        verdict=found.verdict,
        reason=verdict_text(found).removeprefix(f"{found.verdict}."),
        measures=_in_words(found.measures, changed),
        warnings=dict.fromkeys(all_warnings(found)),
        facts={key: text for key, text in facts.items() if key not in ("Verdict", "Edited")},
        edits=[_edit_row(edit, recording) for edit in line.edits[:LISTED_EDITS]],
        unlisted=len(line.edits[LISTED_EDITS:]),
        edited=edit_figures(found, shots, channels),
        notes=[text for text in dict.fromkeys(notes) if text not in elsewhere],
        figures=chain(
            profile_figures(found, shots, channels, removal),
            geometry_figures(found, shots),
            trace_figures(found, shots, changed),
        ),
        drawn=_drawn,
        command=command,
        version=version("demultiple"),
    )


def _drawn(plot: Plot) -> str:
    return base64.b64encode(render.png(plot, 100)).decode()


def _in_words(measures: Measures, changed: bool) -> Iterator[str]:
    periodicity = (
        f"The near traces' autocorrelation at the water's period is "
        f"{measures.periodicity_before:.2f}"
    )
    if not changed:
        yield f"{periodicity}."
        return
    yield (
        f"The fall along the multiples is {measures.fall:.1f} dB, and counts as clear from "
        f"{CLEAR_FALL:g} dB. Strong primaries or noise keep it low, however good the result."
    )
    yield f"{periodicity} before, and {measures.periodicity_after:.2f} after."
    yield (
        f"In what SRME left, the prediction finds {measures.leftover:.1f} dB more than mistimed "
        f"decoys do. Under {LITTLE_LEFT:g} dB, little that is like the multiples was left."
    )
    yield (
        f"Beyond that, the subtraction departed from the prediction by {measures.unexplained:.0%} "
        f"of its energy. Over {MOST_UNEXPLAINED:.0%}, it may have taken primaries."
    )


def _edit_row(edit: Edit, recording: Recording) -> tuple[str, str, str, str]:
    where = f"{edit.what.capitalize()} {edit.number}"
    if edit.what == "trace":
        trace = np.searchsorted(recording.places, edit.number - 1)
        where += f" (shot {recording.shot_numbers[trace]}, channel {recording.channels[trace]})"
    fault = edit.fault + (f" by {1e3 * abs(edit.delay):.1f} ms" if edit.delay else "")
    done = "kept out; multiples subtracted" if edit.factor else "kept out; left unchanged"
    return where, fault, f"{edit.factor:.2f}", "mended for the prediction" if edit.mended else done
