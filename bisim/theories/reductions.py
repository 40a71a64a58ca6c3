"""Equalities that no automaton presents, but that are equivalent to one between states of an automaton."""

from __future__ import annotations

from itertools import count

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.definedness import dividing, termwise_divisors
from bisim.claims.finding import Finding
from bisim.claims.refutation import refuted_at
from bisim.kernel import Theorem
from bisim.tactics.accounts import Change
from bisim.theories.automata import Settled, decided, trusting
from coalg.runtime.costs import EXPONENTIAL_LOOP
from coalg.runtime.work import Work, within
from coalg.scalars import in_lowest_terms
from coalg.series import Series, parts
from coalg.terms import table
from products import State, hadamard, shuffle
from products.calculus.exponential import exponential
from products.calculus.fractions import Fractions


def without_divisors(claim: Claim) -> Work[Settled] | None:
    """For quotients term by term, and for power series whose divisor is 0 at the origin."""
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
    return _cleared(claim, *map(fractions.one.sibling, cleared))


def _cleared(claim: Claim, left: State, right: State, divisor: State) -> Work[Settled]:
    """The first term of a power series that divides is a unit, so no assumption makes the divisor 0."""
    domain = dividing([left, right], claim.assumptions)
    found = yield from decided(Claim("equal", (left, right), domain=domain))
    termwise = divisor.product is hadamard
    delay = 0
    if isinstance(found, Finding) and found.words and not termwise:
        delay = next(n for n in count() if in_lowest_terms(divisor.term(n)))
    return _carried_back(
        claim, found, Change.TERMWISE_DIVISORS if termwise else Change.SERIES_DIVISORS, delay
    )


def as_exponential_series(claim: Claim) -> Work[Settled] | None:
    """For ordinary power series that are made with exp, log, composition and reversion."""
    if claim.kind != "equal" or not all(isinstance(f, Series) and len(f.alphabet) == 1 for f in claim.series):
        return None
    states = exponential(claim.series)
    return _scaled(claim, Claim("equal", tuple(states), domain=claim.assumptions)) if states else None


def _scaled(claim: Claim, scaled: Claim) -> Work[Settled]:
    found = yield from within(decided(scaled), EXPONENTIAL_LOOP * claim.effort)
    if found is None:
        return Finding("unknown", claim.kind, reason="the ideal of the differential equations did not close")
    return _carried_back(claim, found, Change.EXPONENTIAL)


def _carried_back(claim: Claim, found: Theorem | Finding, change: Change, delay: int = 0) -> Settled:
    """The change has led from the claim to another, whose first difference comes `delay` letters later."""
    if isinstance(found, Theorem):
        return trusting(claim, found, change)
    if found.words:
        return evolve(refuted_at(claim, found.words[0][delay:]), shortest=found.shortest)
    return found
