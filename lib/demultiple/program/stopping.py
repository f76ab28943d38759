"""Ending a program on Ctrl-C or SIGTERM, wherever the signal finds it."""

import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

__all__: list[str] = []

_RETRY_SECONDS = 0.02


@contextmanager
def stoppable() -> Iterator[None]:
    """Raise the signal as an exception, so that the stack unwinds and scratch files are removed.

    Python prints and drops an exception that is raised in a finalizer, and a library that is
    loading may turn it into one of its own. Neither may hide the request to stop.
    """
    requests: list[BaseException] = []
    report = sys.unraisablehook

    def stop(number: int, _frame: object) -> None:
        interrupted = number == signal.SIGINT
        requests.append(KeyboardInterrupt() if interrupted else SystemExit(128 + number))
        raise requests[-1]

    def again(_number: int, _frame: object) -> None:
        raise requests[-1]

    def dropped(details: "sys.UnraisableHookArgs") -> None:
        if details.exc_value in requests:
            signal.signal(signal.SIGALRM, again)
            signal.setitimer(signal.ITIMER_REAL, _RETRY_SECONDS)
        else:
            report(details)

    with ExitStack() as restore:
        restore.callback(setattr, sys, "unraisablehook", report)
        sys.unraisablehook = dropped
        for number in signal.SIGTERM, signal.SIGINT:
            # A shell's background jobs ignore Ctrl-C.
            if signal.getsignal(number) != signal.SIG_IGN:
                restore.callback(signal.signal, number, signal.signal(number, stop))
        try:
            yield
        except Exception:
            if requests:
                raise requests[-1] from None
            raise
        finally:
            if requests:
                signal.setitimer(signal.ITIMER_REAL, 0)
