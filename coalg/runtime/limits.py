"""Limits on time and memory that hold even inside one long call to FLINT.

Bounded work starts in the caller's process, and its limits are checked between steps. A step that
cannot be interrupted is `guarded`: it runs there only if its cost has a proved bound that is small.
Otherwise the rest of the work moves to a worker that can be killed. It also moves before a step that
is estimated to be heavy, and once the steps have taken long.

The user's own functions never run in a worker. Work that has called one stays, and a worker that needs
one hands the work back. Work that stays sends each guarded step to a worker by itself.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from math import inf
from numbers import Real
from time import monotonic
from types import FunctionType
from typing import Any, ParamSpec, TypeVar

from coalg.errors import CoalgError, InputError, LimitReached
from coalg.runtime.alarm import alarm
from coalg.runtime.progress import progress_display
from coalg.runtime.work import supervisor
from coalg.runtime.worker import NO_MEMORY, Channel, Ending, fork, mapped_bytes

T = TypeVar("T")
P = ParamSpec("P")

TIMEOUT = 60
MEMORY = 4 << 30  # Bytes that bounded work may add to the process.
SAFE = 10**8  # Operations on machine words, in a step that needs no supervision: under a second.
HEAVY = 200_000  # The estimated work of a step before which the work moves.
PATIENCE = 0.2  # Seconds after which it moves anyway, as a worker then costs little in comparison.
_GLANCE = 0.02  # Seconds between two looks at the memory.
_GRACE = 0.25  # Seconds that the checks between steps get, before the alarm interrupts a step.
_OURS = ("coalg.", "products.", "bisim.")


def bounded(compute: Callable[[], T], timeout: float | None, *, apart: bool = False) -> T:
    """The result of the function, or LimitReached with the reason and the last progress it reported.

    Within other bounded work the outer limit governs alone, but this part can move to a worker by
    itself. With `apart` it does so at once. Only the result comes back from there.
    """
    with _supervision(seconds_in(timeout)) as job:
        try:
            return job.run(compute, apart)
        except LimitReached as error:
            raise error if job.nested else job.limits.explained(error) from None


@contextmanager
def refused_after(seconds: float, cause: str) -> Iterator[None]:
    """Raise InputError in a block that takes too long, for work whose result has to stay in this process."""
    with _supervision(seconds, lambda: InputError(cause)) as job:
        job.movable = False
        yield


def guarded(step: Callable[[], T], bound: Callable[[], float]) -> T:
    """Take a step that cannot be interrupted, and has no effect but its result.

    The bound is on its operations on machine words, and so on its memory. It must be proved, and not
    estimated. Outside all bounded work, a long step has no time limit, but obeys Ctrl-C and MEMORY.
    """
    job = _current()
    if (job and job.limits.channel) or bound() <= SAFE:
        return step()
    if job:
        job.before(HEAVY)
    return bounded(step, None, apart=True)


def in_callers_process(function: Callable[P, T]) -> Callable[P, T]:
    """A function from the user, which must run in the user's process: it may read a file, or count."""
    if isinstance(function, FunctionType) and (function.__module__ or "").startswith(_OURS):
        return function

    def call(*arguments: P.args, **named: P.kwargs) -> T:
        if job := _current():
            job.limits.before_users_function()
        return function(*arguments, **named)

    return call


def seconds_in(timeout: float | None) -> float:
    if timeout is None:
        return inf
    if not isinstance(timeout, Real) or not timeout >= 0:
        raise InputError(f"a timeout is a number of seconds, or None for no limit, not {timeout!r}")
    return float(timeout) if timeout < 10**300 else inf


def out_of_time(seconds: float) -> LimitReached:
    return LimitReached(f"the time limit of {seconds:g} s was reached")


def _current() -> _Job | None:
    job = supervisor.get()
    return job if isinstance(job, _Job) else None


@contextmanager
def _supervision(seconds: float, too_late: Callable[[], CoalgError] | None = None) -> Iterator[_Job]:
    """A new job, under the limits of the one that is running, or else under these."""
    with ExitStack() as stack:
        if outer := _current():
            job = _Job(outer.limits, nested=True)
        else:
            show = stack.enter_context(progress_display())
            job = _Job(_Limits(seconds, too_late or partial(out_of_time, seconds), show), nested=False)
            stack.enter_context(alarm(seconds + _GRACE, job.limits.too_late))
        stack.callback(supervisor.reset, supervisor.set(job))
        yield job


class _Limits:
    """The limits and the progress of one call from the user."""

    def __init__(
        self, seconds: float, too_late: Callable[[], CoalgError], show: Callable[[str], None]
    ) -> None:
        self.too_late, self.show = too_late, show
        self.deadline, self.due = monotonic() + seconds, monotonic() + min(seconds, _GLANCE)
        self.progress, self.rank = "", (0, 0)
        self.size: int | None = None
        self.calls = 0  # Of the user's functions.
        self.channel: Channel | None = None  # In a worker.

    def before_users_function(self) -> None:
        if self.channel:
            self.channel.end("handed back")
        self.calls += 1

    def check(self, now: float) -> None:
        if self.channel:
            self.due = now + _GLANCE / 10
            self.channel.send("news", self.progress)
            return
        if now >= self.deadline:
            raise self.too_late()
        self.size = self.size or mapped_bytes()
        if mapped_bytes() > self.size + MEMORY:
            raise LimitReached(NO_MEMORY)
        self.due = min(now + _GLANCE, self.deadline)
        self.show(self.progress)

    def hear(self, news: str | None) -> None:
        if news is None:
            self.show(self.progress)
        else:
            self.progress = news

    def explained(self, error: LimitReached) -> LimitReached:
        if self.progress or monotonic() >= self.deadline:
            return LimitReached(f"{error} ({self.progress or 'no step was completed'})")
        return error


class _Ended(BaseException):
    """Leaves the steps that a worker has finished, past every handler on the way."""


class _Job:
    """One call of `bounded`. What is left of it can move to a worker, which then returns its result."""

    def __init__(self, limits: _Limits, nested: bool) -> None:
        self.limits, self.nested, self.calls = limits, nested, limits.calls
        self.moves_at = monotonic() + PATIENCE
        self.movable = hasattr(os, "fork") and not limits.channel
        self.channel: Channel | None = None

    def run(self, compute: Callable[[], T], apart: bool) -> T:
        ending: Ending
        try:
            self.before(HEAVY if apart else 0)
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
                self.channel.send("news", self.limits.progress)
            finally:
                self.channel.end(*ending)
        return self._unwrapped(*ending)

    def _unwrapped(self, kind: str, value: Any) -> Any:
        if kind == "result":
            return value
        if kind == "late":
            raise self.limits.too_late()
        raise value if kind == "error" else LimitReached(value)

    def note(self, progress: str, rank: tuple[int, int]) -> None:
        if rank >= self.limits.rank:
            self.limits.progress, self.limits.rank = progress, rank
        self.before(0)

    def before(self, cost: float) -> None:
        if (now := monotonic()) >= self.limits.due:
            self.limits.check(now)
        if self.movable and (cost >= HEAVY or now >= self.moves_at):
            self.movable = False
            if self.calls == self.limits.calls:
                self._move()

    def _move(self) -> None:
        try:
            forked = fork(self.limits, MEMORY)
        except OSError as error:
            forked = "died", f"no process could be started for the computation: {error.strerror}"
        if isinstance(forked, Channel):
            self.channel = self.limits.channel = forked
        elif forked[0] != "handed back":
            raise _Ended(forked)
