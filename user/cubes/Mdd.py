"""Convert the type or the form of the samples.

Example:
    demultiple dd form=ascii < in.rsf > text.rsf
"""

from typing import Annotated, Literal

from demultiple.io import rsf
from demultiple.io.rsf_header import TYPES
from demultiple.ops.conversion import as_type
from demultiple.program import StdinStream, program


@program
def main(
    data: StdinStream,
    type: Annotated[
        Literal["float", "complex", "int", "short", "uchar", "char"] | None,
        "type; unchanged if absent. One complex sample is two real ones along axis 1",
    ] = None,
    form: Annotated[
        Literal["native", "xdr", "ascii"], "xdr is big-endian, ascii is text"
    ] = "native",
    trunc: Annotated[bool, "drop fractions instead of rounding"] = False,
) -> None:
    rsf.write(None, as_type(data, TYPES[type], trunc) if type else data, form)
