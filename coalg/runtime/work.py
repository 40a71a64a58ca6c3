"""Computations that share their time.

A piece of work is a generator. It yields the estimated cost of its next step, in about
microseconds, and returns its result. A race always runs the step of whoever has had least, so a
ruinous step waits until the rivals have spent as much, and no outcome depends on a clock.

A method that need not end gives up when its `Budget` is used. A generator is run `within` one, plain
code calls `spend`, and code that only announces its steps, as lazy series do, is run `capped`.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from contextvars import ContextVar
from math import inf
from time import process_time
from typing import Any, Generic, Protocol, TypeAlias, TypeVar

T = TypeVar("T")
Work: TypeAlias = Generator[float, None, T]

_FIRST_CAP = 20_000
RUINOUS = 10**30  # Estimates stop here, which keeps them within floating point.


class Supervisor(Protocol):
    """Whoever keeps the limits. It acts only when it is called, between two steps."""

    def before(self, cost: float) -> None: ...

    def note(self, progress: str, rank: tuple[int, int]) -> None:
        """A report hides the earlier ones, unless their rank is higher."""


class Stuck(Exception):
    """An attempt has used its budget, or met something that it cannot reason about."""


class Budget:
    """An amount of work. What is charged to it is charged to the outer budget too."""

    def __init__(self, limit: float, outer: Budget | None = None) -> None:
        self.limit, self.outer, self.spent = limit, outer, 0.0

    @property
    def used_up(self) -> bool:
        return self.spent > self.limit

    def charge(self, cost: float) -> bool:
        """Whether this budget and the outer ones could pay."""
        self.spent += cost
        paid = self.outer is None or self.outer.charge(cost)
        return paid and self.spent <= self.limit

    def spend(self, cost: float) -> None:
        """Announce a step, and raise Stuck if it cannot be paid."""
        announce(cost)
        if not self.charge(cost):
            raise Stuck("it took too long")


supervisor: ContextVar[Supervisor | None] = ContextVar("supervisor", default=None)
_paying: ContextVar[Budget | None] = ContextVar("paying", default=None)  # For the steps that are announced.


class _Exceeded(BaseException):
    """It passes every handler, so that nothing is remembered as having failed."""


def announce(cost: float) -> None:
    """Say what the next step will cost, outside a generator."""
    if (budget := _paying.get()) and not budget.charge(min(cost, RUINOUS)):
        raise _Exceeded
    if watching := supervisor.get():
        watching.before(cost)


class _Timed(Budget):
    def __init__(self, limit: float, outer: Budget | None, seconds: float) -> None:
        super().__init__(limit, outer)
        self.deadline = process_time() + seconds

    def charge(self, cost: float) -> bool:
        return super().charge(cost) and process_time() < self.deadline


def capped(step: Callable[[], T], limit: float, seconds: float | None = None) -> tuple[T | None, float]:
    """The result, or None if the steps that it announces would cost more than the limit; and the cost.

    Only work on which no answer depends may also have a limit in seconds of the processor.
    """
    budget = Budget(limit, _paying.get()) if seconds is None else _Timed(limit, _paying.get(), seconds)
    try:
        return _charged(step, budget), budget.spent
    except _Exceeded:
        if budget.outer and not budget.outer.charge(0):
            raise
        return None, limit


def _charged(step: Callable[[], T], budget: Budget) -> T:
    token = _paying.set(budget)
    try:
        return step()
    finally:
        _paying.reset(token)


def report(progress: str, reach: int | None = None) -> None:
    """Say how far the work has got. A search gives the length that it has reached, which says most."""
    if watching := supervisor.get():
        watching.note(progress, (1, 0) if reach is None else (2, reach))


def count_up(amount: int, what: str) -> None:
    """The progress of one part among many. It hides neither a report nor a larger count."""
    if watching := supervisor.get():
        watching.note(f"{amount:,} {what}", (0, amount))


def metered(step: Callable[[], T]) -> Work[T]:
    """For a step whose cost shows only as it runs: it pays afterwards for all that it has announced."""
    result = _charged(step, budget := Budget(inf, _paying.get()))
    yield 5 + budget.spent
    return result


def patiently(step: Callable[[], T], budget: Budget | None = None) -> Work[T]:
    """For a step that may be ruinous, and that remembers its progress: it is tried under ever higher caps.

    It is `Stuck` once it has used the budget.
    """
    limit = _FIRST_CAP
    while True:
        result, spent = capped(lambda: [step()], limit)
        if budget and not budget.charge(spent):
            raise Stuck("it took too long")
        yield 5 + spent
        if result:
            return result[0]
        limit *= 2


class Task(Generic[T]):
    """Work that can be paused, with its share of the time."""

    result: T

    def __init__(self, work: Work[T], share: float = 1) -> None:
        self.work, self.share = work, share
        self.spent = self.pending = 0.0


def race(tasks: Iterable[Task[Any]]) -> Work[Task[Any]]:
    """Run the tasks side by side, and return the first that ends. The others can go on later."""
    runners = list(tasks)
    while True:
        task = min(runners, key=lambda t: (t.spent + t.pending) / t.share)
        yield task.pending
        task.spent += task.pending
        try:
            task.pending = min(next(task.work), RUINOUS)
        except StopIteration as stop:
            task.result = stop.value
            return task


def first(*tasks: Task[Any]) -> Work[Any]:
    """The first result that is not None, or None when every task has given up."""
    running = list(tasks)
    while running:
        winner = yield from race(running)
        if winner.result is not None:
            return winner.result
        running.remove(winner)
    return None


def within(work: Work[T], limit: float) -> Work[T | None]:
    """The result of the work, or None if it would cost more than the limit."""
    budget = Budget(limit)
    try:
        while budget.charge(cost := min(next(work), RUINOUS)):
            yield cost
    except StopIteration as stop:
        return stop.value
    return None


def finish(work: Work[T]) -> T:
    """Do all of the work now."""
    try:
        while True:
            announce(next(work))
    except StopIteration as stop:
        return stop.value
