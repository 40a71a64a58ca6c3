"""Weighted automata, decided by the Krylov closure."""

from __future__ import annotations

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.presentation import rational_forms
from bisim.claims.refutation import decided
from coalg.runtime.work import Work
from products.automata.closure import common_product


def theory(claim: Claim) -> Work[Finding] | None:
    """States that are rational are left to their product, so that a proof keeps their names."""
    if common_product(claim.series) or not (series := rational_forms(claim.series)):
        return None
    return decided(evolve(claim, series=tuple(series)))
