"""Computations that share their time.

A piece of work is a generator. It yields the estimated cost of its next step, in about
microseconds, and returns its result. A race always runs the step of whoever has had least, so a
ruinous step waits until the rivals have spent as much, and no outcome depends on a clock.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from contextvars import ContextVar
from typing import Any, Generic, Protocol, TypeAlias, TypeVar

T = TypeVar("T")
Work: TypeAlias = Generator[float, None, T]

RUINOUS = 10**30  # Estimates stop here, which keeps them within floating point.


class Supervisor(Protocol):
    """Whoever keeps the limits. It acts only when it is called, between two steps."""

    spent: float  # All the costs that it has been told of.

    def before(self, cost: float) -> None: ...

    def note(self, progress: str, rank: tuple[int, int]) -> None:
        """A report hides the earlier ones, unless their rank is higher."""


supervisor: ContextVar[Supervisor | None] = ContextVar("supervisor", default=None)
_allowance: ContextVar[list[float] | None] = ContextVar("allowance", default=None)


class _Exceeded(BaseException):
    """It passes every handler, so that nothing is remembered as having failed."""


def announce(cost: float) -> None:
    """Say what the next step will cost, outside a generator."""
    if watching := supervisor.get():
        watching.before(cost)
    if allowance := _allowance.get():
        allowance[0] -= cost
        if allowance[0] < 0:
            raise _Exceeded


def capped(step: Callable[[], T], budget: float) -> tuple[T | None, float]:
    """For lazy series, whose cost shows only as they run: the result unless it costs more, and the cost."""
    token = _allowance.set(allowance := [budget])
    try:
        return step(), budget - allowance[0]
    except _Exceeded:
        return None, budget
    finally:
        _allowance.reset(token)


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
    watching = supervisor.get()
    before = watching.spent if watching else 0
    result = step()
    yield 5 + (watching.spent - before if watching else 0)
    return result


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


def within(work: Work[T], budget: float) -> Work[T | None]:
    """The result of the work, or None if it would cost more than the budget."""
    try:
        while (budget := budget - (cost := min(next(work), RUINOUS))) >= 0:
            yield cost
    except StopIteration as stop:
        return stop.value
    return None


def finish(work: Work[T]) -> T:
    """Do all of the work now."""
    watching = supervisor.get()
    try:
        while True:
            cost = next(work)
            if watching:
                watching.before(cost)
    except StopIteration as stop:
        return stop.value
