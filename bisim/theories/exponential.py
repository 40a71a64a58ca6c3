"""Ordinary power series that are made with exp, log, composition and reversion."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from attrs import evolve, frozen

from bisim.claims.claim import Claim
from bisim.claims.finding import Argument, Finding
from bisim.claims.refutation import decided, refuted_at
from coalg.display import Notation
from coalg.runtime.costs import EXPONENTIAL_LOOP
from coalg.runtime.work import Work, within
from coalg.series import Series
from products.calculus.exponential import exponential


@frozen
class ExponentialProof:
    of_the_automaton: Argument

    def lines(self, limit: int | None, notation: Notation) -> Iterator[str]:
        yield notation.prose("Multiply term n by n!, which takes Cauchy's product to the shuffle.")
        yield from self.of_the_automaton.lines(limit, notation)


def theory(claim: Claim) -> Work[Finding] | None:
    if claim.kind != "equal" or not all(isinstance(f, Series) and len(f.alphabet) == 1 for f in claim.series):
        return None
    states = exponential(claim.series)
    return _settle(claim, states) if states else None


def _settle(claim: Claim, states: Sequence[Series]) -> Work[Finding]:
    scaled = Claim("equal", tuple(states), domain=claim.assumptions)
    found = yield from within(decided(scaled), EXPONENTIAL_LOOP * claim.effort)
    if found is None:
        return Finding("unknown", claim.kind, reason="the ideal of the differential equations did not close")
    if found.proof:
        return Finding("proved", claim.kind, proof=ExponentialProof(found.proof))
    return evolve(refuted_at(claim, found.words[0]), shortest=found.shortest) if found.words else found
