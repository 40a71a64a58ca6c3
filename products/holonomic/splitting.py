"""One far term of a recurrence, by binary splitting (Chudnovsky and Chudnovsky).

The steps are whole matrices with small entries. Multiplied in a balanced tree, they meet numbers of
their own size, which suits fast multiplication.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import lcm
from typing import TypeAlias

from flint import fmpq, fmpz, fmpz_mat, fmpz_poly

from coalg.fields import EXACT
from coalg.runtime.work import announce, report
from products.holonomic.recurrence import Recurrence, univariate

_BLOCK = 16  # So many steps are multiplied once, as polynomials in n.
_REPORTED = 1024  # A run of this many steps is long enough to mention.

Steps: TypeAlias = tuple[list[list[fmpz_poly]], fmpz_poly]  # A matrix, over a denominator.


def jump(recurrence: Recurrence, window: Sequence[fmpq], start: int, stop: int) -> list[fmpq]:
    """The `order` terms from the index stop, given those from start. No index between them is singular."""
    if start == stop:
        return list(window)
    single, block = _steps(recurrence, 1), _steps(recurrence, _BLOCK)
    size = max(p(stop).bit_length() for p in (*single[0][-1], single[1]))
    EXACT.admit((stop - start) * size // 4)

    def product(low: int, high: int) -> tuple[fmpz_mat, fmpz]:
        if high - low in (1, _BLOCK):
            rows, divisor = single if high - low == 1 else block
            return fmpz_mat([[p(low) for p in row] for row in rows]), divisor(low)
        half = (high - low) // 2
        middle = low + (max(_BLOCK, half - half % _BLOCK) if high - low > _BLOCK else half)
        (early, p), (late, q) = product(low, middle), product(middle, high)
        if high - low >= _REPORTED:
            report(f"{high:,} of {stop:,} steps taken")
            announce((high - low) * size * recurrence.order**2 / 100)
        return late * early, p * q

    matrix, divisor = product(start, stop)
    common = lcm(*(int(c.q) for c in window))
    tops = matrix * fmpz_mat([[(c * common).p] for c in window])
    return [_quotient(top, divisor * common) for top in tops.entries()]


def _steps(recurrence: Recurrence, count: int) -> Steps:
    """The matrix that takes the terms from n on to those from n + count on."""
    rational = [univariate(p) for p in recurrence.coefficients]
    common = lcm(*(int(p.denom()) for p in rational))
    whole, order = [(p * common).numer() for p in rational], recurrence.order
    rows, divisor = [[fmpz_poly([int(i == j)]) for j in range(order)] for i in range(order)], fmpz_poly([1])
    for k in range(count):
        *lower, lead = (p(fmpz_poly([k, 1])) for p in whole)
        last = [
            -sum((p * row[j] for p, row in zip(lower, rows, strict=True)), fmpz_poly()) for j in range(order)
        ]
        rows, divisor = [*([p * lead for p in row] for row in rows[1:]), last], divisor * lead
    return rows, divisor


def _quotient(top: fmpz, bottom: fmpz) -> fmpq:
    """Most terms are whole, and a division is far cheaper than a greatest common divisor."""
    quotient, remainder = divmod(top, bottom)
    return fmpq(top, bottom) if remainder else fmpq(quotient)
