"""The degrees of each operator in its arguments, computed from its equations.

A coefficient of op(f, g) is a polynomial in those of f and g, and each of its monomials has a degree in f
and one in g. Finitely many uses of the equations give a coefficient, so the least solution has them all.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import TypeAlias

from flint import fmpq

from bisim.theories.laws.operators import CoreOperator
from coalg.terms import Term, table, value_of

Degrees: TypeAlias = frozenset[tuple[int, ...]]

HIGH = 5  # This stands for any degree, and for a dependence that is not polynomial.


class DegreeAnalysis:
    def __init__(self, groups: Sequence[Sequence[CoreOperator]]) -> None:
        self.degrees: dict[CoreOperator, Degrees] = {}
        for group in groups:
            own = [operator for operator in group if operator.arity]
            self.degrees |= dict.fromkeys(own, frozenset())
            while (
                found := {operator: self._of(operator) for operator in own}
            ).items() - self.degrees.items():
                self.degrees |= found

    def _of(self, operator: CoreOperator) -> Degrees:
        size, equations = operator.arity, operator.equations
        if equations is None:
            return frozenset([(HIGH,) * size])
        return self.degrees[operator].union(*(self.of_term(term, size) for term in equations.terms))

    def of_term(self, term: Term, size: int) -> Degrees:
        inner = [self.of_term(operand, size) for operand in term.operands]
        match term:
            case Term(table.ARGUMENT, _, (position,)):
                return frozenset([tuple(int(i == position) for i in range(size))])
            case Term(table.ZERO) | Term(table.NUMBER, _, (0,)):
                return frozenset()
            case Term(table.SUM | table.DERIVATIVE | table.OUTPUT):
                return frozenset().union(*inner)
            case Term(table.SCALE | table.TIMES):
                return _product(inner, size)
            case Term(table.RAISED, (_, exponent)):
                n = value_of(exponent)
                assert isinstance(n, fmpq)
                return _product(_power(inner[0], int(n), size), size)
        if not inner:
            return _product((), size)
        own = self.degrees.get(term.operator, [(HIGH,) * len(inner)])  # type: ignore[call-overload]
        powers = ([f for d, e in zip(inner, m, strict=True) for f in _power(d, e, size)] for m in own)
        return frozenset().union(*(_product(factors, size) for factors in powers))


def _power(degrees: Degrees, exponent: int, size: int) -> list[Degrees]:
    if exponent < HIGH:
        return [degrees] * exponent
    return [frozenset([tuple(HIGH * any(m[i] for m in degrees) for i in range(size))])]


def _product(factors: Iterable[Degrees], size: int) -> Degrees:
    def times(first: Degrees, second: Degrees) -> Degrees:
        return frozenset(
            tuple(min(HIGH, i + j) for i, j in zip(a, b, strict=True)) for a in first for b in second
        )

    return reduce(times, factors, frozenset([(0,) * size]))
