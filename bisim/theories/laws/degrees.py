"""The degrees of each operator in its arguments, computed from its equations. Linearity follows.

A coefficient of op(f, g) is a polynomial in those of f and g, and each of its monomials has a degree in f
and one in g. Finitely many uses of the equations give a coefficient, so the least solution has them all.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations
from typing import TypeAlias

from bisim.theories.laws.operators import Operator
from coalg.operations.terms import Applied, Argument, Derived, Linear, Output, Term
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar

Degrees: TypeAlias = frozenset[tuple[int, ...]]

HIGH = 5  # This stands for any degree, and for a dependence that is not polynomial.


class Grading:
    def __init__(self, groups: Sequence[Sequence[Operator]]) -> None:
        self.degrees: dict[Operator, Degrees] = {}
        for group in groups:
            own = [operator for operator in group if operator.arity]
            self.degrees |= dict.fromkeys(own, frozenset())
            while (
                found := {operator: self._of(operator) for operator in own}
            ).items() - self.degrees.items():
                self.degrees |= found

    def _of(self, operator: Operator) -> Degrees:
        size, equations = operator.arity, operator.equations
        if equations is None:
            return frozenset([(HIGH,) * size])
        derivatives = (self.of_term(term, size) for term in equations.derivatives.values())
        return self.degrees[operator].union(self._of_scalar(equations.output, size), *derivatives)

    def _of_scalar(self, value: Scalar, size: int) -> Degrees:
        monomials = (
            _product(
                [self.of_term(v.term, size) for v, e in m if isinstance(v, Output) for _ in range(e)], size
            )
            for m, _ in Polynomial.of(value).terms()
        )
        return frozenset().union(*monomials)

    def of_term(self, term: Term, size: int) -> Degrees:
        match term:
            case Argument():
                return frozenset([tuple(int(i == term.index) for i in range(size))])
            case Derived():
                return self.of_term(term.term, size)
            case Linear():
                parts = ([self._of_scalar(c, size), self.of_term(t, size)] for c, t in term.summands)
                return frozenset().union(*(_product(factors, size) for factors in parts))
            case Applied(operands=operands) if operands:
                inner = [self.of_term(t, size) for t in operands]
                own = self.degrees.get(term.operator, [(HIGH,) * len(inner)])  # type: ignore[call-overload]
                powers = ([f for d, e in zip(inner, m, strict=True) for f in _power(d, e, size)] for m in own)
                return frozenset().union(*(_product(factors, size) for factors in powers))
        return frozenset([(0,) * size])

    def linear_sets(self, operator: Operator) -> tuple[tuple[int, ...], ...]:
        """Disjoint sets of arguments, in each of which together the operator is linear."""
        found: list[tuple[int, ...]] = []
        for count in range(1, min(operator.arity, 4) + 1):
            for chosen in combinations(range(operator.arity), count):
                linear = all(sum(m[i] for i in chosen) == 1 for m in self.degrees[operator])
                if linear and all(set(chosen).isdisjoint(other) for other in found):
                    found.append(chosen)
        return tuple(found)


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
