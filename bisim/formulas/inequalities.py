"""Whole numbers that satisfy inequalities. A condition is a formula, and says that it is not negative.

The two functions err in opposite directions. `span` never leaves out a solution, so it can show that there
is none. `solutions` never gives a false one, so it can show that there is one.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import count, product, takewhile
from math import gcd, inf
from typing import TypeAlias

from bisim.formulas.core import Formula, Index, Point, Undefined, all_atoms, atoms, free, substituted, value
from bisim.formulas.functions import Floor
from bisim.formulas.ratios import common_denominator
from bisim.formulas.terms import Entry
from coalg.errors import LimitReached
from coalg.provisos import Range
from coalg.ratios import UNIT, Ratio

TRIES = 1000  # Values that a search gives to the indices, in all.

# The sum of whole multiples of indices and floors is not negative. The key None has the constant.
_Row: TypeAlias = dict[Index | Floor | None, int]


def conditions_of(ranges: Iterable[Range]) -> list[Formula]:
    found = []
    for each in ranges:
        found.append(each.variable.variable - each.low)
        if each.high is not None:
            found.append(each.high - each.variable.variable)
    return found


def is_linear(p: Formula) -> bool:
    """In the indices, and in floors of such formulas."""
    return p.poly.total_degree() <= 1 and all(
        isinstance(v, Index) or (isinstance(v, Floor) and is_linear(v.arguments[0])) for v in p.used()
    )


def span(conditions: Sequence[Formula], n: Index) -> tuple[float, float]:
    """Bounds on n over all solutions, each whole or infinite. If they are reversed, there is no solution.

    This is the elimination of Fourier and Motzkin. It leaves out the conditions that are not linear.
    """
    linear = list(filter(is_linear, conditions))
    for rounded in dict.fromkeys(atom for p in linear for atom in all_atoms(p)):
        remainder = _whole_multiple(rounded.arguments[0] - rounded.variable)
        linear += [remainder, _whole_multiple(rounded.variable + 1 - rounded.arguments[0]) - 1]
    terms = (_whole_multiple(p).terms() for p in linear)
    rows = [_tightened({m[0][0] if m else None: int(c.p) for m, c in each}) for each in terms]
    for v in dict.fromkeys(v for row in rows for v in row if v not in (n, None)):
        above, below = ([row for row in rows if row.get(v, 0) * sign > 0] for sign in (1, -1))
        rows = [row for row in rows if v not in row]
        for a, b in product(above, below):
            row = _tightened({w: a[v] * b.get(w, 0) - b[v] * a.get(w, 0) for w in a | b})
            if row not in rows:
                rows.append(row)
    if any(n not in row and row[None] < 0 for row in rows):
        return inf, -inf
    low = max((-row[None] for row in rows if row.get(n) == 1), default=-inf)
    return low, min((row[None] for row in rows if row.get(n) == -1), default=inf)


def _whole_multiple(p: Formula) -> Formula:
    return p * common_denominator(p)


def _tightened(row: _Row) -> _Row:
    """The variables are whole, so the constant can be rounded down after a common factor is taken out."""
    slopes = {v: c for v, c in row.items() if c and v is not None}
    common = gcd(*slopes.values()) or 1
    return {v: c // common for v, c in (*slopes.items(), (None, row.get(None, 0)))}


def solutions(conditions: Sequence[Formula], tries: int = TRIES) -> Iterator[Point]:
    """Some solutions. The index that is mentioned first starts from its least value, and changes last."""
    budget = iter(range(tries))

    def extended(conditions: Sequence[Formula], point: Point) -> Iterator[Point]:
        conditions = list(map(_computed, conditions))
        n = next((n for p in conditions for n in sorted(free(p), key=str)), None)
        if n is None:
            if all(not p.used() and p.poly.leading_coefficient() >= 0 for p in conditions):
                yield point
            return
        for k, _ in zip(_between(*span(conditions, n)), budget, strict=False):
            yield from extended([substituted(p, {n: k}) for p in conditions], {**point, n: k})

    return extended(conditions, {})


def _between(low: float, high: float) -> Iterable[int]:
    if low > high:
        return ()
    if low == -inf:
        return count(0 if high == inf else int(high), -1)
    return takewhile(lambda k: k <= high, count(int(low)))


def _computed(p: Formula) -> Formula:
    """With numbers for the atoms that have no index. A sequence may not be defined yet, so it stays."""
    for atom in atoms(p):
        if not atom.free and not any(isinstance(inner, Entry) for inner in all_atoms(atom.variable)):
            with suppress(Undefined, LimitReached):
                if not isinstance(number := value(atom.variable, {}), Ratio):
                    p = p.substitute({atom: UNIT * number})
    return p
