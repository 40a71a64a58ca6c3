"""A claim that an oracle has proved is true, so it is worth a short search for a proof that needs none."""

from __future__ import annotations

from functools import partial

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.kernel import Proof, Theorem
from bisim.theories import digits, laws
from coalg.runtime.work import Work, capped, finish

_BUDGET = 1e5  # Enough to guess a lemma such as nat = zip(2*nat, 2*nat + 1).


def by_digits(claim: Claim) -> Work[Finding | Proof | Theorem] | None:
    return None if (work := digits.theory(claim)) is None else _or_by_coinduction(claim, work)


def _or_by_coinduction(claim: Claim, work: Work[Finding | Proof]) -> Work[Finding | Proof | Theorem]:
    """Coinduction cannot read the recurrences of sequences."""
    found = yield from work
    if isinstance(found, Proof) and not claim.indices and (search := laws.by_coinduction(claim)):
        second, _ = capped(partial(finish, search), _BUDGET * claim.effort)
        if isinstance(second, Theorem) and not second.trusts:
            return second
    return found
