"""The `demultiple` command."""

import runpy
import sys
from pathlib import Path

from demultiple.errors import InputError, suggestion
from demultiple.program import manual
from demultiple.program.registry import programs
from demultiple.program.run import Program
from demultiple.program.terminal import guarded

__all__: list[str] = []

HELP = {"--help", "-h"}


def main() -> int:
    name, *words = sys.argv[1:] or ["--help"]
    if name in HELP:
        return guarded("demultiple", lambda: print(manual.overview(), flush=True))
    if name == "--version":
        from importlib.metadata import version

        print(version("demultiple"))
        return 0
    title = Path(name).stem.removeprefix("M") if name.endswith(".py") else name
    return guarded(f"demultiple {title}", lambda: _run(name, title, words))


def _run(name: str, title: str, words: list[str]) -> None:
    if name in programs():
        path = programs()[name]
    elif name.endswith(".py") and Path(name).is_file():
        path = Path(name)
        sys.path.insert(0, str(path.resolve().parent))
    else:
        raise InputError(
            f"There is no program {name}.",
            f"{suggestion(name, programs())}`demultiple` alone lists the programs.",
        )
    # A script that uses m8r does its work as it loads. One that uses @program is run after.
    sys.argv = [str(path), *words]
    found = runpy.run_path(str(path), run_name="__main__").get("main")
    if isinstance(found, Program):
        if HELP & set(words):
            print(manual.help_text(title, found), flush=True)
        else:
            found.run(words)
