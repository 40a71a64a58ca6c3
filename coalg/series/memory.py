"""What a lazy object has computed, it remembers."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from coalg.errors import NotProductive
from coalg.runtime.costs import LAZY_STEP
from coalg.runtime.work import announce

T = TypeVar("T")

_BUSY = object()


class NotYetDefined(NotProductive):
    """A series was looked into while its equation was still being written down."""


def shared_key(*parts: Hashable) -> Hashable:
    """A key for a weak table. A frozenset keeps its hash, which FLINT's numbers cannot compute at exit."""
    return frozenset([parts])


class Remembering:
    _known: dict[Hashable, Any]

    def remembered(
        self, key: Hashable, compute: Callable[[], T], refusal: type[NotProductive] = NotProductive
    ) -> T:
        """Compute once, and notice a computation that needs itself."""
        known = self._known.get(key)
        if known is _BUSY:
            raise refusal(
                "the definition is not productive: a coefficient depends on itself, or on a later one"
            )
        if known is None:
            announce(LAZY_STEP)
            self._known[key] = _BUSY
            try:
                known = compute()
            except RecursionError:
                raise NotProductive(
                    "the definition is not productive, or nests deeper than Python's recursion limit"
                ) from None
            finally:
                self._known[key] = known
        return known
