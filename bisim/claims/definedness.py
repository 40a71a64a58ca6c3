"""Whether the series of a claim mean something in its domain: nothing may divide by what is 0 there."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from coalg.domain import Domain, where_defined
from coalg.errors import LimitReached
from coalg.linear import RationalSeries
from coalg.operations.operation import Operation
from coalg.scalars import Scalar
from coalg.series import Combination, Series, WordSeries, parts
from coalg.terms import subterms, table
from products import State
from products.rules.lazy import LazyProduct

_CHECKED_TERMS = 40  # A recurrence that divides by n + 1 meets a small prime within these.


def dividing(series: Sequence[Series], domain: Domain | None) -> Domain | None:
    """The part of the domain where the definitions of the series divide by no polynomial that is 0."""
    return where_defined(_numbers_in(series), domain)


def _numbers_in(series: Sequence[Series]) -> Iterator[Scalar]:
    """Those that the definitions show. A user's function may give others, once it is called."""
    found, seen = list(series), set[object]()
    while found:
        fresh = [f for f in parts(found) if f not in seen]
        seen.update(fresh)
        found, terms = [], []
        for f in fresh:
            yield from scalars_in(f)
            if not isinstance(f, State | RationalSeries | Combination):
                terms.append(term := f.expression)
                if term.operator in (table.INVERSE, table.REVERT):
                    yield f.exact_output if term.operator is table.INVERSE else f.term(1)
        while terms:
            inside, terms = list(subterms(terms)), []
            for term in inside:
                if term.operator is table.NUMBER:
                    yield term.details[0]
                elif term.operator is table.KNOWN and term.details[0] not in seen:
                    found.append(term.details[0])
                elif isinstance(operation := term.operator, Operation) and operation not in seen:
                    seen.add(operation)
                    terms += operation.equations.terms if operation.equations else ()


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
