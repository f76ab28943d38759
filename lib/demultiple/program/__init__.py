"""Turn a typed function into a command-line program.

The function's docstring is the program's help. Each parameter is a key, annotated with its type
and a description. What it returns goes to standard output: a cube as RSF, bytes or text as is.
"""

from demultiple.program.keys import Output, Pair, PerAxis, Stdin, StdinStream
from demultiple.program.run import presets, program

__all__ = ["Output", "Pair", "PerAxis", "Stdin", "StdinStream", "presets", "program"]
