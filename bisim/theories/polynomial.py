"""Automata under one lawful product, and register automata reversed: bisimulation up to ideal."""

from __future__ import annotations

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.presentation import common, reversals
from bisim.claims.refutation import decided
from bisim.theories.orbits import by_orbit
from bisim.theories.search import counterexample
from coalg.runtime.work import Task, Work, first


def theory(claim: Claim) -> Work[Finding] | None:
    backwards = reversals(claim.series)
    if (states := common(backwards or claim.series)) is None:
        return None
    return (_reversed if backwards else _on_automata)(evolve(claim, series=tuple(states)))


def _reversed(claim: Claim) -> Work[Finding]:
    finding = yield from _on_automata(claim)
    return evolve(finding, words=tuple(word[::-1] for word in finding.words))


def _on_automata(claim: Claim) -> Work[Finding]:
    """In a domain the engine has no fast search of its own, so two others run beside it."""
    if not claim.domain:
        return (yield from decided(claim))
    rivals = Task(by_orbit(claim, claim.domain)), Task(counterexample(claim), 0.3)
    return (yield from first(Task(decided(claim), 4), *rivals))
