"""Lazy series whose equations turn out to be those of an automaton."""

from __future__ import annotations

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.refutation import decided
from coalg.linear import recognised
from coalg.runtime.work import Work
from coalg.series import Series
from products import cauchy
from products.calculus.presentation import presented, products_in


def theory(claim: Claim) -> Work[Finding] | None:
    if claim.kind == "solvable" or not all(isinstance(f, Series) for f in claim.series):
        return None
    if all(linear := tuple(map(recognised, claim.series))):
        return decided(evolve(claim, series=linear))
    for product in dict.fromkeys((*products_in(*claim.series), cauchy)):
        if all(states := tuple(presented(f, product) for f in claim.series)):
            return decided(evolve(claim, series=states))
    return None
