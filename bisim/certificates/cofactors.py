"""A proof found again, this time with its cofactors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from bisim.claims.claim import Claim
from bisim.claims.prevariety import Obligation
from bisim.claims.settling import settle
from bisim.proving.closure import ClosedIdeal, ClosedSpan, Outcome
from bisim.proving.shortening import shortened
from bisim.proving.strategies import by_ideals
from coalg.domain import Domain
from coalg.errors import CoalgError
from coalg.polynomials import Poly, Polynomial, leading
from coalg.runtime.work import finish
from coalg.scalars import is_scalar
from coalg.series import Series
from products.automata.system import System

Cofactors = dict[int, Polynomial]


class Closed(NamedTuple):
    """The generators of an ideal, with the cofactors of each obligation and of each derivative."""

    members: list[Polynomial]
    of_obligations: list[Cofactors]
    of_derivatives: list[dict[str, Cofactors]]


def closed(claim: Claim) -> tuple[Sequence[Obligation], Closed]:
    """The obligations of a true claim about states, and the ideal that proves them."""
    settled = finish(settle(claim, keep_generators=True))
    found = ideal_of(settled.outcome, settled.goals)
    if domain := claim.domain:
        rows = [*found.of_obligations, *(row for rows in found.of_derivatives for row in rows.values())]
        if domain.undefined_among((*found.members, *(q for row in rows for q in row.values()))):
            # The checker computes with residues, so it needs a proof that does not divide by the modulus.
            found = ideal_of(finish(by_ideals(settled.goals, None, domain)), settled.goals)
        found = _without_zeros(found, domain)
    return settled.obligations, found


def _without_zeros(found: Closed, domain: Domain) -> Closed:
    """The assumptions need not be listed, and are no series if the product has no unit."""
    kept = [k for k, p in enumerate(found.members) if not (is_scalar(p) and domain.is_zero(p))]

    def renumbered(cofactors: Cofactors) -> Cofactors:
        return {new: cofactors[old] for new, old in enumerate(kept) if old in cofactors}

    return Closed(
        [found.members[k] for k in kept],
        list(map(renumbered, found.of_obligations)),
        [{a: renumbered(row) for a, row in found.of_derivatives[k].items()} for k in kept],
    )


def ideal_of(closure: Outcome, goals: Sequence[Series]) -> Closed:
    if isinstance(closure, ClosedSpan):
        return _from_span(closure, goals)
    if not isinstance(closure, ClosedIdeal):
        raise CoalgError("internal error: a proved claim was not proved again; please report this input")
    closure = shortened(closure)
    members = closure.generators()
    numbers = {index: k for k, index in enumerate(members)}
    obligations: list[Cofactors] = []
    derivatives: list[dict[str, Cofactors]] = [{} for _ in members]
    for step in closure.steps:
        remainder, quotients = finish(closure.ideal.cofactors(step.value, step.basis))
        if step.added is not None:
            quotients[step.added] = remainder**0 * remainder.leading_coefficient()
        cofactors = {numbers[i]: closure.system.polynomial(q) for i, q in quotients.items() if q}
        if step.source is None:
            obligations.append(cofactors)
        else:
            derivatives[numbers[step.source]][step.letter] = cofactors
    return Closed([closure.system.polynomial(p) for p in members.values()], obligations, derivatives)


def _from_span(closure: ClosedSpan, goals: Sequence[Any]) -> Closed:
    """The cofactors are numbers, which are read off an echelon form."""
    if not goals:
        return Closed([], [], [])
    system = System(goals[0].structures, [f.polynomial for f in goals])
    members: list[Poly] = []
    by_lead: dict[tuple[int, ...], int] = {}

    def reduced(p: Poly) -> tuple[Poly, Cofactors]:
        cofactors = {}
        while p and (k := by_lead.get(leading(p))) is not None:
            cofactors[k], p = Polynomial.of(p.leading_coefficient()), p - p.leading_coefficient() * members[k]
        return p, cofactors

    for vector in closure.vectors:
        rest, _ = reduced(system.poly(Polynomial.from_terms(closure.terms(vector))))
        by_lead[leading(rest)] = len(members)
        members.append(rest / rest.leading_coefficient())
    return Closed(
        [system.polynomial(p) for p in members],
        [reduced(system.poly(f.polynomial))[1] for f in goals],
        [{a: reduced(delta(p))[1] for a, delta in system.delta.items()} for p in members],
    )
