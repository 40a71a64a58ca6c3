"""Modulo a prime: guess the identities of each degree in turn, and prove them along with the goals."""

from __future__ import annotations

from collections.abc import Sequence

from bisim.lemmas.elimination import eliminate
from bisim.lemmas.exact_relations import ExactRelations
from bisim.lemmas.monomials import Monomials
from bisim.proving.closure import FoundIdeal, Outcome, close
from bisim.proving.system import SystemInDomain
from coalg.ideals.division import Ideal
from coalg.linear.krylov import Witness
from coalg.polynomials import Poly, leading
from coalg.runtime import costs
from coalg.runtime.work import Work, within
from products import Product

_REFINEMENTS = 4  # After so many failed guesses of one degree, the claim itself is probably false.


def with_modular_lemmas(
    system: SystemInDomain, goals: Sequence[Poly], product: Product
) -> Work[Outcome | None]:
    """It can only prove. A witness may be that of a false lemma, so it serves as a further sample."""
    if not system.domain.modulus or system.parameters or system.algebra:
        return None
    size, relations = len(system.generators), ExactRelations(system, product, system.domain)
    monomials = Monomials(size, size, int(not system.unital))
    lemmas: list[Poly] = []
    while size:
        yield from monomials.grow()
        for _ in range(_REFINEMENTS):
            guesses = yield from relations.among(system.ring.gens(), monomials)
            more = [*lemmas, *map(system.domain.image, guesses)]
            budget = costs.HEAD_START * 100 * 4**monomials.degree
            outcome = (yield from within(_attempt(system, goals, more), budget)) if guesses else None
            if isinstance(outcome, FoundIdeal):
                return outcome
            if not isinstance(outcome, Witness):
                break
            relations = relations.refined(outcome.word)
        else:
            return None
        monomials.exclude(map(leading, guesses))
        lemmas = more
        yield costs.HEAD_START * 2**monomials.degree
    return None


def _attempt(system: SystemInDomain, goals: Sequence[Poly], lemmas: Sequence[Poly]) -> Work[Outcome]:
    """The lemmas have the output 0, as the empty word is among the samples."""
    ideal = Ideal(*(yield from eliminate(lemmas, {}, len(system.generators))))
    return (yield from close(system, goals, ideal, shortest=False))
