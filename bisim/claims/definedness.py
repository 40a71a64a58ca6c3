"""Whether the series of a claim mean something in its domain: modulo p, nothing may divide by p."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from coalg.domain import Domain
from coalg.errors import LimitReached
from coalg.linear import RationalSeries
from coalg.scalars import Scalar
from coalg.series import Combination, Series, WordSeries, parts
from products import State
from products.rules.lazy import LazyProduct

_CHECKED_TERMS = 40  # A recurrence that divides by n + 1 meets a small prime within these.


def require_defined(series: Sequence[Series], domain: Domain | None) -> None:
    """Modulo p, no equation of the series may divide by p."""
    if not domain or not domain.modulus:
        return
    for f in parts(series):
        scalars = scalars_in(f)
        lazy = not isinstance(f, State | RationalSeries | Combination | LazyProduct | WordSeries)
        if lazy and len(f.alphabet) == 1 and any(f is g for g in series):
            with suppress(LimitReached):
                scalars += map(f.term, range(min(domain.modulus + 2, _CHECKED_TERMS)))
        domain.require_defined(scalars)


def scalars_in(f: Series) -> list[Scalar]:
    """All that the equations of a finitely presented series have, or the weights of a sum."""
    if isinstance(f, State):
        equations = (p for g in f.generators for p in (g.output, *g.derivatives.values()))
        rules = (c for structure in f.structures.values() for c in structure.scalars)
        return [f.polynomial, *equations, *rules]
    if isinstance(f, RationalSeries):
        rows = (row for matrix in f.representation.rows.values() for row in matrix)
        return [*f.representation.final, *(c for row in (f.vector, *rows) for c in row.values())]
    return [c for c, _ in f.summands()]
