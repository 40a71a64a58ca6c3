"""Scalars that are known to be 0, and what follows from them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import fmpq

from bisim.lean.division import Cofactors, divided
from bisim.lean.fragment import difference, raised
from bisim.lean.script import COMPUTE, Script, each
from bisim.lean.statement import LeanStatement
from coalg.domain import Domain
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
        """Division needs a Gröbner basis of the assumptions. Lean's own procedure confirms its members."""
        self.script, self.modulus = script, statement.modulus
        self.known: list[ScalarRelation] = []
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
        """The remainder and the cofactors. That of `more[k]` has the key k, and that of `known[k]` -1 - k."""
        divisors = [*(relation.polynomial for relation in self.known), *more]
        rest, cofactors = divided(p, divisors, rank or self.script.index, self.modulus)
        count = len(self.known)
        return rest, {k - count if k >= count else -1 - k: q for k, q in cofactors.items()}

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


def follows(script: Script, c: Term, parts: Sequence[tuple[Polynomial | fmpq, ScalarRelation]]) -> str:
    """A proof that the scalar is 0, since it is the sum of these multiples of relations."""
    listed = ", ".join(f"({script(script.term(q, True))}, {script(relation.term)})" for q, relation in parts)
    return f"(Scalar.follows E.p {script(c)} (.num 0) [{listed}] {each(r.proof for _, r in parts)} {COMPUTE})"
