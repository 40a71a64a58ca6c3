"""The base in which a stream is defined."""

from __future__ import annotations

from fractions import Fraction

from flint import fmpz

from bisim.theories.digits.monomials import Irregular
from bisim.theories.digits.shapes import children, shape
from coalg.series import Series
from coalg.terms import table

MANY_PARTS = 5_000  # An operation whose arguments grow gives a definition without end.


def bases(f: Series) -> set[int]:
    """Each way round a recursive definition divides the index by a power of its base.

    The choice of a base is never trusted: in a wrong one, the sections do not run out.
    Raises Irregular if a part of the stream is outside the theory.
    """
    ratios: set[Fraction] = set()
    widths: set[Fraction] = set()
    scales, seen = {f: Fraction(1)}, {f}
    path = [(f, iter(children(shape(f))))]
    while path:
        parent, rest = path[-1]
        child, factor = next(rest, (None, Fraction(0)))
        if child is None:
            del scales[path.pop()[0]]
            if shape(parent).operator is table.ZIP:
                widths.add(Fraction(len(shape(parent).operands)))
        elif factor and child in scales:
            ratios.add(scales[child] / (scales[parent] * factor))
        elif factor and child not in seen:
            seen.add(child)
            scales[child] = scales[parent] * factor
            path.append((child, iter(children(shape(child)))))
            if len(seen) > MANY_PARTS:
                raise Irregular("a definition unfolds without end")
    if any(ratio.denominator != 1 for ratio in ratios):
        raise Irregular("a recursive definition does not divide the index by a whole number")
    return {_least_root(int(ratio)) for ratio in (ratios - {1} or widths - {1})}


def _least_root(number: int) -> int:
    roots = ((int(fmpz(number).root(e)), e) for e in range(number.bit_length(), 0, -1))
    return next(root for root, e in roots if root**e == number)
