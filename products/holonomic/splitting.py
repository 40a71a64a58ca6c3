"""One far term of a recurrence, by binary splitting (Chudnovsky and Chudnovsky).

The steps are whole matrices with small entries. Multiplied in a balanced tree, they meet numbers of
their own size, which suits fast multiplication.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import lcm

from flint import fmpq, fmpz, fmpz_mat

from coalg.fields import EXACT
from coalg.runtime.work import report
from products.holonomic.recurrence import Recurrence, univariate

_REPORTED = 1024  # A run of this many steps is long enough to mention.


def jump(recurrence: Recurrence, window: Sequence[fmpq], start: int, stop: int) -> list[fmpq]:
    """The `order` terms from the index stop, given those from start. No index between them is singular."""
    rational = [univariate(p) for p in recurrence.coefficients]
    common = lcm(*(int(p.denom()) for p in rational))
    *lower, lead = ((p * common).numer() for p in rational)
    order = recurrence.order
    EXACT.admit((stop - start) * max(p(stop).bit_length() for p in (*lower, lead)) // 4)

    def steps(low: int, high: int) -> tuple[fmpz_mat, fmpz]:
        if high - low == 1:
            divisor = lead(low)
            rows = [[divisor * (j == i + 1) for j in range(order)] for i in range(order - 1)]
            return fmpz_mat([*rows, [-p(low) for p in lower]]), divisor
        middle = (low + high) // 2
        (early, p), (late, q) = steps(low, middle), steps(middle, high)
        if high - low >= _REPORTED:
            report(f"{high:,} of {stop:,} steps taken")
        return late * early, p * q

    if start == stop:
        return list(window)
    matrix, divisor = steps(start, stop)
    return [sum((matrix[i, j] * c for j, c in enumerate(window)), fmpq(0)) / divisor for i in range(order)]
