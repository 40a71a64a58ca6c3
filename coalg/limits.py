"""Limits on time and memory that hold even inside one long call to FLINT.

FLINT cannot be interrupted, and aborts when memory runs out, so bounded work runs in a forked
process that can be killed. Forking needs no pickled input and works inside the workers of any
executor. Where there is no fork, the clock is read between steps instead.
"""

from __future__ import annotations

import os
import pickle
import select
import signal
import struct
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from numbers import Real
from typing import Any, NoReturn, TypeVar

from coalg.errors import CoalgError, InputError, LimitReached
from coalg.work import listener

T = TypeVar("T")

TIMEOUT = 60
MEMORY = 4 << 30  # Bytes that bounded work may add to the process.

_LENGTH = struct.Struct("Q")
_TICK = 0.1


def bounded(compute: Callable[[], T], timeout: float | None, *, inner: bool = False) -> T:
    """The result of the function, or LimitReached with the reason and the last progress it reported.

    Within other bounded work, the outer limit governs alone, unless this one is `inner`.
    """
    if timeout is not None and (not isinstance(timeout, Real) or not float(timeout) >= 0):
        raise InputError(f"a timeout is a number of seconds, or None for no limit, not {timeout!r}")
    if listener.get() and not inner:
        return compute()
    seconds = 10.0**8 if timeout is None else min(float(timeout), 10.0**8)
    if not hasattr(os, "fork"):
        return _in_place(compute, seconds)
    reader, writer = os.pipe()
    parent = os.getpid()
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # About other threads.
        child = os.fork()
    if not child:
        _serve(compute, writer, parent, seconds)
    try:
        os.close(writer)
        with _progress_display() as show:
            return _await(reader, child, seconds, show)
    finally:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
        os.close(reader)


def _stopped(reason: str, progress: str) -> LimitReached:
    return LimitReached(f"{reason} ({progress or 'no step was completed'})")


def _out_of_time(seconds: float, progress: str) -> LimitReached:
    return _stopped(f"the time limit of {seconds:g} s was reached", progress)


def _await(reader: int, child: int, seconds: float, show: Callable[[str], None]) -> Any:
    deadline = time.monotonic() + seconds
    received, progress = bytearray(), ""
    poll = select.poll()
    poll.register(reader, select.POLLIN)
    while (left := deadline - time.monotonic()) > 0:
        ready = poll.poll(1000 * min(left, _TICK))
        chunk = os.read(reader, 1 << 20) if ready else b""
        # A sibling forked by another thread can hold the pipe open, so its end is not the only sign.
        if not chunk and (ready or (_has_ended(child) and not poll.poll(0))):
            raise _stopped("the computation ran out of memory", progress)
        received += chunk
        while len(received) >= _LENGTH.size and len(received) >= (
            end := _LENGTH.size + _LENGTH.unpack_from(received)[0]
        ):
            kind, value = pickle.loads(received[_LENGTH.size : end])
            del received[:end]
            if kind == "result":
                return value
            if kind == "error":
                raise value
            progress = value
        show(progress)
    raise _out_of_time(seconds, progress)


def _has_ended(child: int) -> bool:
    waitid = getattr(os, "waitid", None)
    return bool(waitid and waitid(os.P_PID, child, os.WEXITED | os.WNOHANG | os.WNOWAIT))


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
        _confine(parent, seconds)
        listener.set(listen)
        try:
            send("result", compute())
        except MemoryError:
            send("error", _stopped("the computation ran out of memory", progress))
        except LimitReached as error:
            send("error", _stopped(str(error), progress) if progress else error)
        except Exception as error:
            send("error", _portable(error))
    finally:
        os._exit(0)


def _confine(parent: int, seconds: float) -> None:
    """Make sure that this process outlives neither its limits nor its parent, and dies quietly."""
    import resource

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent gets Ctrl-C too, and kills this process.
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, seconds + 1)
    silence = os.open(os.devnull, os.O_WRONLY)
    for descriptor in (1, 2):  # FLINT prints before it aborts.
        os.dup2(silence, descriptor)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG
        if os.getppid() != parent:
            os._exit(0)
        with open("/proc/self/statm", encoding="ascii") as statm:
            wanted = int(statm.read().split()[0]) * resource.getpagesize() + MEMORY
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or wanted < soft:
            resource.setrlimit(resource.RLIMIT_AS, (wanted, hard))


def _portable(error: Exception) -> Exception:
    """The error in a form that crosses the pipe, with its traceback if it is not one of ours."""
    if not isinstance(error, CoalgError):
        import traceback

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
def _progress_display() -> Iterator[Callable[[str], None]]:
    """On a terminal, show the progress of work that has taken more than a second."""
    start, status = time.monotonic(), None
    terminal = sys.stderr is not None and sys.stderr.isatty() and not listener.get()

    def show(progress: str) -> None:
        nonlocal status
        if terminal and (elapsed := time.monotonic() - start) > 1:
            from rich.console import Console
            from rich.text import Text

            status = status or stack.enter_context(Console(stderr=True).status(""))
            status.update(Text(f"{elapsed:.0f} s  {progress}"))

    with ExitStack() as stack:
        yield show
