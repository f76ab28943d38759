"""Score iterated SRME on generated lines that differ in depth, relief, wavelet and sampling.

The defaults of `srme` and `process` were chosen on these lines, so try a change to them here.
Lines are modelled once, into build/accuracy; delete that folder after changing the modelling.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from demultiple.cube import Axis, Cube, Header
from demultiple.io import rsf
from demultiple.measure.scores import snr
from demultiple.predict.srme import Settings, predict
from demultiple.survey.geometry import Geometry, streamer
from demultiple.wave.earth import generate
from demultiple.wave.modelling import model_shots
from demultiple.wave.source import Acquisition

FOLDER = Path(__file__).resolve().parents[1] / "build" / "accuracy"
# Channels dropped nearest the source, and the step between the shots that are kept.
CASES = {"dense": (0, 1), "gap": (4, 1), "sparse": (4, 2)}
SETTINGS = Settings(iterations=3)


@dataclass(frozen=True)
class Line:
    name: str
    earth: tuple[Cube, Cube]
    survey: Header
    acquisition: Acquisition

    def modelled(self, multiples: bool) -> Cube:
        path = FOLDER / f"{self.name}-{'recorded' if multiples else 'primaries'}.rsf"
        if not path.exists():
            FOLDER.mkdir(parents=True, exist_ok=True)
            shots = model_shots(
                *self.earth, self.survey, self.acquisition, multiples=multiples, margin=700
            )
            rsf.write(path, shots)
        return rsf.read(path)


def lines() -> Iterator[Line]:
    grid, time = (Axis(140, 0, 12.5), Axis(480, 0, 12.5)), Axis(376, 0, 0.008)
    towed = streamer(time, Axis(72, 0, -25), Axis(140, 2000, 25))
    yield Line("salt", generate(*grid, seed=11), towed, Acquisition(13, 10, 10, 0.1))
    yield Line(
        "rugged",
        generate(*grid, seed=12, water=520, relief=300, faults=8, layers=30, floor=0.4),
        streamer(time, Axis(64, 0, 25), Axis(140, 400, 25)),
        Acquisition(14, 8, 14, 0.15, 40),
    )
    yield Line(
        "shallow",
        generate(
            Axis(130, 0, 6.25),
            Axis(460, 0, 6.25),
            seed=13,
            water=130,
            relief=20,
            salt=False,
            layers=18,
            floor=0.3,
        ),
        streamer(Axis(351, 0, 0.004), Axis(72, 0, -12.5), Axis(120, 1000, 12.5)),
        Acquisition(24, 5, 7, 0.05, -70),
    )
    yield Line(
        "weak",
        generate(*grid, seed=14, water=350, relief=10, faults=0, salt=False, layers=25, floor=0.12),
        towed,
        Acquisition(12, 7, 9),
    )


def score(line: Cube, primaries: Cube, near: int, step: int) -> tuple[float, float]:
    """Return the S/N before and after, away from the end of the line where the cable overhangs."""
    kept = np.zeros(line.shape[:2], bool)
    kept[::step, near:] = True
    geometry = Geometry.of(line).select(kept.ravel())
    traces, truth = line.values[kept], primaries.values[kept]
    cleaned = traces - predict(traces, geometry, line.axis(1), SETTINGS).multiples
    overhung = geometry.sources.min() if line.axis(2).d < 0 else geometry.sources.max()
    scored = np.abs(geometry.sources - overhung) > np.abs(geometry.offsets).max() / 2
    return snr(traces[scored], truth[scored]), snr(cleaned[scored], truth[scored])


def main() -> None:
    print("| Line | Input |", " | ".join(CASES), "| No multiples |")
    for line in lines():
        recorded, primaries = line.modelled(True), line.modelled(False)
        scores = [score(recorded, primaries, *case) for case in CASES.values()]
        row = scores[0][0], *(after for _, after in scores), score(primaries, primaries, 0, 1)[1]
        print(f"| {line.name} |", " | ".join(f"{value:.1f}" for value in row), "|", flush=True)


if __name__ == "__main__":
    main()
