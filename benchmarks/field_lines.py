"""Lines with a field line's physics and flaws, and known primaries: `load("ramp-raw")`.

All have a point source, an air gun's bubble and ghosts. They are modelled once, into
build/accuracy; delete that folder after changing the modelling. As a script, this models and lists
the lines that are named, or all.
"""

import hashlib
import sys
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from demultiple.cube import Array, Axis
from demultiple.errors import InputError, suggestion
from demultiple.survey.geometry import WATER_VELOCITY
from demultiple.wave.airgun import AirGun
from demultiple.wave.flaws import Flaws, add_flaws
from demultiple.wave.layered import model_layered
from demultiple.wave.recording import Recording
from demultiple.wave.strata import Strata, generate_strata

FOLDER = Path(__file__).resolve().parents[1] / "build" / "accuracy"


@dataclass(frozen=True)
class FieldLine:
    """`recorded` and `primaries` are (shots, channels, times), and differ by the multiples alone.

    `sources` (shots, 1) and `receivers` (shots, channels) are in m along the line, as headers would
    give them. Shots are in the order of firing, and channel 0 is the nearest. `scored` (shots,) is
    true past the first half cable. `about` has the truth: depths, wavelet and flaws, with channels
    and shots counted from 0.
    """

    recorded: Array
    primaries: Array
    sources: Array
    receivers: Array
    dt: float
    scored: Array
    about: dict[str, Any]


@dataclass(frozen=True)
class Survey:
    """Lengths are in m. `heading` is 1 for a ship that sails towards larger x, or -1.

    The cable's feather swings between two angles in degrees. Half way along the line, the water
    gets `tide` m deeper and `warming` m/s faster.
    """

    earth: dict[str, Any]
    recording: Recording
    near: float
    shots: int = 56
    channels: int = 64
    group: float = 12.5
    heading: int = 1
    feather: tuple[float, float] = (0.0, 0.0)
    tide: float = 0.0
    warming: float = 0.0

    def layout(self) -> tuple[Array, Array, Array]:
        """Return the sources (shots, 1), offsets (shots, channels) and feather (shots, 1)."""
        sources = 5000 + self.heading * 2 * self.group * np.arange(self.shots)[:, None]
        swing = np.sin(np.linspace(0, 2.2, self.shots))[:, None] ** 2
        offsets = -self.heading * (self.near + self.group * np.arange(self.channels))
        feather = self.feather[0] + swing * (self.feather[1] - self.feather[0])
        return sources, np.tile(offsets, (self.shots, 1)), feather

    def positions(self) -> tuple[Array, Array]:
        """Return where the sources and receivers are along the line."""
        sources, offsets, feather = self.layout()
        return sources, sources + offsets * np.cos(np.radians(feather))

    def strata(self) -> Strata:
        x = np.hstack(self.positions())
        return generate_strata(x.min(), x.max(), **self.earth)

    def reflections(self) -> Array:
        """Return the record and its primaries, as (2, shots, channels, times)."""
        path = FOLDER / f"field-{hashlib.sha256(repr(self).encode()).hexdigest()[:12]}.npy"
        if not path.exists():
            FOLDER.mkdir(parents=True, exist_ok=True)
            np.save(path, self._model())
        return np.load(path)

    def _model(self) -> Array:
        strata, (sources, offsets, feather) = self.strata(), self.layout()
        line = model_layered(strata, self.recording, sources, offsets, feather=feather)
        if not (self.tide or self.warming):
            return line
        later = replace(
            strata,
            horizons=strata.horizons + self.tide,
            velocity=np.r_[WATER_VELOCITY + self.warming, strata.velocity[1:]],
        )
        changed = model_layered(later, self.recording, sources, offsets, feather=feather)
        line[:, self.shots // 2 :] = changed[:, self.shots // 2 :]
        return line


@dataclass(frozen=True)
class Case:
    """`direct` scales the direct wave, which arrays of guns and hydrophones weaken.

    The headers' positions are wrong by `trace_error` m (RMS) for each source and receiver alone,
    and by `shot_error` m for each shot with its whole cable.
    """

    survey: Survey
    flaws: Flaws = field(default_factory=Flaws)
    direct: float = 0.0
    trace_error: float = 0.0
    shot_error: float = 0.0


def _recording(samples: int, depths: tuple[float, float], gun: AirGun) -> Recording:
    return Recording(Axis(samples, 0, 0.004), gun, *depths)


def _flat(water: float, floor: float, seed: int) -> dict[str, Any]:
    return {"water": water, "floor": floor, "layers": 32, "thickness": 75, "q": 130, "seed": seed}


def _raw(seed: int, **more: Any) -> Flaws:
    ordinary = Flaws(0.07, 0.08, 0.0004, swell=0.4, noise=0.04, noisy=2, reversed=1, seed=seed)
    return replace(ordinary, **more)


DEEP = Survey(_flat(450, 0.38, 21), _recording(520, (7, 9), AirGun(4, 78, 0.13, 0.35)), near=137.5)
FLAT = {
    "deep": DEEP,
    "mid": Survey(
        _flat(170, 0.36, 22),
        _recording(480, (5, 7), AirGun(6, 88, 0.095, 0.28)),
        near=120,
        heading=-1,
    ),
    "shallow": Survey(
        _flat(80, 0.4, 23), _recording(450, (5.5, 7.5), AirGun(5, 74, 0.105, 0.25)), near=112.5
    ),
    "long": Survey(
        _flat(380, 0.42, 24),
        _recording(626, (6.5, 8.5), AirGun(4, 82, 0.122, 0.3)),
        near=165,
        shots=76,
        channels=96,
        heading=-1,
    ),
    # The cable's ghost has its notch at 54 Hz.
    "notch": Survey(
        _flat(310, 0.3, 25), _recording(500, (8, 14), AirGun(3, 80, 0.085, 0.4, 0.03)), near=100
    ),
    "coarse": Survey(
        _flat(520, 0.34, 26),
        _recording(600, (9, 10), AirGun(5, 70, 0.14, 0.3)),
        near=180,
        group=25,
        heading=-1,
    ),
}
VARYING = {
    "ramp": Survey(
        {"water": 325, "dip": 2.7, "roughness": 4, "folding": 5, "floor": 0.36, "seed": 31},
        _recording(450, (7, 10), AirGun(5, 55, 0.125, 0.33)),
        near=140,
        shots=80,
        channels=80,
        feather=(1, 5),
    ),
    "bank": Survey(
        {"water": 110, "dip": -0.5, "roughness": 2.5, "folding": 4, "layers": 12, "seed": 32},
        _recording(450, (5, 8), AirGun(5, 55, 0.098, 0.28)),
        near=95,
        shots=80,
        channels=72,
        heading=-1,
        feather=(6, 2),
    ),
    "ridge": Survey(
        {"water": 205, "dip": 1.2, "roughness": 10, "folding": 10, "floor": 0.42, "seed": 33},
        _recording(450, (8, 12), AirGun(4, 52, 0.145, 0.4, 0.012)),
        near=118,
        shots=80,
        channels=76,
        heading=-1,
        feather=(-2, 3),
    ),
}
CASES = {
    **{name: Case(survey) for name, survey in FLAT.items()},
    "deep-direct": Case(DEEP, direct=0.5),
    "deep-noisy": Case(DEEP, Flaws(noisy=3, seed=1)),
    "deep-reversed": Case(DEEP, Flaws(reversed=1, seed=2)),
    "deep-gains": Case(DEEP, Flaws(channel_gain=0.1, seed=3)),
    "deep-nav-traces": Case(DEEP, trace_error=2),
    "deep-nav-shots": Case(DEEP, shot_error=2),
    "deep-tide": Case(replace(DEEP, tide=1.2, warming=-7)),
    "deep-tpow": Case(DEEP, Flaws(tpow=2)),
    "deep-misfires": Case(DEEP, Flaws(noise=0.01, misfires=3, seed=4)),
    "deep-weak": Case(DEEP, Flaws(noise=0.01, weak=2, dead=1, seed=5)),
    **{f"{name}-clean": Case(survey) for name, survey in VARYING.items()},
    "ramp-raw": Case(VARYING["ramp"], _raw(6), direct=1),
    "bank-raw": Case(VARYING["bank"], _raw(7), direct=1),
    "ridge-raw": Case(VARYING["ridge"], _raw(8, weak=1, dead=1, misfires=2), direct=1),
}


def load(name: str) -> FieldLine:
    """Return one of the lines in `CASES`."""
    if name not in CASES:
        raise InputError(
            f"There is no line {name}.", f"{suggestion(name, CASES)}There are {', '.join(CASES)}."
        )
    case = CASES[name]
    survey, recording = case.survey, case.survey.recording
    sources, x = survey.positions()
    clean = survey.reflections()
    direct = case.direct * recording.direct_wave(survey.layout()[1], WATER_VELOCITY)
    (recorded, spoilt), (primaries, _) = (
        add_flaws(each + direct, recording.time, case.flaws, clean[0]) for each in clean
    )
    strata = survey.strata()
    about = {
        "water_depths": np.interp(sources[:, 0], strata.x, strata.horizons[0]).tolist(),
        "source_depth": recording.source_depth,
        "cable_depth": recording.cable_depth,
        "gun": asdict(recording.gun),
        **{key: getattr(survey, key) for key in ("earth", "feather", "tide", "warming")},
        **{key: getattr(case, key) for key in ("direct", "trace_error", "shot_error")},
        "flaws": asdict(case.flaws),
        "bad_channels": spoilt.channels,
        "bad_shots": spoilt.shots,
        **{key: getattr(spoilt, key).tolist() for key in ("channel_gains", "shot_gains", "delays")},
    }
    scored = np.abs(sources - sources[0])[:, 0] > np.abs(x - sources).max() / 2
    random = np.random.default_rng(case.flaws.seed)
    drift = case.shot_error * random.standard_normal(sources.shape)
    sources, receivers = (
        each + drift + case.trace_error * random.standard_normal(each.shape)
        for each in (sources, x)
    )
    return FieldLine(recorded, primaries, sources, receivers, recording.time.d, scored, about)


if __name__ == "__main__":
    for name in sys.argv[1:] or CASES:
        line = load(name)
        ratio = np.sum(line.primaries**2) / np.sum((line.recorded - line.primaries) ** 2)
        print(f"{name:16} {line.recorded.shape}  multiples {10 * np.log10(ratio):.1f} dB down")
