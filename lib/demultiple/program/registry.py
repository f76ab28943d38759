"""Where the programs are."""

from functools import cache
from pathlib import Path

__all__: list[str] = []


@cache
def programs() -> dict[str, Path]:
    """Map the name of each of our programs to its file, user/<group>/M<name>.py."""
    package = Path(__file__).resolve().parents[1]
    installed = package / "user"
    folder = installed if installed.is_dir() else package.parents[1] / "user"
    return {path.stem[1:]: path for path in sorted(folder.glob("*/M*.py"))}
