"""Show the axes of RSF files, or how `process` would understand a SEG-Y or SU line.

It also checks that the samples are all there.

Example:
    demultiple in line.rsf
"""

from pathlib import Path
from typing import Annotated

from demultiple.errors import InputError
from demultiple.io import rsf
from demultiple.io.rsf_header import type_name
from demultiple.io.segy import holds_traces
from demultiple.process.keys import EditingKeys, GeometryKeys
from demultiple.program import program
from demultiple.program.reading import Layered, Reading


@program
def main(
    *files: Annotated[Path, "the files; RSF on standard input if there are none"],
    reading: Reading,
    geometry: GeometryKeys,
    editing: EditingKeys,
    layered: Layered = None,
) -> str:
    if not files:
        return _describe(rsf.open_stdin())
    return "\n".join(
        _understand(path, reading, geometry, editing, layered)
        if holds_traces(path)
        else _describe(rsf.open_stream(path))
        for path in files
    )


def _understand(
    path: Path, reading: Reading, geometry: GeometryKeys, editing: EditingKeys, layered: bool | None
) -> str:
    # SciPy is slow to load
    from demultiple.process.editing import edit_traces
    from demultiple.process.facts import file_facts, line_facts
    from demultiple.process.gridding import lay_grid
    from demultiple.process.reading import read_line

    with reading.open(path) as file:
        facts = file_facts(file)
        try:
            line = edit_traces(read_line(file, geometry), editing)
            facts |= line_facts(line, lay_grid(line, layered))
        except InputError as error:
            facts["Not a line"] = f"{error.cause} {error.remedy}"
    return "\n".join([f"{path}:", *(f"    {name + ':':<13}{text}" for name, text in facts.items())])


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
