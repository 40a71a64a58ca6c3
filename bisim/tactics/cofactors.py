"""From the outcome of a search to the lemma that the kernel checks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq

from bisim.kernel import Law, proof
from bisim.kernel.proof import Lemma, NormalForm
from bisim.proving.closure import FoundIdeal, FoundSpan
from bisim.proving.shortening import shortened
from bisim.proving.strategies import by_ideals, decide
from bisim.tactics.atoms import product_of
from coalg.domain import Domain
from coalg.linear.krylov import Witness
from coalg.linear.representation import Vector, combined
from coalg.polynomials import Monomial, Polynomial, as_number
from coalg.runtime.work import Work, announce, finish
from coalg.scalars import ONE, is_scalar
from coalg.terms import Term, argument, output, subterms
from products import State

Cofactors = dict[int, Polynomial]


class Generated(NamedTuple):
    """The generators of an ideal, with the cofactors of each goal and of each derivative."""

    members: list[Polynomial]
    of_goals: list[Cofactors]
    of_derivatives: list[dict[str, Cofactors]]

    def polynomials(self) -> Iterator[Polynomial]:
        yield from self.members
        for cofactors in (*self.of_goals, *(row for rows in self.of_derivatives for row in rows.values())):
            yield from cofactors.values()


Closure: TypeAlias = Generated | FoundSpan


def searched(
    goals: Sequence[State], lengths: Sequence[int] | None, domain: Domain | None
) -> Work[Closure | Witness]:
    """As `decide`, but with cofactors. Modulo p they do not divide by p, which the kernel needs."""
    outcome = yield from decide(goals, lengths, domain)
    if isinstance(outcome, Witness):
        return outcome
    found = outcome if isinstance(outcome, FoundSpan) else _generated(outcome, domain)
    numbers = (
        found.polynomials()
        if isinstance(found, Generated)
        else (c for v in found.vectors for c in v.values())
    )
    if not domain or not domain.undefined_among(numbers):
        return found
    outcome = yield from by_ideals(goals, lengths, domain)
    assert isinstance(outcome, FoundIdeal)
    return _generated(outcome, domain)


def lemma_of(found: Closure, terms: Mapping[Any, Term], form: NormalForm, goals: Sequence[Law]) -> Lemma:
    """The terms are those of the generators or states, in the order in which the engine multiplies them."""
    m, order = form.ring, list(terms)
    # The engine derives by Cauchy's rule as it is usually written. Its mirror image gives the same
    # polynomials if the factors are taken in the opposite order.
    if m and output(argument(1)) in subterms(m.rules):
        order.reverse()
    places = {x: k for k, x in enumerate(order)}

    def state(monomial: Monomial) -> Term:
        return product_of([(terms[x], e) for x, e in sorted(monomial, key=lambda power: places[power[0]])], m)

    def numbered(cofactors: Cofactors) -> Cofactors:
        return {k: q.renamed(places) for k, q in cofactors.items()}

    if isinstance(found, FoundSpan):
        states = tuple(map(state, found.monomials))
        return proof.ClosedSpan(form, states, tuple(_reduced_echelon(found.vectors)), tuple(goals))
    return proof.ClosedIdeal(
        form,
        tuple(terms[x] for x in order),
        tuple(p.renamed(places) for p in found.members),
        tuple(tuple(map(numbered, row.values())) for row in found.of_derivatives),
        tuple(goals),
        tuple(map(numbered, found.of_goals)),
    )


def _generated(closure: FoundIdeal, domain: Domain | None) -> Generated:
    """The search keeps no quotients, so its divisions are repeated.

    The assumptions of the domain are left out: the kernel knows them, and without a unit they are no series.
    """
    closure = shortened(closure)
    members = {index: closure.system.polynomial(p) for index, p in closure.generators().items()}
    kept = [index for index, p in members.items() if not (domain and is_scalar(p) and domain.is_zero(p))]
    numbers = {index: k for k, index in enumerate(kept)}
    letters = closure.system.alphabet
    found = Generated([members[index] for index in kept], [], [{a: {} for a in letters} for _ in kept])
    for step in closure.steps:
        remainder, quotients = finish(closure.ideal.cofactors(step.value, step.basis))
        if step.added is not None:
            quotients[step.added] = remainder**0 * remainder.leading_coefficient()
        used = {numbers[i]: closure.system.polynomial(q) for i, q in quotients.items() if q and i in numbers}
        if step.source is None:
            found.of_goals.append(used)
        elif step.source in numbers:
            found.of_derivatives[numbers[step.source]][step.letter] = used
    return found


def _reduced_echelon(vectors: Sequence[Vector]) -> list[dict[int, fmpq]]:
    """From vectors with distinct first states, where they have 1, to such as have 0 at each other's."""
    by_pivot: dict[int, Vector] = {}
    for vector in sorted(vectors, key=min, reverse=True):
        later = [(-c, by_pivot[k]) for k, c in vector.items() if k in by_pivot]
        announce(sum(len(other) for _, other in later))
        by_pivot[min(vector)] = combined([(ONE, vector), *later]) if later else vector
    return [{k: as_number(c) for k, c in by_pivot[min(vector)].items()} for vector in vectors]
