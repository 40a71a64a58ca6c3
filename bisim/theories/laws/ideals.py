"""Membership in an ideal, where rewriting is not enough: the atoms and the scalars are the variables."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

from bisim.theories.laws.algebra import ExprAlgebra
from bisim.theories.laws.expressions import Expr, ExprAtom
from bisim.theories.laws.operators import CoreOperator
from coalg.domain import Domain
from coalg.ideals.groebner import CompletedIdeal
from coalg.operations.arbitrary import coefficients_in
from coalg.polynomials import Polynomial
from coalg.runtime.work import Work, within
from coalg.scalars import Scalar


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


def follows(algebra: ExprAlgebra, goal: Scalar, facts: Sequence[Scalar], budget: float) -> list[int] | None:
    """The facts that it takes to have the goal in their ideal, if that is found within the budget."""
    goal, polynomials = Polynomial.of(goal), list(map(Polynomial.of, facts))
    if not _is_member(algebra, goal, polynomials, budget):
        return None
    needed = list(range(len(facts)))
    for k in sorted(needed, key=lambda k: -len(polynomials[k].poly)):
        if _is_member(algebra, goal, [polynomials[i] for i in needed if i != k], budget / 10):
            needed.remove(k)
    return needed


def _is_member(algebra: ExprAlgebra, goal: Polynomial, facts: Sequence[Polynomial], budget: float) -> bool:
    reciprocals = {v for p in (goal, *facts) for v in coefficients_in(p) if v.inverted}
    units = [Polynomial.variable(v) * Polynomial.variable(v.opposite) - 1 for v in sorted(reciprocals)]
    domain = algebra.ring.domain or Domain()
    known = [*domain.equations, *units, *facts]
    used = dict.fromkeys(v for p in (goal, *known) for v in p.used())
    atoms = sorted((v for v in used if isinstance(v, ExprAtom)), key=lambda atom: atom.key, reverse=True)
    variables = (*atoms, *(v for v in used if not isinstance(v, ExprAtom)))

    def work() -> Work[bool]:
        ideal, rest = CompletedIdeal(), domain.image(goal.over(variables))
        for p in sorted(known, key=lambda p: (p.poly.total_degree(), len(p.poly))):
            yield 30 + len(variables)
            yield from ideal.include(domain.image(p.over(variables)))
            if not (rest := (yield from ideal.reduce(rest))[0]):
                break
        return not rest

    steps = within(work(), budget)
    try:
        while True:
            algebra.budget.spend(next(steps))
    except StopIteration as stop:
        return bool(stop.value)
