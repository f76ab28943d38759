"""Warnings on a run: each names a likely cause of poor results, and the key to try."""

from collections.abc import Iterator

import numpy as np

from demultiple.predict.band import Band
from demultiple.predict.evidence import LATE_WAVELET
from demultiple.predict.iteration import SurfaceOperator, Wavefield
from demultiple.predict.line_operator import EXPONENTS
from demultiple.predict.transform import aliased_above
from demultiple.process.assessment import MOST_UNEXPLAINED, Measures, Verdict
from demultiple.process.edited import EditedLine
from demultiple.survey.geometry import WATER_VELOCITY

__all__: list[str] = []

MANY_BAD = 0.2  # of the traces


def diagnose(
    line: EditedLine,
    field: Wavefield,
    operator: SurfaceOperator,
    band: Band,
    measures: Measures,
    verdict: Verdict,
) -> list[str]:
    warnings = list(_standing(field, operator, band))
    if verdict != "removed":
        causes = list(_causes(line, field, operator, measures))
        if verdict == "nothing removed":
            causes.append(
                "The prediction fits no better than a mistimed one. The line may have no surface "
                "multiples, or have had moveout or an AGC. Otherwise check the time of the first "
                "sample (start=) and the offsets (near_offset=, group_spacing=, feet=)."
            )
        elif not operator.evidence.sure:
            causes.append(
                "What was removed may be primaries that run beside the predicted multiples; look "
                "at multiples= or report=."
            )
        warnings += causes or [
            "The prediction fits only in part, as under cross-line dip or strong feather. Check "
            "the offsets (near_offset=) and the gain (tpow=), and look at report=."
        ]
    return warnings


def _standing(field: Wavefield, operator: SurfaceOperator, band: Band) -> Iterator[str]:
    """These hold whatever the verdict."""
    if operator.exponent < 0:
        tpow = EXPONENTS["point"] - operator.exponent
        yield (
            f"The multiples fit best if the traces have a gain of t^{tpow:g}, which was allowed "
            f"for; confirm it with tpow={tpow:g}."
        )
    spacing = field.line.grid.spacing / field.transform.factor
    if band.most > 1.2 * aliased_above(spacing):
        enough = WATER_VELOCITY / 2 / band.most
        yield (
            f"Bounce points {spacing:.3g} m apart are aliased above {aliased_above(spacing):.0f} "
            f"Hz, and the data reach {band.most:.0f}; try grid={enough:.2g}."
        )


def _causes(
    line: EditedLine, field: Wavefield, operator: SurfaceOperator, measures: Measures
) -> Iterator[str]:
    grid, water = field.line.grid, float(np.median(line.sea_floor_times))
    nearest = grid.gap * grid.spacing
    if np.isnan(water):
        yield "The sea floor's echo was not found, as in very shallow water; try water_depth=."
    elif 2 * water > grid.time.last:
        yield (
            f"The record ends at {grid.time.last:.3g} s, before the first multiple at about "
            f"{2 * water:.3g} s. If the sea floor is not at {water:.3g} s, give start= or "
            "water_depth=."
        )
    elif nearest > WATER_VELOCITY * water:
        yield (
            f"The water is about {WATER_VELOCITY * water / 2:.0f} m deep and the nearest offset "
            f"{nearest:.0f} m, so the echoes that make its multiples were not recorded. Check "
            "near_offset= and water_depth=."
        )
    if grid.layered:
        yield (
            "Each shot was predicted from itself, which holds only over plane, parallel beds. Give "
            "more of the line, or try dip=."
        )
    if operator.delay > LATE_WAVELET and operator.evidence.convincing:
        yield (
            f"The wavelet seems to be {operator.delay:.2g} s late. If it is not, give delay=, or "
            "the time of the first sample as start=."
        )
    if (bad := 1 - line.usable.mean()) > MANY_BAD:
        yield f"{bad:.0%} of the traces were kept out of the prediction; check them and kill=."
    if measures.unexplained > MOST_UNEXPLAINED and operator.evidence.sure and not operator.local:
        yield "The subtractor took much that was not predicted, perhaps primaries; try method=auto."
