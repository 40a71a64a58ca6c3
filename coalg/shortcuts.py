"""A faster presentation of a stream, looked for once many of its terms are wanted.

The methods live in the packages above, and register here.
"""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from coalg.errors import LimitReached
from coalg.runtime.work import announce

S = TypeVar("S")

MANY = 512  # Fewer terms are not worth the search.

# Each takes a stream and the number of terms wanted. It gives up well before those would be computed.
FINDERS: list[Callable[[Any, int], Any]] = []

_found: WeakKeyDictionary[Any, tuple[int, Any]] = WeakKeyDictionary()
_searching = ContextVar("searching", default=False)


def shortcut(f: S, wanted: int) -> S | None:
    """An equal stream, if one is found. After a failure, the next search waits for twice as many terms."""
    if wanted < MANY or _searching.get():
        return None
    tried, found = _found.get(f, (0, None))
    if found is None and wanted >= 2 * tried:
        token = _searching.set(True)
        try:
            found = next((g for find in FINDERS if (g := find(f, wanted)) is not None), None)
        except LimitReached:
            announce(0)  # A step was too large for the search. But if the time is up, it is up for all.
        finally:
            _searching.reset(token)
        _found[f] = wanted, found
    return found
