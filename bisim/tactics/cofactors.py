"""From the outcome of a search to the data that the kernel checks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import fmpq

from bisim.proving.closure import ClosedIdeal
from bisim.proving.shortening import shortened
from coalg.domain import Domain
from coalg.linear.representation import Vector, combined
from coalg.polynomials import Polynomial, as_number
from coalg.runtime.work import announce, finish
from coalg.scalars import ONE, is_scalar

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


def generated(closure: ClosedIdeal, domain: Domain | None) -> Generated:
    """The search keeps no quotients, so its divisions are repeated.

    The assumptions of the domain are left out: the kernel knows them, and without a unit they are no series.
    """
    closure = shortened(closure)
    members = {index: closure.system.polynomial(p) for index, p in closure.generators().items()}
    kept = [index for index, p in members.items() if not (domain and is_scalar(p) and domain.is_zero(p))]
    numbers = {index: k for k, index in enumerate(kept)}
    found = Generated([members[index] for index in kept], [], [{} for _ in kept])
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


def reduced_echelon(vectors: Sequence[Vector]) -> list[dict[int, fmpq]]:
    """From vectors with distinct first states, where they have 1, to such as have 0 at each other's."""
    by_pivot: dict[int, Vector] = {}
    for vector in sorted(vectors, key=min, reverse=True):
        later = [(-c, by_pivot[k]) for k, c in vector.items() if k in by_pivot]
        announce(sum(len(other) for _, other in later))
        by_pivot[min(vector)] = combined([(ONE, vector), *later]) if later else vector
    return [{k: as_number(c) for k, c in by_pivot[min(vector)].items()} for vector in vectors]
