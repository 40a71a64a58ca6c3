"""All that the definitions of some series show: their parts, and the equations of their operations."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter

from coalg.linear import RationalSeries
from coalg.operations.operation import Operation
from coalg.series import Combination, Series, parts
from coalg.terms import Term, subterms, table
from products import State


def reached(
    series: Sequence[Series], below: Callable[[Series], Sequence[Series]] = attrgetter("inputs")
) -> Iterator[Series | Term]:
    """Each series, and each subterm of a lazy one or of an equation. A user's function is opaque.

    So is a series whose inputs `below` leaves out.
    """
    found, seen = list(series), set[object]()
    while found:
        fresh = [f for f in parts(found, below) if f not in seen]
        seen.update(fresh)
        yield from fresh
        found = []
        lazy = (f for f in fresh if not isinstance(f, State | RationalSeries | Combination))
        terms = [f.expression for f in lazy if below(f) or not f.inputs]
        while terms:
            inside, terms = list(subterms(terms)), []
            yield from inside
            for term in inside:
                if term.operator is table.KNOWN and term.details[0] not in seen:
                    found.append(term.details[0])
                elif isinstance(operation := term.operator, Operation) and operation not in seen:
                    seen.add(operation)
                    terms += operation.equations.terms if operation.equations else ()
