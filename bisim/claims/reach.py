"""All that the definitions of some series show: their parts, and the equations of their operations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from coalg.linear import RationalSeries
from coalg.operations.operation import Operation
from coalg.series import Combination, Series, parts
from coalg.terms import Term, subterms, table
from products import State


def reached(series: Sequence[Series]) -> Iterator[Series | Term]:
    """Each series, and each subterm of a lazy one or of an equation. A user's function is opaque."""
    found, seen = list(series), set[object]()
    while found:
        fresh = [f for f in parts(found) if f not in seen]
        seen.update(fresh)
        yield from fresh
        found = []
        terms = [f.expression for f in fresh if not isinstance(f, State | RationalSeries | Combination)]
        while terms:
            inside, terms = list(subterms(terms)), []
            yield from inside
            for term in inside:
                if term.operator is table.KNOWN and term.details[0] not in seen:
                    found.append(term.details[0])
                elif isinstance(operation := term.operator, Operation) and operation not in seen:
                    seen.add(operation)
                    terms += operation.equations.terms if operation.equations else ()
