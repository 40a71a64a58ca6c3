"""A whole program under a supervisor, which outlives whatever the program does.

A fork for each step would cost more than most steps do, and lose what they have cached. So one worker
takes all the steps, and reports the outcome of each. If it has to be killed, or dies, then the step that
it was taking has failed. A new worker starts the program again, and takes no step a second time.
"""

from __future__ import annotations

import os
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from math import inf
from time import monotonic
from typing import Any, Generic, TypeVar

from coalg.errors import LimitReached
from coalg.runtime import limits
from coalg.runtime.progress import erase_progress
from coalg.runtime.worker import NO_MEMORY, Channel, Ending, fork, pickled, portable

T = TypeVar("T")
N = TypeVar("N")

_GRACE = 0.5  # Seconds for the worker to keep a limit by itself, which says more and costs no new start.

Place = tuple[int, ...]  # Of a step: its number among the steps of the one around it, after that one's place.


class Journal(Generic[N]):
    """The outcomes of a program's steps. All its effects must be inside steps, in a fixed order."""

    def __init__(self, keep: Callable[[N], None]) -> None:
        self.keep = keep
        self.deadline = inf
        self._outcomes: dict[Place, bytes] = {}
        self._open: list[Place] = []  # The steps that are being taken, one inside the other.
        self._next: Place = (0,)
        self._late = ""  # The reason, if the deadline passes.
        self._channel: Channel | None = None

    # The program's side. Without a supervisor, these only run what they are given.

    def once(self, step: Callable[[], T], again: bool = False) -> T:
        """Take the step, unless its outcome is known. One that has ended a worker raises LimitReached.

        With `again`, the step has no effects, and each worker computes the result for itself.
        """
        if not self._channel:
            return step()
        place = self._next
        if place in self._outcomes:
            kind, value = pickle.loads(self._outcomes[place])
        else:
            self._channel.send("news", ("begun", place))
            self._next, record = (*place, 0), None
            kind, value = _outcome(step)
            if not again:
                with suppress(Exception):  # What cannot be pickled is computed again too.
                    record = pickled((kind, portable(value) if kind == "error" else value))
            self._channel.send("news", ("ended", record))
        self._next = (*place[:-1], place[-1] + 1)
        if kind == "error":
            raise value
        return value

    @contextmanager
    def allowing(self, seconds: float, reason: str) -> Iterator[None]:
        """If the block takes longer, the step that it is in fails for this reason."""
        self._send("limit", (seconds, reason))
        try:
            yield
        finally:
            self._send("limit", (inf, ""))

    def bounded(self, compute: Callable[[], T], timeout: float | None) -> T:
        """As `limits.bounded`, but as a step, whose limits hold whatever it calls."""
        seconds = limits.seconds_in(timeout)

        def step() -> T:
            with self.allowing(seconds, str(limits.out_of_time(seconds))):
                return limits.bounded(compute, timeout)

        return self.once(step)

    def note(self, note: N) -> None:
        """Have it kept, in the supervisor too, so that it survives Ctrl-C."""
        self.keep(note)
        self._send("note", note)

    def _send(self, kind: str, value: object) -> None:
        if self._channel:
            self._channel.send("news", (kind, value))

    # The supervisor's side.

    def supervise(self, program: Callable[[], T]) -> T:
        """The result of the program. Where no process can be started, it runs in this one."""
        while hasattr(os, "fork"):
            try:
                forked = fork(self, limits.MEMORY)
            except OSError:
                if self._outcomes:
                    raise LimitReached("no process could be started to go on") from None
                break
            except KeyboardInterrupt:
                erase_progress()
                raise
            if isinstance(forked, Channel):
                self._channel = forked
                try:
                    forked.end(*_outcome(program))
                finally:
                    os._exit(1)
            kind, value = forked
            if kind == "result":
                return value
            if kind == "error":
                raise value
            erase_progress()
            failure = LimitReached(self._late if kind == "late" else value)
            if not self._open:
                raise failure
            self._outcomes[self._open[-1]] = pickled(("error", failure))
            self._open, self.deadline = [], inf
        return program()

    def hear(self, news: tuple[str, Any] | None) -> None:
        match news:
            case "begun", place:
                self._open.append(place)
            case "ended", record:
                place = self._open.pop()
                if record:
                    self._outcomes[place] = record
            case "limit", (seconds, reason):
                self.deadline, self._late = monotonic() + seconds + _GRACE, reason
            case "note", note:
                self.keep(note)


def _outcome(step: Callable[[], object]) -> Ending:
    try:
        return "result", step()
    except MemoryError:
        return "error", LimitReached(NO_MEMORY)
    except Exception as error:
        return "error", error
