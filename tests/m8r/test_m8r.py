import subprocess
import sys
from pathlib import Path

import numpy as np

from demultiple import Axis, Cube
from demultiple.io import rsf
from helpers import as_bytes, from_bytes

CUBE = Cube(np.arange(12, dtype="f4").reshape(3, 4), [Axis(4, 0, 0.5, "Time"), Axis(3, 10, 5)])
START = "import numpy, m8r\npar, data, result = m8r.Par(), m8r.Input(), m8r.Output()\n"


def script(body, *words):
    Path("Mscript.py").write_text(START + body)
    command = [sys.executable, "Mscript.py", *words]
    return subprocess.run(command, input=as_bytes(CUBE), capture_output=True)


def test_a_trace_at_a_time_with_keys_and_a_second_output():
    done = script(
        "sums = m8r.Output('sums')\n"
        "sums.putaxis(data.axis(2), 1); sums.put('n2', 1); sums.settype('int')\n"
        "trace = numpy.zeros(data.int('n1'), 'f')\n"
        "for _ in range(data.size(1)):\n"
        "    data.read(trace)\n"
        "    result.write(trace * par.float('gain') * data.float('d1') + par.int('absent', 1))\n"
        "    sums.write(trace.sum())\n",
        "gain=4",
        "sums=s.rsf",
    )
    result, sums = from_bytes(done.stdout), rsf.read("s.rsf")
    assert np.array_equal(result.values, 2 * CUBE.values + 1)
    assert result.axes == CUBE.axes
    assert (sums.values.tolist(), sums.dtype, sums.axis(1).o) == ([[6, 22, 38]], "i4", 10)


def test_too_few_samples_fail_the_program_and_leave_no_file():
    done = script("m8r.Output('part.rsf').write(data.read(shape=(4,)))")
    assert done.returncode == 2
    assert b"4 samples were written" in done.stderr
    assert [path.name for path in Path().iterdir()] == ["Mscript.py"]


def test_a_bad_key_gives_a_message_not_a_traceback():
    done = script("par.int('n')", "n=many")
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 2)
