"""Bisimulation up to ideal, with the coefficients in a domain."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from bisim.claims.claim import Claim
from bisim.claims.settling import Settled, differences
from bisim.lemmas.elimination import eliminate
from bisim.lemmas.monomials import Monomials
from bisim.proving.closure import ClosedIdeal, ClosedSpan, Outcome
from bisim.proving.loop import bisimulate
from bisim.theories.quotient.samples import Samples
from bisim.theories.quotient.system import SystemInDomain
from coalg.domain import Domain
from coalg.ideals.division import Ideal
from coalg.ideals.groebner import CompletedIdeal
from coalg.linear.krylov import Witness
from coalg.polynomials import Poly, leading
from coalg.runtime import costs
from coalg.runtime.work import Task, Work, first, within
from products import State
from products.automata.calculus import in_an_automaton
from products.rules.structure import Kind

_REFINEMENTS = 4  # After so many failed guesses of one degree, the claim itself is probably false.
_LARGEST_POWER = 1000  # For a larger prime p, a lemma of the degree p would never divide anything.


def settle_in(claim: Claim, domain: Domain) -> Work[Settled]:
    if not (obligations := claim.obligations()):
        return Settled((), (), ClosedSpan((), (), ()))
    goals = list(map(in_an_automaton, (yield from differences(obligations))))
    return Settled(obligations, goals, (yield from decide_in(goals, domain)))


def decide_in(goals: Sequence[State], domain: Domain) -> Work[Outcome]:
    system = SystemInDomain(goals[0].structures, [f.polynomial for f in goals], domain)
    polys = [system.member(f.polynomial) for f in goals]
    known = [*system.assumed, *_powers(system)]

    def completed() -> Work[Outcome]:
        ideal = CompletedIdeal()
        for p in known:
            yield from ideal.include(p)
        return (yield from _loop(system, polys, ideal))

    tasks: list[Task[Outcome | None]] = [
        Task(_loop(system, polys, Ideal(known))),
        Task(completed()),
        Task(_with_lemmas(system, goals), costs.LEMMA_SHARE),
    ]
    tasks[-1].spent = costs.HEAD_START * costs.LEMMA_SHARE
    outcome = yield from first(*tasks)
    assert outcome, "the loop always ends"
    return outcome


def _loop(system: SystemInDomain, goals: Sequence[Poly], ideal: Ideal) -> Work[Outcome]:
    result = yield from bisimulate(system, goals, ideal)
    return result if isinstance(result, Witness) else ClosedIdeal(system, ideal, result)


def _with_lemmas(system: SystemInDomain, goals: Sequence[State]) -> Work[Outcome | None]:
    """Modulo p, with the identities of each degree in turn. This can only prove."""
    if not system.domain.modulus or system.parameters or system.algebra:
        return None
    size, polys = len(system.generators), [system.member(f.polynomial) for f in goals]
    samples = Samples([goals[0].sibling(g.variable) for g in system.generators], system.domain)
    monomials = Monomials(size, size, int(not system.unital))
    lemmas: list[Poly] = []
    while size:
        yield from monomials.grow()
        for _ in range(_REFINEMENTS):
            guesses = yield from samples.relations(monomials)
            more = [*lemmas, *map(system.domain.image, guesses)]
            budget = costs.HEAD_START * 100 * 4**monomials.degree
            outcome = (yield from within(_attempt(system, polys, more), budget)) if guesses else None
            if isinstance(outcome, ClosedIdeal):
                return outcome
            if not isinstance(outcome, Witness):
                break
            samples.words.append(outcome.word)
        else:
            return None
        monomials.exclude(map(leading, guesses))
        lemmas = more
        yield costs.HEAD_START * 2**monomials.degree
    return None


def _attempt(system: SystemInDomain, goals: Sequence[Poly], lemmas: Sequence[Poly]) -> Work[Outcome]:
    """The lemmas have the output 0, as the empty word is among the samples."""
    ideal = Ideal(*(yield from eliminate(lemmas, {}, len(system.generators))))
    steps = yield from bisimulate(system, goals, ideal, shortest=False)
    return steps if isinstance(steps, Witness) else ClosedIdeal(system, ideal, steps)


def _powers(system: SystemInDomain) -> Iterator[Poly]:
    """Modulo p, the power f^p is f under endomorphisms, and constant under derivations."""
    p, structures = system.domain.modulus, system.structures.values()
    if not p or p > _LARGEST_POWER or not system.unital or system.parameters:
        return
    moving = all(s.kind is Kind.ENDOMORPHISM and not system.domain.is_zero(s.scale) for s in structures)
    if moving or all(s.kind is Kind.DERIVATION and not s.shift for s in structures):
        yield from (
            system.member(g.variable**p - (g.variable if moving else g.output)) for g in system.generators
        )
