"""Streams with a linear recurrence over polynomials in n: closure, and then the first terms."""

from __future__ import annotations

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.refutation import refuted_at
from bisim.kernel.proof import Oracle, Proof
from bisim.proofs.glossary import names_in
from bisim.proofs.holonomic import HolonomicAccount
from bisim.theories.holonomic import shortcuts  # noqa: F401  It registers itself.
from bisim.theories.holonomic.account import account_of
from bisim.theories.holonomic.budgets import COMPARISON_SHARE, EARLY_TERMS, LATER_TERMS
from bisim.theories.holonomic.closure import Closure, first_difference
from bisim.theories.holonomic.shapes import are_readable, difference
from coalg.errors import LimitReached
from coalg.runtime.work import Task, Work, first
from coalg.series import Series
from products.holonomic.rings import NotHolonomic


def theory(claim: Claim) -> Work[Finding | Proof] | None:
    return _as_an_oracle(claim) if applies_to(claim) else None


def applies_to(claim: Claim) -> bool:
    streams = all(isinstance(f, Series) for f in claim.series)
    return claim.kind == "equal" and streams and are_readable(claim.series)


def _as_an_oracle(claim: Claim) -> Work[Finding | Proof]:
    found = yield from settled(claim, claim)
    return (
        found if isinstance(found, Finding) else Proof((Oracle("holonomic", claim.statement.claims, found),))
    )


def settled(claim: Claim, asked: Claim) -> Work[Finding | HolonomicAccount]:
    """The account keeps clear of the names around the claim that the user has `asked` about."""
    early = yield from _compared(claim, range(EARLY_TERMS))
    later = Task(_compared(claim, range(EARLY_TERMS, LATER_TERMS)), COMPARISON_SHARE)
    return early if early is not None else (yield from first(Task(_by_closure(claim, asked)), later))


def _compared(claim: Claim, indices: range) -> Work[Finding | None]:
    left, right = claim.series
    try:
        n = yield from first_difference(left, right, indices)
    except LimitReached:
        return None
    return None if n is None else refuted_at(claim, left.alphabet.letters * n)


def _by_closure(claim: Claim, asked: Claim) -> Work[Finding | HolonomicAccount]:
    (left, right), closure = claim.series, Closure()
    try:
        test = yield from closure.zero_test(difference(left, right))
    except NotHolonomic as failure:
        return Finding("unknown", claim.kind, reason=str(failure))
    except RecursionError:
        return Finding("unknown", claim.kind, reason="the claim nests too deeply for closure")
    if (n := (yield from first_difference(left, right, test.indices))) is not None:
        return refuted_at(claim, left.alphabet.letters * n)
    return account_of(closure, left, right, test, names_in(asked.statement))
