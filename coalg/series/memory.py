"""What a lazy object has computed, it remembers."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from coalg.errors import NotProductive, TooDeep
from coalg.runtime.costs import LAZY_STEP
from coalg.runtime.work import announce

T = TypeVar("T")

_CIRCULAR = "the definition is not productive: a coefficient depends on itself, or on a later one"
_PAUSE = 0.001  # Seconds between two looks at a value that another thread is computing.


class NotYetDefined(NotProductive):
    """A series was looked into while its equation was still being written down."""


def shared_key(*parts: Hashable) -> Hashable:
    """A key for a weak table. A frozenset keeps its hash, which FLINT's numbers cannot compute at exit."""
    return frozenset([parts])


class _Busy:
    """A thread's mark. It stands in the place of each value that the thread is computing."""

    def __init__(self) -> None:
        self.process = os.getpid()
        self.awaited: tuple[dict[Hashable, Any], Hashable] | None = None

    def waits_for_itself(self) -> bool:
        """Whether the thread that it waits for waits for it in turn, perhaps through others."""
        mark, seen = self, set()
        while mark not in seen and (awaited := mark.awaited):
            seen.add(mark)
            owner = awaited[0].get(awaited[1])
            if owner is self or not isinstance(owner, _Busy):
                return owner is self
            mark = owner
        return False


class _Thread(threading.local):
    def __init__(self) -> None:
        self.mark = _Busy()


_thread = _Thread()

if hasattr(os, "register_at_fork"):  # Only the thread that forks lives on in the new process.
    os.register_at_fork(after_in_child=lambda: setattr(_thread.mark, "process", os.getpid()))


class Remembering:
    _known: dict[Hashable, Any]

    def remembered(
        self, key: Hashable, compute: Callable[[], T], refusal: type[NotProductive] = NotProductive
    ) -> T:
        """Compute once, and notice a computation that needs itself. A result of None is not kept."""
        known = self._known.get(key)
        if known is not None and type(known) is not _Busy:
            return known
        announce(LAZY_STEP)
        mark = _thread.mark
        if self._known.get(key) is mark:
            raise refusal(_CIRCULAR)
        try:
            while (found := self._known.setdefault(key, mark)) is not mark:
                if type(found) is not _Busy:
                    return found
                self._await(key, found, refusal)
            if (value := compute()) is not None:
                self._known[key] = value
            return value
        except RecursionError:
            raise TooDeep("the series nests deeper than Python's recursion limit") from None
        finally:
            if self._known.get(key) is mark:
                del self._known[key]

    def _await(self, key: Hashable, owner: _Busy, refusal: type[NotProductive]) -> None:
        """Wait for another thread. If threads wait in a circle, then the definition is circular."""
        mark, circles = _thread.mark, 0
        if owner.process != mark.process:  # A fork has left that thread behind, so it will never finish.
            del self._known[key]
        mark.awaited = self._known, key
        try:
            while self._known.get(key) is owner and owner.process == mark.process:
                # The other threads move during a look, so one look can see a circle that never existed.
                circles = circles + 1 if mark.waits_for_itself() else 0
                if circles > 2:
                    raise refusal(_CIRCULAR)
                announce(0)
                time.sleep(_PAUSE)
        finally:
            mark.awaited = None
