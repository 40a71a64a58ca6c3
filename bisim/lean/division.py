"""Division with cofactors, for polynomials whose variables are terms."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from coalg.domain import Domain
from coalg.ideals.division import Ideal
from coalg.polynomials import Polynomial
from coalg.runtime.work import finish
from coalg.terms import Term

Cofactors = dict[int, Polynomial]


def divided(
    p: Polynomial, divisors: Sequence[Polynomial], rank: Callable[[Term], int], modulus: int
) -> tuple[Polynomial, Cofactors]:
    """The remainder, and the nonzero cofactors. Variables of a higher rank are rewritten first."""
    used = {v for q in (p, *divisors) for v in q.used()}
    variables = tuple(sorted(used, key=lambda v: (not v.is_series, -rank(v))))
    field = Domain((), modulus or None)
    images = {k: image for k, q in enumerate(divisors) if (image := field.image(q.over(variables)))}
    ideal, places = Ideal(images.values()), list(images)
    rest, quotients = finish(ideal.cofactors(field.image(p.over(variables)), ideal.basis))
    return Polynomial(variables, field.lifted(rest)), {
        places[i]: Polynomial(variables, field.lifted(q / images[places[i]].leading_coefficient()))
        for i, q in quotients.items()
        if q
    }
