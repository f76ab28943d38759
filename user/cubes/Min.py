"""Show the axes of RSF files, and check that their samples are all there.

Example:
    demultiple in line.rsf
"""

from pathlib import Path
from typing import Annotated

from demultiple.io import rsf
from demultiple.io.rsf_header import type_name
from demultiple.program import program


@program
def main(*files: Annotated[Path, "RSF files; standard input if there are none"]) -> str:
    inputs = map(rsf.open_stream, files) if files else [rsf.open_stdin()]
    return "\n".join(map(_describe, inputs))


def _describe(data: rsf.Input) -> str:
    data.skip()
    lines = [
        f"{data.name}:",
        f'    in="{data.samples_path or "stdin"}"',
        f"    esize={data.dtype.itemsize} type={type_name(data.dtype)} form={data.form}",
    ]
    for i, axis in enumerate(data.axes, 1):
        numbers = f"n{i}={axis.n:<11} d{i}={axis.d:<11g} o{i}={axis.o:<11g}"
        names = {"label": axis.label, "unit": axis.unit}
        texts = "".join(f' {key}{i}="{text}"' for key, text in names.items() if text)
        lines.append(f"    {numbers}{texts}".rstrip())
    return "\n".join([*lines, f"\t{data.size} elements {data.size * data.dtype.itemsize} bytes"])
