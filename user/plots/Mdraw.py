"""Draw the plot on standard input for publication, as a PDF or a sharper PNG.

Example:
    demultiple grey < shot.rsf | demultiple draw pdf=shot.pdf png=shot.png
"""

from typing import Annotated

from demultiple.errors import InputError
from demultiple.io.files import standard_input
from demultiple.plot import render
from demultiple.plot.description import extract
from demultiple.program import Output, program


@program
def main(
    png: Annotated[Output | None, "PNG file to write"] = None,
    pdf: Annotated[Output | None, "PDF file to write"] = None,
    dpi: Annotated[int, "the PNG's dots per inch"] = 150,
) -> None:
    if not (png or pdf) or not 10 <= dpi <= 1200:
        raise InputError("Nothing can be drawn.", "Give png= or pdf=, and a dpi= from 10 to 1200.")
    file, path = standard_input("a plot")
    plot = extract(file.read(), str(path or "standard input"))
    if png:
        png.open().write(render.png(plot, dpi))
    if pdf:
        pdf.open().write(render.pdf(plot))
