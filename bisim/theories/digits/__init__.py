"""Streams that are defined by zip, even and odd, or by their terms at 2n and 2n + 1, in any base."""

from __future__ import annotations

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.refutation import refuted_at
from bisim.kernel.proof import Oracle, Proof
from bisim.theories.digits.bases import bases
from bisim.theories.digits.decision import first_nonzero
from bisim.theories.digits.monomials import Irregular
from coalg.errors import NotProductive
from coalg.runtime.work import Work
from coalg.scalars import ONE
from coalg.series import Series, combination

LONGEST_WORD = 10**7  # A counterexample is a word, which has to fit in memory.


def theory(claim: Claim) -> Work[Finding | Proof] | None:
    if claim.kind != "equal" or not all(isinstance(f, Series) and len(f.alphabet) == 1 for f in claim.series):
        return None
    left, right = claim.series
    difference = combination(left.alphabet, [(ONE, left), (-ONE, right)])
    try:
        return _settle(claim, difference) if bases(difference) else None
    except (Irregular, NotProductive):
        return None


def _settle(claim: Claim, difference: Series) -> Work[Finding | Proof]:
    try:
        found = yield from first_nonzero(difference)
    except Irregular as error:
        return Finding("unknown", claim.kind, reason=str(error))
    if not isinstance(found, int):
        return Proof((Oracle("digits", claim.statement.claims, found),))
    if found > LONGEST_WORD:
        reason = f"the claim is false at term {found}, but that word is too long to give as a counterexample"
        return Finding("unknown", claim.kind, reason=reason)
    return refuted_at(claim, difference.alphabet.letters * found)
