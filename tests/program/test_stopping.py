"""A signal ends a program quietly and cleanly, wherever it lands."""

import signal
from pathlib import Path

import pytest

from helpers import run

SCRIPT = """
import signal, time, weakref
from pathlib import Path
from demultiple.io.files import atomic_write

def send(*_):
    signal.raise_signal({number})

class Thing:
    pass

def in_a_finalizer():
    thing = Thing()
    reference = weakref.ref(thing, send)
    del thing

def in_an_import():
    try:
        send()
    except BaseException:
        raise ImportError("a library's own words") from None

with atomic_write(Path("result")) as file:
    {where}()
    time.sleep(10)
"""


def run_script(text):
    Path("Mscript.py").write_text(text)
    # The tests may be a background job, whose children would ignore Ctrl-C.
    return run("Mscript.py", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
@pytest.mark.parametrize("where", ["send", "in_a_finalizer", "in_an_import"])
def test_a_signal_is_never_lost_and_leaves_nothing(number, where):
    done = run_script(SCRIPT.format(number=int(number), where=where))
    assert (done.returncode, done.stderr) == (128 + number, b"")
    assert not list(Path().glob("*result*"))


def test_termination_after_the_work_is_quiet_too():
    done = run_script("import atexit, signal\natexit.register(signal.raise_signal, signal.SIGTERM)")
    assert (done.returncode, done.stderr) == (-signal.SIGTERM, b"")


def test_a_fault_in_a_finalizer_is_still_shown():
    done = run_script("class Thing:\n    def __del__(self): 1 / 0\nThing()")
    assert (done.returncode, b"ZeroDivisionError" in done.stderr) == (0, True)
