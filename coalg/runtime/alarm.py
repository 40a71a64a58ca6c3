"""Interrupting Python code that never looks at the clock, such as a user's function."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType

LONGEST = 10.0**7  # Seconds. A longer limit needs no timer, and some systems refuse one.
_CALLBACKS = ("weakref", "_weakrefset")  # Python ignores an error in their callbacks, so the alarm waits.


@contextmanager
def alarm(seconds: float, error: Callable[[], Exception]) -> Iterator[None]:
    """Raise the error in a block that takes too long, between two calls to FLINT.

    The alarm clock serves the main thread only, and is left alone if the program uses it.
    """

    def ring(_: int, frame: FrameType | None) -> None:
        if not frame or frame.f_globals.get("__name__") not in _CALLBACKS:
            raise error()
        signal.setitimer(signal.ITIMER_REAL, 0.001, 1)

    with ExitStack() as stack:
        if seconds < LONGEST and _is_free():
            stack.callback(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, ring))
            stack.callback(signal.setitimer, signal.ITIMER_REAL, 0)
            signal.setitimer(signal.ITIMER_REAL, seconds, 1)
        yield


def _is_free() -> bool:
    return (
        hasattr(signal, "setitimer")
        and threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGALRM) == signal.SIG_DFL
        and not signal.getitimer(signal.ITIMER_REAL)[0]
    )
