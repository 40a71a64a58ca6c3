"""What a theory is, and the walk through a list of them."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Protocol

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.kernel import Proof, Rejected, Statement, Theorem
from coalg.errors import LimitReached
from coalg.runtime.limits import bounded
from coalg.runtime.work import Work, announce, finish


class Theory(Protocol):
    def __call__(self, claim: Claim, /) -> Work[Finding | Proof | Theorem] | None:
        """The work that settles the claim, or None if the claim is not of this theory.

        It ends with a refutation, or with a proof of `claim.statement`, which the kernel then checks.
        A theory that has had its proof checked returns the theorem.
        A method that is not complete must give up within a budget of work. It then finds "unknown",
        and the next theory has its turn.
        """


def consult(theories: Iterable[Theory], claim: Claim) -> Finding:
    """The first finding that is not unknown, or else all the reasons. Each theory can go to a worker."""
    reasons: list[str | None] = []
    for theory in theories:
        try:
            finding = bounded(partial(_opinion, theory, claim), None)
        except LimitReached as error:
            announce(0)  # If the time is up, it is up for all.
            finding = Finding("unknown", claim.kind, reason=str(error))
        if finding is None:
            continue
        if finding.status == "unknown":
            reasons.append(finding.reason)
            if finding.final:
                break
        elif finding.status == "proved" or finding.exact_series or not claim.given:
            return finding  # Under hypotheses, a difference refutes only on series that satisfy them.
    reason = ". ".join(dict.fromkeys(filter(None, reasons))) or "no method applies to this claim"
    return Finding("unknown", claim.kind, reason=reason)


def _opinion(theory: Theory, claim: Claim) -> Finding | None:
    if (work := theory(claim)) is None:
        return None
    found = finish(work)
    if isinstance(found, Finding) and not found.theorem:
        return found
    try:
        theorem = _theorem_of(claim.statement, found)
    except Rejected as fault:
        return Finding("unknown", claim.kind, reason=f"a proof was found, but the kernel rejects it: {fault}")
    return Finding("proved", claim.kind, theorem=theorem)


def _theorem_of(statement: Statement, found: object) -> Theorem:
    if isinstance(found, Proof):
        return Theorem(statement, found)
    if not isinstance(found, Theorem) or found.statement is not statement:
        raise Rejected("a theory gave neither a proof nor a theorem of this claim")
    return found
