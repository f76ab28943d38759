"""What a run chose and achieved."""

import numpy as np
from demultiple.process.facts import line_facts
from demultiple.process.stages import Separation

__all__: list[str] = []


def run_facts(found: Separation) -> dict[str, str]:
    band, operator, grid = found.band, found.operator, found.grid
    streamer = found.field.line.filling
    filled = ["the other side of the source by " + ("symmetry" if grid.layered else "reciprocity")]
    if grid.gap:
        how = "from local curvatures" if streamer else "by moveout"
        filled.append(f"the nearest {grid.gap} offsets {how}")
    if not grid.layered and grid.shot_spacing > 1.01 * grid.spacing:
        how = "from local dips" if streamer and streamer.factor > 1 else "by splines"
        filled.append(f"shots at every {grid.spacing:.4g} m {how}")
    return line_facts(found.line, grid) | {
        "Band": f"{band.low:.0f} to {band.high:.0f} Hz, centred on {band.centre:.0f} Hz",
        "Filled in": "; ".join(filled),
        "SRME": f"iterations={len(operator.passes)} delay={operator.delay:.3g} "
        f"length={operator.length:.3g} bubble={operator.bubble:.3g} {found.field.line.dips and np.degrees(np.arcsin(750*found.field.line.dips.slopes[0])).round(1)} {operator.exponent} {operator.local} {found.field.transform.factor} {operator.passes[-1].ghosts}",
        "Subtraction": found.subtraction,
    }
