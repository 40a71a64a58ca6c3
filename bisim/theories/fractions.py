"""Quotients that no automaton presents. The divisors are multiplied away.

They are power series whose divisor is 0 at the origin, and quotients term by term.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from attrs import evolve, frozen

from bisim.claims.claim import Claim
from bisim.claims.definedness import dividing
from bisim.claims.finding import Argument, Finding
from bisim.claims.presentation import parts
from bisim.claims.refutation import decided, refuted_at
from bisim.claims.termwise import termwise_divisors
from coalg.display import Notation
from coalg.runtime.work import Work
from coalg.scalars import in_lowest_terms
from coalg.terms import table
from products import State, hadamard, shuffle
from products.calculus.fractions import Fractions


@frozen
class ClearedProof:
    divisors: str  # Why they can be cancelled.
    of_the_numerators: Argument

    def lines(self, limit: int | None, notation: Notation) -> Iterator[str]:
        yield notation.prose(f"Multiply both sides by their divisors, {self.divisors}.")
        yield from self.of_the_numerators.lines(limit, notation)


def theory(claim: Claim) -> Work[Finding] | None:
    if claim.kind != "equal":
        return None
    alphabet = claim.series[0].alphabet
    if termwise_divisors(claim.series):
        fractions = Fractions(hadamard, alphabet)
    elif len(alphabet) == 1 and any(f.expression.operator is table.QUOTIENT for f in parts(claim.series)):
        fractions = Fractions(shuffle, alphabet)
    else:
        return None
    if (left := fractions.of(claim.series[0])) is None or (right := fractions.of(claim.series[1])) is None:
        return None
    cleared = (left.top * right.bottom, right.top * left.bottom, left.bottom * right.bottom)
    return _settle(claim, *map(fractions.one.sibling, cleared))


def _settle(claim: Claim, left: State, right: State, divisor: State) -> Work[Finding]:
    """The first term of a power series that divides is a unit, so no assumption makes the divisor 0."""
    termwise = divisor.product is hadamard
    found = yield from decided(
        Claim("equal", (left, right), domain=dividing([left, right], claim.assumptions))
    )
    if found.proof:
        why = "none of whose terms is 0" if termwise else "none of which is the zero series"
        return Finding("proved", claim.kind, proof=ClearedProof(why, found.proof))
    if found.status != "refuted":
        return found
    order = 0 if termwise else next(n for n in count() if in_lowest_terms(divisor.term(n)))
    return evolve(refuted_at(claim, found.words[0][order:]), shortest=found.shortest)
