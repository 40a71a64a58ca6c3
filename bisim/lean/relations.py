"""Scalars that are known to be 0, and what follows from them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import fmpq

from bisim.certificates.cofactors import Cofactors
from bisim.lean.fragment import difference, raised
from bisim.lean.script import COMPUTE, Script, each
from bisim.lean.statement import LeanStatement
from coalg.domain import Domain
from coalg.ideals.division import Ideal
from coalg.polynomials import Polynomial
from coalg.runtime.work import finish
from coalg.terms import Term

MAX_ROOT = 8  # A scalar is 0 if a power of it is. Higher powers than this are not tried.


class ScalarRelation(NamedTuple):
    polynomial: Polynomial
    term: Term
    proof: str


class ScalarRelations:
    def __init__(self, script: Script, statement: LeanStatement) -> None:
        self.script, self.modulus = script, statement.modulus
        self.known: list[ScalarRelation] = []
        # Division needs a Gröbner basis of the assumptions. Lean's own procedure confirms its members.
        equations = tuple(script.polynomial(difference(*e.sides)) for e in statement.assumptions)
        variables = tuple(sorted({v for p in equations for v in p.used()}, key=script.index, reverse=True))
        domain = Domain(equations, statement.modulus or None)
        for p in finish(domain.ideal(variables).reduced_basis()) if equations else ():
            term = script.term(Polynomial(variables, domain.lifted(p)), True)
            self.add(term, script.have("by grind only", f"{script.write.typed(term)} = 0"))

    def add(self, term: Term, proof: str) -> None:
        if all(relation.term != term for relation in self.known):
            self.known.append(ScalarRelation(self.script.polynomial(term), term, proof))

    def divided(
        self, p: Polynomial, more: Sequence[Polynomial] = (), rank: Callable[[Term], int] | None = None
    ) -> tuple[Polynomial, Cofactors]:
        """The remainder and the nonzero cofactors. Variables of a higher rank are rewritten first.

        The cofactor of `more[k]` has the key k, and that of `known[k]` has the key -1 - k.
        """
        divisors = {-1 - k: relation.polynomial for k, relation in enumerate(self.known)}
        divisors |= enumerate(more)
        used = {v for q in (p, *divisors.values()) for v in q.used()}
        variables = tuple(sorted(used, key=lambda v: (not v.is_series, -(rank or self.script.index)(v))))
        field = Domain((), self.modulus or None)
        images = {k: image for k, q in divisors.items() if (image := field.image(q.over(variables)))}
        ideal, keys = Ideal(images.values()), list(images)
        rest, quotients = finish(ideal.cofactors(field.image(p.over(variables)), ideal.basis))
        return Polynomial(variables, field.lifted(rest)), {
            keys[i]: Polynomial(variables, field.lifted(q / images[keys[i]].leading_coefficient()))
            for i, q in quotients.items()
            if q
        }

    def vanishing(self, c: Term) -> str | None:
        """A proof that the scalar is 0, if it is found to be."""
        p = self.script.polynomial(c)
        for exponent in range(1, MAX_ROOT + 1 if self.known else 2):
            rest, cofactors = self.divided(p**exponent)
            if not rest:
                parts = [(q, self.known[-1 - k]) for k, q in cofactors.items()]
                proof = follows(self.script, raised(c, exponent), parts)
                return proof if exponent == 1 else f"(Field.of_pow_eq_zero _ {exponent} {proof})"
        return None


def linear_in(p: Polynomial, leaf: Term) -> tuple[Polynomial, Polynomial] | None:
    """The a and b with p = a·leaf + b, if p has the degree 1 in the leaf."""
    powers = p.collect([leaf])
    lead, rest = (Polynomial.of(powers.pop(m, fmpq(0))) for m in (((leaf, 1),), ()))
    return (lead, rest) if lead and not powers else None


def follows(script: Script, c: Term, parts: Sequence[tuple[Polynomial | fmpq, ScalarRelation]]) -> str:
    """A proof that the scalar is 0, since it is the sum of these multiples of relations."""
    listed = ", ".join(f"({script(script.term(q, True))}, {script(relation.term)})" for q, relation in parts)
    return f"(Scalar.follows E.p {script(c)} (.num 0) [{listed}] {each(r.proof for _, r in parts)} {COMPUTE})"
