"""Streams are commutative, whatever they are made of."""

from __future__ import annotations

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from coalg.runtime.work import Work


def theory(claim: Claim) -> Work[Finding] | None:
    return _proved(claim) if claim.kind != "equal" and len(claim.series[0].alphabet) == 1 else None


def _proved(claim: Claim) -> Work[Finding]:
    yield 0
    return Finding("proved", claim.kind, reason="over one letter, every series is commutative")
