"""Lazy series whose equations turn out to be those of an automaton."""

from __future__ import annotations

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.presentation import by_definitions
from bisim.claims.refutation import decided
from coalg.runtime.work import Work


def theory(claim: Claim) -> Work[Finding] | None:
    series = None if claim.kind == "solvable" else by_definitions(claim.series)
    return decided(evolve(claim, series=series)) if series else None
