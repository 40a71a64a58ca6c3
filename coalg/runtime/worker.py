"""A forked copy of a computation, which can be killed.

FLINT cannot be interrupted, and aborts when memory runs out. A fork goes on from the very step that
its parent had reached, needs no pickled input, and works inside the workers of any executor.
"""

from __future__ import annotations

import faulthandler
import gc
import io
import os
import pickle
import selectors
import signal
import struct
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import Any, Literal, NoReturn, Protocol, TypeAlias

import flint

from coalg.errors import CoalgError
from coalg.runtime.alarm import LONGEST

if sys.platform != "win32":
    import resource

NO_MEMORY = "the computation ran out of memory"
_TICK = 0.1
_LENGTH = struct.Struct("Q")

# Work is "handed back" when it meets what only the caller's process may do.
Ending: TypeAlias = tuple[Literal["result", "error", "died", "late", "handed back"], Any]

# Held while a pipe's writing end is open here, so that no other thread's child inherits it.
_forking = threading.Lock()


class Listener(Protocol):
    """The parent's side of a worker."""

    deadline: float  # On the monotonic clock. The worker is killed then.

    def hear(self, news: Any) -> None:
        """It is called with each piece of news from the worker, and with None as time passes."""


class _Pickler(pickle.Pickler):
    """FLINT's polynomials and matrices have no pickles of their own."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, flint.fmpq_mpoly):
            return _polynomial, (value.context().names(), value.context().ordering().value, value.to_dict())
        if isinstance(value, flint.fmpq_poly | flint.fmpz_poly):
            return type(value), (value.coeffs(),)
        if isinstance(value, flint.fmpq_mat | flint.fmpz_mat):
            return type(value), (value.nrows(), value.ncols(), value.entries())
        return NotImplemented


def _polynomial(names: tuple[str, ...], ordering: str, terms: dict[Any, Any]) -> flint.fmpq_mpoly:
    return flint.fmpq_mpoly_ctx.get(names, ordering).from_dict(terms)


def pickled(value: object) -> bytes:
    _Pickler(buffer := io.BytesIO()).dump(value)
    return buffer.getvalue()


class Channel:
    """The worker's end of the pipe."""

    def __init__(self, writer: int) -> None:
        self.writer = writer

    def send(self, kind: str, value: object) -> None:
        message = pickled((kind, value))
        with open(self.writer, "wb", closefd=False) as pipe:
            pipe.write(_LENGTH.pack(len(message)) + message)

    def end(self, kind: str, value: object = None) -> NoReturn:
        try:
            self.send(kind, portable(value) if isinstance(value, BaseException) else value)
        except MemoryError:
            self.send("died", NO_MEMORY)
        except Exception:  # The result holds a lazy series, so the parent must compute it.
            self.send("handed back", None)
        finally:
            os._exit(0)


def fork(listener: Listener, memory: int) -> Channel | Ending:
    """In the worker, its channel at once. In the parent, how the worker ended."""
    with ExitStack() as cleanup:
        started = _start(listener.deadline, memory, cleanup)
        if isinstance(started, Channel):
            cleanup.pop_all()
            return started
        return _await(*started, listener, cleanup.enter_context(selectors.DefaultSelector()))


def _start(deadline: float, memory: int, cleanup: ExitStack) -> Channel | tuple[int, int]:
    """The cleanup ends the worker and its pipe."""
    if sys.modules.get("sympy"):  # If another thread is importing it, wait: the child would do so for ever.
        __import__("sympy")
    parent, threads = os.getpid(), flint.ctx.threads
    # Ctrl-C waits until the parent has its cleanup in place, and the child never gets it.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        with _forking:
            reader, writer = _pipe()
            cleanup.callback(os.close, reader)
            try:
                flint.ctx.threads = 1  # A fork has none of FLINT's threads, and would wait for them.
                with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # About threads.
                    child = os.fork()
                if not child:
                    _confine(parent, deadline - time.monotonic(), memory)
                    return Channel(writer)
                cleanup.callback(_end, child)
                return child, reader
            except BaseException:
                if os.getpid() != parent:
                    os._exit(0)
                raise
            finally:
                if os.getpid() == parent:
                    os.close(writer)
                    flint.ctx.threads = threads
    finally:
        if os.getpid() == parent:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _pipe() -> tuple[int, int]:
    """If a standard stream is closed, a new pipe gets its number, and the worker would silence it."""
    import fcntl

    ends = os.pipe()
    try:
        reader, writer = (fcntl.fcntl(end, fcntl.F_DUPFD_CLOEXEC, 3) for end in ends)
    finally:
        for end in ends:
            os.close(end)
    return reader, writer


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


def _await(child: int, reader: int, listener: Listener, selector: selectors.BaseSelector) -> Ending:
    received = bytearray()
    selector.register(reader, selectors.EVENT_READ)

    def heard(seconds: float) -> Ending | None:
        if selector.select(seconds):
            if not (chunk := os.read(reader, 1 << 20)):
                return "died", _cause_of_death(child)
            received.extend(chunk)
        for kind, value in _messages(received):
            if kind != "news":
                return kind, value
            listener.hear(value)
        return None

    try:
        while not (ending := heard(min(listener.deadline - time.monotonic(), _TICK))):
            if time.monotonic() >= listener.deadline:
                return "late", None
            listener.hear(None)
    except KeyboardInterrupt:
        heard(0)  # What the worker has already sent is not lost.
        raise
    return ending


def _messages(received: bytearray) -> Iterator[tuple[Any, Any]]:
    """Take the complete messages from the front of the buffer."""
    while len(received) >= _LENGTH.size:
        end = _LENGTH.size + _LENGTH.unpack_from(received)[0]
        if len(received) < end:
            return
        message = received[_LENGTH.size : end]
        del received[:end]
        yield pickle.loads(message)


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
    return NO_MEMORY


def mapped_bytes() -> int:
    """The size of this process, or 0 where the system does not tell."""
    if sys.platform != "linux":
        return 0
    with open("/proc/self/statm", "rb") as statm:
        return int(statm.read().split()[0]) * resource.getpagesize()


def _confine(parent: int, seconds: float, memory: int) -> None:
    """Make sure that this process outlives neither its limits nor its parent, and dies quietly."""
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    if seconds < LONGEST:
        signal.setitimer(signal.ITIMER_REAL, max(seconds, 0) + 1)
    silence = os.open(os.devnull, os.O_WRONLY)
    for descriptor in (1, 2):  # FLINT prints before it aborts.
        os.dup2(silence, descriptor)
    faulthandler.disable()
    gc.freeze()  # Looking for garbage among the parent's objects would copy all their pages.
    gc.set_threshold(20_000)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(1, signal.SIGKILL)  # PR_SET_PDEATHSIG
        if os.getppid() != parent:
            os._exit(0)
        wanted = mapped_bytes() + memory
        soft, hard = resource.getrlimit(resource.RLIMIT_AS)
        if soft == resource.RLIM_INFINITY or wanted < soft:
            resource.setrlimit(resource.RLIMIT_AS, (wanted, hard))


def portable(error: BaseException) -> BaseException:
    """The error in a form that crosses the pipe, with its traceback if it is not one of ours."""
    if not isinstance(error, CoalgError) and not hasattr(error, "__notes__"):
        error.add_note("Raised in the worker process:\n" + "".join(traceback.format_tb(error.__traceback__)))
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return CoalgError(f"{type(error).__name__}: {error}")
