"""Conditions on parameters, under assumptions or modulo a prime."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from attrs import evolve, frozen
from flint import fmpq

from bisim.claims.claim import Claim
from bisim.claims.settling import differences
from bisim.conditions.condition import Condition
from bisim.proving.loop import bisimulate
from bisim.theories.quotient.coefficients import require_defined
from bisim.theories.quotient.system import SystemInDomain
from coalg.display import TEXT, Notation
from coalg.domain import Domain
from coalg.errors import LimitReached
from coalg.ideals.division import Ideal
from coalg.ideals.groebner import CompletedIdeal
from coalg.ideals.zeros import are_finite, eliminant
from coalg.polynomials import Poly, Polynomial, degree
from coalg.runtime.work import Task, Work, finish, first
from coalg.scalars import Scalar
from products.automata.calculus import in_an_automaton


class _Collector(SystemInDomain):
    """Each output that the conditions so far do not make 0 is a further condition."""

    ideal: Ideal

    def derive(self, p: Poly, letter: str) -> Work[Poly]:
        """Without a unit, the part with no generator is no series. It is a condition, and counts as 0."""
        return super().derive(p if self.unital else p - self.constant_part(p), letter)

    def output(self, p: Poly) -> Work[bool]:
        if value := (yield from super().output(p)):
            condition = Polynomial.of(value).trimmed()
            self.domain = evolve(self.domain, equations=(*self.domain.equations, condition))
            if rest := (yield from self.ideal.reduce(self.member(condition)))[0]:
                yield from self.ideal.add(rest)
        return bool(value) and self.domain.is_empty()


def conditions_in(claim: Claim, domain: Domain) -> Work[list[Polynomial]]:
    """Among the zeros of the assumptions, the claim holds exactly at those of these polynomials."""
    require_defined(claim.series, domain)
    goals = list(map(in_an_automaton, (yield from differences(claim.obligations()))))
    polynomials = [f.polynomial for f in goals]

    def closed(ideal: Ideal) -> Work[list[Polynomial]]:
        collector = _Collector(goals[0].structures, polynomials, domain)
        collector.ideal = ideal
        for p in collector.assumed:
            if rest := (yield from ideal.reduce(p))[0]:
                yield from ideal.add(rest)
        yield from bisimulate(collector, list(map(collector.member, polynomials)), ideal)
        return list(collector.domain.equations[len(domain.equations) :])

    return (yield from first(Task(closed(Ideal())), Task(closed(CompletedIdeal())))) or [] if goals else []


def condition_in(domain: Domain, names: tuple[str, ...], scalars: Sequence[Scalar]) -> Condition:
    """Where the assumptions hold and the scalars vanish, for all allowed values of the other parameters."""
    own = [p for p in domain.equations if set(p.used()) <= set(names)]
    others = evolve(domain, equations=tuple(p for p in domain.equations if p not in own))
    if not set(others.parameters).isdisjoint(names):
        tied = ", ".join(name for name in others.parameters if name not in names)
        raise LimitReached(f"an assumption ties the parameters that are sought to {tied}; list those too")
    remainders = map(Polynomial.of, map(others.radical().reduced, scalars))
    parts = [*own, *(c for p in remainders for c in p.collect(set(p.used()).difference(names)).values())]
    if not domain.modulus:
        return Condition.of(names, parts)
    field = Domain(tuple(map(Polynomial.of, parts)), domain.modulus)
    basis = finish(field.ideal(names).reduced_basis())
    points = tuple(_points(field, names)) if are_finite(basis, len(names)) else None
    polynomials = tuple(Polynomial(names, field.lifted(p)) for p in basis)
    return ModularCondition(names, polynomials, points, modulus=domain.modulus)


def _points(field: Domain, names: tuple[str, ...], i: int = 0) -> Iterator[tuple[Scalar, ...]]:
    """Those of finitely many zeros whose coordinates are residues."""
    if field.is_empty():
        return
    if i == len(names):
        yield ()
        return
    factors = eliminant(field.ideal(names), field.image(Polynomial.variable(names[i]).over(names))).factor()[
        1
    ]
    roots = (-q(*[0] * len(names)) * q.leading_coefficient() ** -1 for q, _ in factors if degree(q) == 1)
    for root in sorted(map(int, roots)):
        fixed = evolve(field, equations=(*field.equations, Polynomial.variable(names[i]) - root))
        yield from ((fmpq(root), *rest) for rest in _points(fixed, names, i + 1))


@frozen(eq=False, repr=False)
class ModularCondition(Condition):
    """Its zeros lie in any field of the characteristic, and its points are those among the residues."""

    modulus: int = 0

    def vanishes(self, value: Polynomial) -> bool:
        return Domain((), self.modulus).is_zero(value)

    def lines(self, notation: Notation = TEXT) -> Iterator[str]:
        yield from (line.replace("rational", "residue") for line in super().lines(notation))
        yield notation.sentence("modulo {}", self.modulus)
