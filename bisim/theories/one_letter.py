"""Streams are commutative, whatever they are made of."""

from __future__ import annotations

from bisim.claims.claim import Claim
from bisim.kernel.proof import Deduction, NormalForm, Proof
from coalg.runtime.work import Work


def theory(claim: Claim) -> Work[Proof] | None:
    return _proof(claim) if claim.kind != "equal" and len(claim.series[0].alphabet) == 1 else None


def _proof(claim: Claim) -> Work[Proof]:
    yield 0  # The cost of the next step.
    return Proof(tuple(Deduction(law, NormalForm()) for law in claim.statement.claims))
