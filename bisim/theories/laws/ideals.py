"""Membership in an ideal, where rewriting is not enough: the atoms and the scalars are the variables."""

from __future__ import annotations

from collections.abc import Mapping
from math import prod
from typing import TypeVar

from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.expressions import Expr, ExprAtom
from bisim.theories.laws.operators import CoreOperator
from coalg.domain import Domain
from coalg.ideals.groebner import CompletedIdeal
from coalg.operations.arbitrary import coefficients_in
from coalg.polynomials import Exponents, Poly, Polynomial
from coalg.runtime.costs import LAW_IDEAL
from coalg.runtime.work import Work, within
from coalg.scalars import ZERO, Scalar

K = TypeVar("K")


def polynomial(algebra: ExprAlgebra, e: Expr, product: CoreOperator | None) -> Polynomial:
    """An expression as a polynomial under a commutative and associative product, or else as a linear one."""
    unit = algebra.structure(product).unit

    def monomial(atom: ExprAtom) -> Polynomial:
        factors = algebra.factors(product, atom) if product else (atom,)
        return prod(
            (Polynomial.variable(f) for f in factors if not unit or f.operator is not unit),
            start=Polynomial.of(1),
        )

    return Polynomial.sum(monomial(atom) * c for atom, c in e)


def expression(algebra: ExprAlgebra, p: Scalar, product: CoreOperator | None) -> tuple[Scalar, Expr]:
    """The constant term of a polynomial in atoms, and the rest of it under the product."""
    p = Polynomial.of(p)
    parts = p.collect(v for v in p.used() if isinstance(v, ExprAtom))
    constant = parts.pop((), ZERO)
    if not product:  # The equations are linear in the atoms, so the multiples by atoms cancel.
        return constant, algebra.zero
    factors = ((c, [algebra.alone(atom) for atom, e in m for _ in range(e)]) for m, c in parts.items())
    return constant, algebra.sum([(c, algebra.product(product, own)) for c, own in factors])


def cofactors(algebra: ExprAlgebra, goal: Scalar, zeros: Mapping[K, Scalar]) -> dict[K, Polynomial] | None:
    """The goal as a sum of multiples of as few zeros as can be found, if that is within a budget."""
    goal, needed = Polynomial.of(goal), {key: Polynomial.of(p) for key, p in zeros.items()}
    found = _member(algebra, goal, needed, LAW_IDEAL)
    for key in sorted(found or (), key=lambda key: -len(needed[key].poly)):
        if found and key in found:
            fewer = _member(algebra, goal, {k: needed[k] for k in found if k != key}, LAW_IDEAL / 10)
            found = found if fewer is None else fewer
    return found


class _RecordingIdeal(CompletedIdeal):
    """It knows how each generator is made of the polynomials that it was given.

    `added` has the multiples of those that make up the polynomial in hand.
    """

    def __init__(self) -> None:
        super().__init__()
        self.added: dict[int, Poly] = {}
        self._origins: list[dict[int, Poly]] = []

    def _note(self, factor: Poly, index: int) -> None:
        for k, q in self._origins[index].items():
            self.added[k] = self.added.get(k, 0) + factor * q

    def append(self, p: Poly) -> int:
        self._origins.append({k: q / p.leading_coefficient() for k, q in self.added.items() if q})
        return super().append(p)

    def _s_polynomial(self, i: int, j: int, common: Exponents) -> Poly:
        self.added = {}
        self._note(self._raised(i, common), i)
        self._note(-self._raised(j, common), j)
        return super()._s_polynomial(i, j, common)

    def _divide(
        self, p: Poly, basis: tuple[int, ...], quotients: dict[int, Poly], summed: bool = False
    ) -> Work[Poly]:
        rest = yield from super()._divide(p, basis, quotients, True)
        for index, q in quotients.items():
            self._note(-q, index)
        return rest


def _member(
    algebra: ExprAlgebra, goal: Polynomial, zeros: Mapping[K, Polynomial], budget: float
) -> dict[K, Polynomial] | None:
    facts = list(zeros.values())
    reciprocals = {v for p in (goal, *facts) for v in coefficients_in(p) if v.inverted}
    units = [Polynomial.variable(v) * Polynomial.variable(v.opposite) - 1 for v in sorted(reciprocals)]
    domain = algebra.ring.domain or Domain()
    known = [*facts, *domain.equations, *units]
    used = dict.fromkeys(v for p in (goal, *known) for v in p.used())
    atoms = sorted((v for v in used if isinstance(v, ExprAtom)), key=lambda atom: atom.key, reverse=True)
    variables = (*atoms, *(v for v in used if not isinstance(v, ExprAtom)))

    def work() -> Work[dict[K, Polynomial] | None]:
        ideal, rest = _RecordingIdeal(), domain.image(goal.over(variables))
        for k, p in sorted(
            enumerate(known), key=lambda pair: (pair[1].poly.total_degree(), len(pair[1].poly))
        ):
            yield 30 + len(variables)
            ideal.added = {k: rest**0}
            yield from ideal.include(domain.image(p.over(variables)))
            if not (rest := (yield from ideal.reduce(rest))[0]):
                break
        if rest:
            return None
        ideal.added = {}
        yield from ideal.reduce(domain.image(goal.over(variables)))
        used = ((key, ideal.added.get(k)) for k, key in enumerate(zeros))
        return {key: Polynomial(variables, domain.lifted(-q)) for key, q in used if q}

    steps = within(work(), budget)
    try:
        while True:
            algebra.budget.spend(next(steps))
    except StopIteration as stop:
        return stop.value
