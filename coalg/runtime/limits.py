"""Limits on time and memory that hold even inside one long call to FLINT.

FLINT cannot be interrupted, and aborts when memory runs out, so bounded work runs in a forked
process that can be killed. Forking needs no pickled input and works inside the workers of any
executor. Where there is no fork, the clock is read between steps instead.
"""

from __future__ import annotations

import ctypes
import faulthandler
import gc
import os
import pickle
import select
import signal
import struct
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from numbers import Real
from typing import Any, NoReturn, TypeVar

from coalg.errors import CoalgError, InputError, LimitReached
from coalg.runtime.progress import progress_display
from coalg.runtime.work import listener

if sys.platform != "win32":
    import resource

T = TypeVar("T")

TIMEOUT = 60
MEMORY = 4 << 30  # Bytes that bounded work may add to the process.

_FOREVER = 10.0**8  # Seconds. The system's timers overflow not far above this.
_TICK = 0.1
_LENGTH = struct.Struct("Q")
_NO_MEMORY = "the computation ran out of memory"

# Held while a pipe's writing end is open here, so that no other thread's child inherits it.
_forking = threading.Lock()


def bounded(compute: Callable[[], T], timeout: float | None, *, inner: bool = False) -> T:
    """The result of the function, or LimitReached with the reason and the last progress it reported.

    Within other bounded work, the outer limit governs alone, unless this one is `inner`.
    """
    seconds = seconds_in(timeout)
    if listener.get() and not inner:
        return compute()
    if not hasattr(os, "fork"):
        return _in_place(compute, seconds)
    with ExitStack() as cleanup:
        child, reader = _start(compute, seconds, cleanup)
        with progress_display() as show:
            return _await(child, reader, seconds, show)


def seconds_in(timeout: float | None) -> float:
    if timeout is None:
        return _FOREVER
    if not isinstance(timeout, Real) or not float(timeout) >= 0:
        raise InputError(f"a timeout is a number of seconds, or None for no limit, not {timeout!r}")
    return min(float(timeout), _FOREVER)


def _stopped(reason: str, progress: str) -> LimitReached:
    return LimitReached(f"{reason} ({progress or 'no step was completed'})")


def _out_of_time(seconds: float, progress: str) -> LimitReached:
    return _stopped(f"the time limit of {seconds:g} s was reached", progress)


def _start(compute: Callable[[], Any], seconds: float, cleanup: ExitStack) -> tuple[int, int]:
    """The process that does the work, and the pipe from it. The cleanup ends both."""
    if sys.modules.get("sympy"):  # If another thread is importing it, wait: the child would do so for ever.
        __import__("sympy")
    parent = os.getpid()
    # Ctrl-C waits until the parent has its cleanup in place, and the child never gets it.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        with _forking, ExitStack() as briefly:
            reader, writer = os.pipe()
            cleanup.callback(os.close, reader)
            briefly.callback(os.close, writer)
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # About threads.
                child = os.fork()
            if not child:
                _serve(compute, writer, parent, seconds)
            cleanup.callback(_end, child)
    except OSError as error:
        raise LimitReached(f"no process could be started for the computation: {error.strerror}") from None
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    return child, reader


def _renew_lock() -> None:
    """The thread that held it does not exist in a forked process."""
    global _forking
    _forking = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


def _end(child: int) -> None:
    with suppress(ProcessLookupError, ChildProcessError):
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


def _await(child: int, reader: int, seconds: float, show: Callable[[str], None]) -> Any:
    deadline = time.monotonic() + seconds
    received, progress = bytearray(), ""
    poll = select.poll()
    poll.register(reader, select.POLLIN)
    while (left := deadline - time.monotonic()) > 0:
        if poll.poll(1000 * min(left, _TICK)):
            if not (chunk := os.read(reader, 1 << 20)):
                raise _stopped(_cause_of_death(child), progress)
            received += chunk
        for kind, value in _messages(received):
            if kind == "result":
                return value
            if kind == "error":
                raise value
            progress = value
        show(progress)
    raise _out_of_time(seconds, progress)


def _messages(received: bytearray) -> Iterator[tuple[str, Any]]:
    """Take the complete messages from the front of the buffer."""
    while len(received) >= _LENGTH.size:
        end = _LENGTH.size + _LENGTH.unpack_from(received)[0]
        if len(received) < end:
            return
        yield pickle.loads(received[_LENGTH.size : end])
        del received[:end]


def _cause_of_death(child: int) -> str:
    """For lack of memory, FLINT and GMP abort and the kernel kills. Anything else is named."""
    with suppress(AttributeError, ChildProcessError):  # Not every system has waitid.
        ended = os.waitid(os.P_PID, child, os.WEXITED | os.WNOWAIT)
        if (
            ended
            and ended.si_code != os.CLD_EXITED
            and ended.si_status not in (signal.SIGABRT, signal.SIGKILL)
        ):
            return f"the computation was ended by a signal: {signal.strsignal(ended.si_status)}"
    return _NO_MEMORY


def _serve(compute: Callable[[], Any], writer: int, parent: int, seconds: float) -> NoReturn:
    progress, due = "", 0.0

    def send(kind: str, value: object) -> None:
        message = pickle.dumps((kind, value))
        with open(writer, "wb", closefd=False) as pipe:
            pipe.write(_LENGTH.pack(len(message)) + message)

    def listen(text: str) -> None:
        nonlocal progress, due
        progress = text
        if (now := time.monotonic()) >= due:
            due = now + 0.002
            send("progress", text)

    try:
        try:
            _confine(parent, seconds)
            listener.set(listen)
            send("result", compute())
        except MemoryError as error:
            error.__traceback__ = None  # Its frames hold the memory that the answer needs.
            send("error", _stopped(_NO_MEMORY, progress))
        except LimitReached as error:
            send("error", _stopped(str(error), progress) if progress else error)
        except BaseException as error:
            send("error", _portable(error))
    finally:
        os._exit(0)


def _confine(parent: int, seconds: float) -> None:
    """Make sure that this process outlives neither its limits nor its parent, and dies quietly."""
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, seconds + 1)
    silence = os.open(os.devnull, os.O_WRONLY)
    for descriptor in (1, 2):  # FLINT prints before it aborts.
        os.dup2(silence, descriptor)
    faulthandler.disable()
    gc.freeze()  # Looking for garbage among the parent's objects would copy all their pages.
    gc.set_threshold(20_000)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG
        if os.getppid() != parent:
            os._exit(0)
        with open("/proc/self/statm", "rb") as statm:
            wanted = int(statm.read().split()[0]) * resource.getpagesize() + MEMORY
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or wanted < soft:
            resource.setrlimit(resource.RLIMIT_AS, (wanted, hard))


def _portable(error: BaseException) -> BaseException:
    """The error in a form that crosses the pipe, with its traceback if it is not one of ours."""
    if not isinstance(error, CoalgError):
        error.add_note("Raised in the worker process:\n" + "".join(traceback.format_tb(error.__traceback__)))
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return CoalgError(f"{type(error).__name__}: {error}")


def _in_place(compute: Callable[[], T], seconds: float) -> T:
    deadline = time.monotonic() + seconds

    def listen(progress: str) -> None:
        if time.monotonic() > deadline:
            raise _out_of_time(seconds, progress)

    token = listener.set(listen)
    try:
        return compute()
    finally:
        listener.reset(token)


@contextmanager
def refused_after(seconds: float, cause: str) -> Iterator[None]:
    """Raise InputError in a block that takes too long, for work whose result has to stay in this process.

    It is raised between calls to FLINT. The alarm clock serves the main thread only, and is left
    alone if the program uses it.
    """

    def refuse(*_: object) -> None:
        raise InputError(cause)

    with ExitStack() as stack:
        if _alarm_is_free():
            stack.callback(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, refuse))
            stack.callback(signal.setitimer, signal.ITIMER_REAL, 0)
            signal.setitimer(signal.ITIMER_REAL, seconds, 1)
        yield


def _alarm_is_free() -> bool:
    return (
        hasattr(signal, "setitimer")
        and threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGALRM) == signal.SIG_DFL
        and not signal.getitimer(signal.ITIMER_REAL)[0]
    )
