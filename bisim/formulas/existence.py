"""Where a formula has a value: from which indices on its terms exist, and where it divides by 0.

Polynomials cancel, so F(n - 1) - F(n - 1) is the formula 0. What was written is kept beside a formula as its
*needs*: further formulas, which all have to have a value.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import inf
from typing import TypeAlias

from attrs import evolve

from bisim.formulas.core import (
    Formula,
    FormulaAtom,
    Index,
    Point,
    Undefined,
    atoms,
    atoms_in,
    free,
    substituted,
    written,
)
from bisim.formulas.folds import Fold, RangeSum
from bisim.formulas.functions import Exponentiation, Factorial, Inverse
from bisim.formulas.inequalities import TRIES, conditions_of, is_linear, solutions, span
from bisim.formulas.regions import by_parameters
from bisim.formulas.terms import Entry
from coalg.polynomials.roots import integer_roots
from coalg.provisos import Proviso, Range
from coalg.ratios import UNIT
from coalg.scalars import factored

_FEW_TRIES = 20  # Bounds such as 2^n have to be computed, and they grow fast.

Ranges: TypeAlias = tuple[Range, ...]


def pieces(formulas: Iterable[Formula]) -> list[Formula]:
    """Each atom by itself, so that no substitution can cancel it. One inside a fold keeps its range."""
    found = []
    for atom, ranges in occurrences(formulas):
        piece = atom.variable
        for each in reversed(ranges):
            assert each.high is not None
            piece = RangeSum.over(piece, each.variable, each.low, each.high)
        found.append(piece)
    return list(dict.fromkeys(found))


def cancelled(needs: Iterable[Formula], formulas: Sequence[Formula]) -> tuple[Formula, ...]:
    """The atoms of the needs that are not met anyway when the formulas are evaluated."""
    wanted = [atom.variable for atom in atoms_in(needs)]
    met = set(pieces(formulas)) if wanted else set()
    return tuple(p for p in wanted if p not in met)


def ranges_from(lows: Mapping[Index, int]) -> Ranges:
    return tuple(Range(n, UNIT * low) for n, low in lows.items())


def ranges_without(n: Index, low: int, left_out: Iterable[int]) -> list[Range]:
    """Ranges that cover the numbers from `low` on, but for those left out. The last has no end."""
    found = []
    for k in sorted(left_out):
        if k > low:
            found.append(Range(n, UNIT * low, UNIT * (k - 1)))
        low = max(low, k + 1)
    return [*found, Range(n, UNIT * low)]


def occurrences(formulas: Iterable[Formula], ranges: Ranges = ()) -> Iterator[tuple[FormulaAtom, Ranges]]:
    """Each atom at any depth, with the ranges over which it is evaluated: these, and those of its folds."""
    for atom in atoms_in(formulas):
        yield atom, ranges
        if isinstance(atom, Fold):
            k, body = atom.opened()
            yield from occurrences([body], (*ranges, Range(k, atom.low, atom.high)))
        yield from occurrences((atom.low, atom.high) if isinstance(atom, Fold) else atom.arguments, ranges)


def first_indices(formulas: Sequence[Formula], indices: Sequence[Index], floor: int = 0) -> dict[Index, int]:
    """The least indices from which all the terms and factorials exist. An empty range needs none.

    A low rises only past a point at which a term is certain to be missing, so no claim is ever cut short. A
    missing term that is not found here, as with an argument that is not linear, is refused when it is met.
    """
    lows = dict.fromkeys(indices, floor)
    wanted = [
        (atom, p, ranges)
        for atom, ranges in occurrences(formulas)
        if isinstance(atom, Entry | Factorial)
        for p in filter(is_linear, atom.arguments)
    ]
    for atom, argument, ranges in sorted(wanted, key=lambda each: len(free(each[1]))):
        name, first = atom.name, atom.detail.first if isinstance(atom, Entry) else 0
        missing = [*conditions_of(ranges_from(lows) + ranges), first - 1 - argument]
        spans = {n: span(missing, n) for n in indices}
        if any(low > high for low, high in spans.values()):
            continue
        bounded = [n for n in indices if spans[n][1] < inf]
        candidates = [n for n in bounded if n in free(argument)] or bounded
        if len(candidates) == 1:
            (n,) = candidates
            lows[n] = _after_the_last(missing, n, lows[n], int(spans[n][1]))
        elif all(map(is_linear, missing)) and next(solutions(missing), None) is not None:
            hint = "; shift the whole claim up" if candidates else ""
            raise Undefined(
                f"{name} has no terms before the index {first}, but {written(atom.variable)} needs one{hint}"
            )
    late = max(
        (atom.detail.first for atom, _, ranges in wanted if ranges and isinstance(atom, Entry)), default=0
    )
    if len(indices) == 1 and late > 0:
        (n,) = indices
        lows[n] = _after_early_poles(formulas, Range(n, UNIT * lows[n], UNIT * (late - 1)))
    return lows


def _after_early_poles(formulas: Sequence[Formula], early: Range) -> int:
    """A pole before a summed sequence starts moves the start too, as in the mean of a(1), ..., a(n)."""
    for _, proviso in divisions(formulas, (early,)):
        if (point := zero_of(proviso)) is not None:
            return _after_early_poles(formulas, evolve(early, low=UNIT * (point[early.variable] + 1)))
    return int(early.low.poly.leading_coefficient())


def _after_the_last(conditions: Sequence[Formula], n: Index, low: int, high: int) -> int:
    """The value of n after the greatest with a solution, or `low` if none is found."""
    for k in range(high, max(low - 1, high - TRIES), -1):
        if next(solutions([substituted(p, {n: k}) for p in conditions], TRIES // 10), None) is not None:
            return k + 1
    return low


def divisions(formulas: Iterable[Formula], ranges: Ranges) -> Iterator[tuple[FormulaAtom, Proviso]]:
    """Each atom that may divide, with what it needs not to be 0."""
    for atom, own in occurrences(formulas, ranges):
        if isinstance(atom, Inverse):
            yield atom, Proviso(atom.arguments[0], own)
        elif isinstance(atom, Exponentiation):
            base, exponent = atom.arguments
            if base.used() or not base:  # The last range is empty unless the exponent is negative.
                yield atom, Proviso(base, (*own, Range(Index.fresh("e"), exponent, -UNIT)))


def zero_of(proviso: Proviso) -> Point | None:
    """A point of the ranges at which the divisor is 0 whatever the parameters are, if one is found."""
    where = conditions_of(proviso.ranges)
    tries = TRIES if all(map(is_linear, where)) else _FEW_TRIES
    for zeros in _linear_zeros(proviso.divisor):
        if (point := next(solutions([*where, *zeros, *(-p for p in zeros)], tries), None)) is not None:
            return point
    return None


def _linear_zeros(p: Formula) -> Iterator[list[Formula]]:
    """Lists of linear formulas. Where all of one list are 0, so is p."""
    if not p:
        yield []
    elif len(free(p)) == 1 and not atoms(p):
        (n,) = free(p)
        yield from ([n.variable - root] for root in integer_roots(p, n))
    else:
        for factor, _ in factored(p)[1]:
            if all(map(is_linear, coefficients := list(by_parameters(factor)))):
                yield coefficients


def require_no_pole(formulas: Iterable[Formula], lows: Mapping[Index, int]) -> None:
    for atom, proviso in divisions(formulas, ranges_from(lows)):
        if (point := zero_of(proviso)) is not None:
            raise atom.undefined("division by zero", {n: k for n, k in point.items() if n in atom.free})
