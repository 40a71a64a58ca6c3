"""Far terms of any stream for which a recurrence can be proved."""

from __future__ import annotations

from bisim.theories.holonomic.closure import Closure
from bisim.theories.holonomic.shapes import are_readable
from coalg.runtime.work import finish, within
from coalg.series import Series
from coalg.shortcuts import FINDERS
from products import State, hadamard
from products.holonomic.rings import NotHolonomic
from products.holonomic.shortcuts import budget_for, by_recurrence, is_algebraic


def _holonomic(f: Series, wanted: int) -> Series | None:
    if is_algebraic(f) or not are_readable([f]):
        return None
    if isinstance(f, State):
        # A copy, as the stream may be in the middle of a term. Hadamard steps are cheap already.
        f, wanted = f.sibling(f.polynomial), wanted // (10 if f.product == hadamard else 1)
    try:
        found = finish(within(Closure().recurrences(f), budget_for(wanted)))
    except (NotHolonomic, RecursionError):
        return None
    return by_recurrence(f, found[-1] if found else None)


FINDERS.append(_holonomic)
