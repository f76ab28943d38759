"""What many tests share: running programs, public data, and small exact lines."""

import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

from demultiple import Axis, Cube
from demultiple.io import rsf

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ["DEMULTIPLE_DATA"]).resolve() if os.environ.get("DEMULTIPLE_DATA") else None
DEMULTIPLE = [sys.executable, "-m", "demultiple"]


def public(name):
    """Return a path under DEMULTIPLE_DATA, or skip the test."""
    if DATA is None or not (DATA / name).exists():
        pytest.skip(f"needs {name} under DEMULTIPLE_DATA")
    return DATA / name


def as_bytes(cube):
    with tempfile.TemporaryDirectory() as folder:
        rsf.write(Path(folder, "cube.rsf"), cube if isinstance(cube, Cube) else Cube(cube))
        return Path(folder, "cube.rsf").read_bytes()


def from_bytes(content):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "cube.rsf").write_bytes(content)
        return rsf.read(Path(folder, "cube.rsf"))


def run(command, given=b"", **options):
    """Run one program with bytes, an array or a cube piped in."""
    given = given if isinstance(given, bytes) else as_bytes(given)
    return subprocess.run(
        DEMULTIPLE + shlex.split(command), input=given, capture_output=True, **options
    )


def output(command, given=b"", **options):
    done = run(command, given, **options)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def through(command, given=b"", **options):
    return from_bytes(output(command, given, **options))


def refusal(command, given=b"", **options):
    """Return the message of a program that must refuse its input in the proper way."""
    done = run(command, given, **options)
    message = done.stderr.decode()
    assert done.returncode == 2, message
    assert done.stdout == b""
    assert len(message.splitlines()) == 2, "a cause and a remedy: " + message
    return message


def scons(folder, *words, **options):
    command = [sys.executable, "-m", "SCons", "-Q", *words]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, **options)


def ricker(times, frequency):
    u = (np.pi * frequency * times) ** 2
    return (1 - 2 * u) * np.exp(-u)


def crossing_events(seed=0, traces=70, samples=160):
    """Return sparse flat primaries and many dipping multiples, as (traces, times) at 8 ms."""
    random = np.random.default_rng(seed)
    t, x = 0.008 * np.arange(samples), np.arange(traces)[:, None]
    primaries = sum(ricker(t - start + 0 * x, 15) for start in (0.3, 0.75))
    multiples = sum(
        random.uniform(0.3, 0.8) * random.choice([-1, 1]) * ricker(t - start - dip * x, 15)
        for start, dip in zip(np.linspace(0.5, 1.0, 8), np.tile([0.0025, -0.0015], 4), strict=True)
    )
    return primaries.astype(np.float32), multiples.astype(np.float32)


def gather(values):
    return Cube(values, [Axis(values.shape[1], 0, 0.008, "Time", "s"), Axis(len(values), 0, 25)])
