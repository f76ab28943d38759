"""Madagascar's interface for programs in Python, on demultiple's RSF code.

par, data, result = m8r.Par(), m8r.Input(), m8r.Output()
trace = numpy.zeros(data.int("n1"), "f")
for _ in range(data.size(1)):
    data.read(trace)
    result.write(trace * par.float("gain", 1))
"""

from demultiple.program.terminal import report_uncaught_input_errors
from m8r.files import Input, Output
from m8r.values import Par

__all__ = ["Input", "Output", "Par"]

report_uncaught_input_errors()
