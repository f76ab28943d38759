"""The depths of the source and the cable, from the ghost correction that fits best."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from demultiple.cube import Array
from demultiple.predict.ghosts import Ghosts
from demultiple.predict.plan import Settings
from demultiple.predict.surface_filter import Support
from demultiple.predict.trial import Trial

__all__: list[str] = []

CABLE_DEPTHS = 5.0, 7.0, 9.0, 11.0, 13.5, 16.5, 20.0, 25.0  # m
USUAL_SOURCE_DEPTH = 6.0
# A correction must lower the misfit by this many dB to replace the one before it.
WORTHWHILE = 0.001
CANDIDATES_AT_ONCE = 4


def scan_ghosts(
    trial: Trial,
    ghosts: Ghosts | None,
    support: Support,
    residual: Array,
    settings: Settings,
    headers: tuple[float | None, float | None],
) -> Ghosts | None:
    """Improve on `ghosts`, one parameter at a time. Depths that `settings` give are kept.

    The depths in the `headers` are often nominal, so they are only one candidate.
    """
    given = settings.source_depth, settings.cable_depth
    if settings.obliquity is False or given == (0, 0):
        return ghosts

    def best_of(candidates: Sequence[Ghosts], best: tuple[float, Ghosts]) -> tuple[float, Ghosts]:
        for start in range(0, len(candidates), CANDIDATES_AT_ONCE):
            some = candidates[start : start + CANDIDATES_AT_ONCE]
            for each, traces in zip(some, trial.predict_each(some), strict=True):
                if (found := misfit(traces)) < best[0] - WORTHWHILE:
                    best = found, each
        return best

    def misfit(traces: Array) -> float:
        return trial.misfit(trial.fit(traces, support, 0.75, residual)[1])

    def at(start: Ghosts, pairs: Sequence[tuple[float, float]]) -> list[Ghosts]:
        kept = (
            tuple(
                round(new, 1) if key is None else key for key, new in zip(given, pair, strict=True)
            )
            for pair in pairs
        )
        return [replace(start, depths=(a, b)) for a, b in dict.fromkeys(kept)]

    pairs = [(0.0, 0.0), *((min(USUAL_SOURCE_DEPTH, z), z) for z in CABLE_DEPTHS)]
    if any(headers):
        pairs.insert(0, (headers[0] or USUAL_SOURCE_DEPTH, headers[1] or CABLE_DEPTHS[2]))
    best = best_of(at(Ghosts(), pairs), (np.inf, Ghosts()))
    if any(best[1].depths):
        for source, cable in (0.3, 0.0), (0.0, 0.1), (0.12, 0.04):
            zs, zr = best[1].depths
            pairs = [(zs * (1 + way * source), zr) for way in (-1, 1) if source]
            pairs += [(zs, zr * (1 + way * cable)) for way in (-1, 1) if cable]
            if source and cable:
                pairs += [(zs * (1 + way * source), zr * (1 - way * cable)) for way in (-1, 1)]
            best = best_of([each for each in at(best[1], pairs) if each != best[1]], best)
        best = best_of([replace(best[1], notch=0.05)], best)
    best = best_of([replace(best[1], cosine=each) for each in (0.4, 0.25)], best)
    if ghosts is None and not any(given):
        plain = misfit(trial.traces(trial.predict(None)))
        return None if plain < best[0] + WORTHWHILE else best[1]
    return best[1]
