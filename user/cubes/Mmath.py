"""Evaluate an expression at every sample.

It may use numbers, + - * / ^, brackets, `input` (standard input), the coordinates x1, x2, ...,
pi, I, your own names, and sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log
log10 sqrt abs sign erf erfc conj arg real imag finite. `finite` turns NaN and infinity into zero.
With n1= and no `input`, it makes a new cube.

Example:
    demultiple math b=other.rsf output='input^2 - abs(b)*x1' < in.rsf > out.rsf
"""

from typing import Annotated, Literal

from demultiple.cube import Header, axes_from
from demultiple.errors import InputError, suggestion
from demultiple.io import rsf
from demultiple.ops.expression import Expression, evaluate
from demultiple.program import PerAxis, program
from demultiple.stream import Stream, floating


@program
def main(
    output: Annotated[str, "the expression"],
    n: Annotated[PerAxis[int], "samples of a new cube"],
    o: Annotated[PerAxis[float], "origin; 0 for a new cube"],
    d: Annotated[PerAxis[float], "sampling; 1 for a new cube"],
    label: Annotated[PerAxis[str], "label"],
    unit: Annotated[PerAxis[str], "unit"],
    type: Annotated[
        Literal["float", "complex"] | None, "type of the result; that of the inputs if absent"
    ] = None,
    **names: Annotated[str, "a number or an RSF file, for the expression to use by that name"],
) -> Stream:
    expression = Expression(output)
    for name in sorted(names.keys() - expression.names):
        known = [*expression.names, "output", "type", "label1", "unit1"]
        raise InputError(
            f"{name}= is neither a key nor a name in the expression.",
            f"{suggestion(name, known)}Otherwise leave it out.",
        )
    variables = {name: _number_or_file(text) for name, text in names.items()}
    may_read = "input" not in variables and (not n or "input" in expression.names)
    if may_read and (stdin := rsf.open_stdin_if_any()):
        variables = {"input": stdin, **variables}
    cubes = [value for value in variables.values() if isinstance(value, Stream)]
    if not cubes and not n:
        raise InputError("There is no input.", "Give a cube with <, or n1= to make a new one.")
    like = cubes[0] if cubes else Header([])
    grid = Header(
        axes_from(like.axes, n=n, o=o, d=d, label=label, unit=unit), attributes=like.attributes
    )
    inputs = floating(
        *(cube.dtype for cube in cubes), complex if "I" in expression.names else float
    )
    return evaluate(expression, grid, variables, floating(type) if type else inputs)


def _number_or_file(text: str) -> Stream | float:
    try:
        return float(text)
    except ValueError:
        return rsf.open_stream(text)
