"""Whether the series of a claim mean something in its domain: nothing may divide by what is 0 there."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from operator import attrgetter

from bisim.claims.reach import reached
from coalg.domain import Domain, where_defined
from coalg.errors import InputError, LimitReached
from coalg.linear import RationalSeries
from coalg.scalars import Scalar
from coalg.series import Combination, Series, parts
from coalg.terms import Term, table
from products import State
from products.rules.lazy import LazyProduct

_CHECKED_TERMS = 40  # A recurrence that divides by n + 1 meets a small prime within these.


def dividing(series: Sequence[Series], domain: Domain | None) -> Domain | None:
    """The part of the domain where the definitions of the series divide by no polynomial that is 0."""
    return where_defined(_numbers_in(series, attrgetter("inputs")), domain)


def _numbers_in(series: Sequence[Series], below: Callable[[Series], Sequence[Series]]) -> Iterator[Scalar]:
    """Those that the definitions show. A user's function may give others, once it is called."""
    for part in reached(series, below):
        match part:
            case Series():
                yield from scalars_in(part)
                if not isinstance(part, State | RationalSeries | Combination):
                    if part.expression.operator is table.INVERSE:
                        yield part.exact_output
                    elif part.expression.operator is table.REVERT:
                        yield part.term(1)
            case Term(table.NUMBER, _, (value,)):
                yield value


def require_defined(series: Sequence[Series], domain: Domain | None) -> None:
    """Modulo p, no equation of the series may divide by p."""
    if not domain or not domain.modulus:
        return
    for f in parts(series, _as_written):
        if f.expression.operator is table.INVERSE and domain.undefined_among([f.exact_output]):
            raise InputError(f"modulo {domain.modulus}, the inverse does not exist: it is a division by zero")
    domain.require_defined(_numbers_in(series, _as_written))
    # A formula or a function may also divide by what depends on the index. A proof lists that as a proviso,
    # and this only refuses at once what fails early.
    for f in series:
        if len(f.alphabet) == 1 and not isinstance(f, State | RationalSeries | Combination | LazyProduct):
            with suppress(LimitReached):
                domain.require_defined(map(f.term, range(min(domain.modulus + 2, _CHECKED_TERMS))))


def _as_written(f: Series) -> Sequence[Series]:
    """Below a formula is only its translation, with divisors of its own, such as 120 in binomial(n, 5)."""
    return () if f.expression.operator is table.SAME and f.indexed else f.inputs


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
