"""Show the terms of each public data set, and download the files that are not here yet.

This is the only program that opens a connection. Files go to ~/.cache/demultiple, or under
XDG_CACHE_HOME. Those that are under DEMULTIPLE_DATA already are left there.

Example:
    demultiple fetch sigsbee.npz
"""

from typing import Annotated

from demultiple.io import datasets
from demultiple.program import program


@program
def main(*names: Annotated[str, "files to get; all if there are none"]) -> str:
    return "\n".join(map(str, datasets.fetch(names)))
