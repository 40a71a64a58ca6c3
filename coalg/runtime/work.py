"""Computations that share their time.

A piece of work is a generator. It yields the estimated cost of its next step, in about
microseconds, and returns its result. A race always runs the step of whoever has had least, so a
ruinous step waits until the rivals have spent as much, and no outcome depends on a clock.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from contextvars import ContextVar
from typing import Any, Generic, TypeAlias, TypeVar

T = TypeVar("T")
Work: TypeAlias = Generator[float, None, T]

RUINOUS = 10**30  # Estimates stop here, which keeps them within floating point.

listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def report(progress: str) -> None:
    """Say how far the work has got, to whoever listens."""
    if listen := listener.get():
        listen(progress)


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
    try:
        while True:
            next(work)
    except StopIteration as stop:
        return stop.value
