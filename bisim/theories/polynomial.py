"""Automata under one lawful product, and register automata reversed: bisimulation up to ideal."""

from __future__ import annotations

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.presentation import common, reversals
from bisim.claims.refutation import decided
from coalg.runtime.work import Work


def theory(claim: Claim) -> Work[Finding] | None:
    backwards = reversals(claim.series)
    if (states := common(backwards or claim.series)) is None:
        return None
    return (_reversed if backwards else decided)(evolve(claim, series=tuple(states)))


def _reversed(claim: Claim) -> Work[Finding]:
    finding = yield from decided(claim)
    return evolve(finding, words=tuple(word[::-1] for word in finding.words))
