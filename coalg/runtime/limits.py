"""Limits on time and memory that hold even inside one long call to FLINT.

Bounded work runs in the caller's process, and its limits are checked between steps. Before a heavy
step, or once the steps have taken long, the rest of it moves to a worker that can be killed. The
user's own functions never run there: work that has called one stays at home, and a worker that
needs one hands the work back.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from math import inf
from numbers import Real
from time import monotonic
from types import FunctionType
from typing import Any, ParamSpec, TypeVar

from coalg.errors import InputError, LimitReached
from coalg.runtime.alarm import alarm
from coalg.runtime.progress import progress_display
from coalg.runtime.work import supervisor
from coalg.runtime.worker import NO_MEMORY, Channel, Ending, fork, mapped_bytes

T = TypeVar("T")
P = ParamSpec("P")

TIMEOUT = 60
MEMORY = 4 << 30  # Bytes that bounded work may add to the process.
HEAVY = 200_000  # A step that is estimated at this much work is not taken at home.
PATIENCE = 0.2  # Seconds at home. Estimates go wrong on large operands, which take a while to arise.
_GLANCE = 0.02  # Seconds between two looks at the memory.
_GRACE = 0.25  # Seconds that the checks between steps get, before the alarm interrupts a step.
_OURS = ("coalg.", "products.", "bisim.")


def bounded(compute: Callable[[], T], timeout: float | None, *, apart: bool = False) -> T:
    """The result of the function, or LimitReached with the reason and the last progress it reported.

    Within other bounded work the outer limit governs alone, but this part can move to a worker by
    itself. With `apart` it does so at once. Only the result comes back from there.
    """
    seconds, outer = seconds_in(timeout), supervisor.get()
    with ExitStack() as stack:
        if isinstance(outer, _Part):
            part = _Part(outer.whole)
        else:
            part = _Part(whole := _Whole(seconds, stack.enter_context(progress_display())))
            stack.enter_context(alarm(seconds + _GRACE, whole.out_of_time))
        stack.callback(supervisor.reset, supervisor.set(part))
        try:
            return part.run(compute, apart)
        except LimitReached as error:
            raise error if outer else part.whole.explained(error) from None


def at_home(function: Callable[P, T]) -> Callable[P, T]:
    """A function from the user, which must run in the user's process: it may read a file, or count."""
    if isinstance(function, FunctionType) and (function.__module__ or "").startswith(_OURS):
        return function

    def call(*arguments: P.args, **named: P.kwargs) -> T:
        if isinstance(part := supervisor.get(), _Part):
            part.whole.call_home()
        return function(*arguments, **named)

    return call


def seconds_in(timeout: float | None) -> float:
    if timeout is None:
        return inf
    if not isinstance(timeout, Real) or not timeout >= 0:
        raise InputError(f"a timeout is a number of seconds, or None for no limit, not {timeout!r}")
    return float(timeout) if timeout < 10**300 else inf


def refused_after(seconds: float, cause: str) -> AbstractContextManager[None]:
    """Raise InputError in a block that takes too long, for work whose result has to stay in this process."""
    return alarm(seconds, lambda: InputError(cause))


class _Whole:
    """The limits and the progress of one call from the user."""

    def __init__(self, seconds: float, show: Callable[[str], None]) -> None:
        self.seconds, self.show = seconds, show
        self.deadline, self.due = monotonic() + seconds, monotonic() + min(seconds, _GLANCE)
        self.progress, self.rank = "", (0, 0)
        self.size: int | None = None
        self.calls = 0  # Of the user's functions.
        self.channel: Channel | None = None  # In a worker.

    def call_home(self) -> None:
        if self.channel:
            self.channel.end("needed at home")
        self.calls += 1

    def check(self, now: float) -> None:
        if self.channel:
            self.due = now + _GLANCE / 10
            self.channel.send("progress", self.progress)
            return
        if now >= self.deadline:
            raise self.out_of_time()
        self.size = self.size or mapped_bytes()
        if mapped_bytes() > self.size + MEMORY:
            raise LimitReached(NO_MEMORY)
        self.due = min(now + _GLANCE, self.deadline)
        self.show(self.progress)

    def hear(self, progress: str | None) -> None:
        if progress is None:
            self.show(self.progress)
        else:
            self.progress = progress

    def out_of_time(self) -> LimitReached:
        return LimitReached(f"the time limit of {self.seconds:g} s was reached")

    def explained(self, error: LimitReached) -> LimitReached:
        if self.progress or monotonic() >= self.deadline:
            return LimitReached(f"{error} ({self.progress or 'no step was completed'})")
        return error


class _Ended(BaseException):
    """Leaves the steps that a worker has finished, past every handler on the way."""


class _Part:
    """Work that can move to a worker, as a whole."""

    def __init__(self, whole: _Whole) -> None:
        self.whole, self.calls = whole, whole.calls
        self.moves_at, self.spent = monotonic() + PATIENCE, 0.0
        self.movable = hasattr(os, "fork") and not whole.channel
        self.channel: Channel | None = None

    def run(self, compute: Callable[[], T], apart: bool) -> T:
        ending: Ending
        try:
            self.before(HEAVY * apart)
            ending = "result", compute()
        except _Ended as ended:
            ending = ended.args[0]
        except MemoryError:  # Dropped here, as its frames hold the memory that the answer needs.
            ending = "died", NO_MEMORY
        except BaseException as error:
            if not self.channel:
                raise
            ending = "error", error
        if self.channel:
            try:
                self.channel.send("progress", self.whole.progress)
            finally:
                self.channel.end(*ending)
        return self._unwrapped(*ending)

    def _unwrapped(self, kind: str, value: Any) -> Any:
        if kind == "result":
            return value
        raise value if kind == "error" else LimitReached(value) if value else self.whole.out_of_time()

    def note(self, progress: str, rank: tuple[int, int]) -> None:
        if rank >= self.whole.rank:
            self.whole.progress, self.whole.rank = progress, rank
        self.before(0)

    def before(self, cost: float) -> None:
        self.spent += cost
        if (now := monotonic()) >= self.whole.due:
            self.whole.check(now)
        if self.movable and (cost >= HEAVY or now >= self.moves_at):
            self.movable = False
            if self.calls == self.whole.calls:
                self._move()

    def _move(self) -> None:
        whole = self.whole
        try:
            forked = fork(whole.deadline, MEMORY, whole.hear)
        except OSError as error:
            forked = "died", f"no process could be started for the computation: {error.strerror}"
        if isinstance(forked, Channel):
            self.channel = whole.channel = forked
        elif forked[0] != "needed at home":
            raise _Ended(forked)
