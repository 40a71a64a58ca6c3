"""All identities up to a degree, in a domain: guess from samples, until every guess is proved."""

from __future__ import annotations

from collections.abc import Sequence

from bisim.lemmas.monomials import Monomials
from bisim.theories.quotient.coefficients import require_defined
from bisim.theories.quotient.ideals import decide_in
from bisim.theories.quotient.samples import Samples
from coalg.domain import Domain
from coalg.linear.krylov import Witness
from coalg.polynomials import Poly, Polynomial, leading
from coalg.runtime.work import Work
from products import State


def identities_in(states: Sequence[State], degree: int, domain: Domain) -> Work[list[Poly]]:
    require_defined(states, domain)
    samples, proved = Samples(states, domain.radical()), []
    monomials = Monomials(len(states), len(states), int(not samples.system.unital))
    values = {i: f.polynomial for i, f in enumerate(states)}
    while monomials.degree < degree:
        yield from monomials.grow()
        while guesses := (yield from samples.relations(monomials)):
            goals = [states[0].sibling(Polynomial(tuple(values), p).substitute(values)) for p in guesses]
            if not isinstance(outcome := (yield from decide_in(goals, domain)), Witness):
                break
            samples.words.append(outcome.word)
        monomials.exclude(map(leading, guesses))
        proved += guesses
    return proved
