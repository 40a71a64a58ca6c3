"""The divisions in some terms. One that cancels, as in p/p, still has to be defined."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Sequence

from flint import fmpq

from bisim.kernel.indices import free_indices
from coalg.terms import Operator, Sort, Symbol, Term, folded, subterms, table

_DIVIDING = (table.RECIPROCAL, table.RAISED, table.QUOTIENT, table.INVERSE, table.POWER, table.REVERT)


def divisions_in(
    terms: Sequence[Term], wanted: Callable[[Term], bool], bound: Container[Operator]
) -> list[Term]:
    """Terms that have a value only if the wanted divisions have one. They hold only the bound symbols."""
    found: list[Term] = []
    for term in subterms(terms):
        if _may_divide(term) and wanted(term):
            # A dividend that is 0 would hide its divisor.
            found.append(
                term.with_operands(term.operands[1:] * 2) if term.operator is table.QUOTIENT else term
            )
        elif term.operator in (table.SUM_OVER, table.PRODUCT_OVER):
            found += _over_their_ranges(term, wanted)
    return [term for term in dict.fromkeys(found) if is_closed(term, bound)]


def _over_their_ranges(fold: Term, wanted: Callable[[Term], bool]) -> Iterable[Term]:
    """Each division by what depends on the index of a sum, for all its values.

    Reciprocals are multiplied, since their poles could cancel in a sum.
    """

    def combine(term: Term, operands: list[list[Term]]) -> list[Term]:
        found = list(dict.fromkeys(division for inner in operands for division in inner))
        if term.operator in (table.SUM_OVER, table.PRODUCT_OVER):
            return list(_ranged(found, term))
        return [*found, term] if not term.is_series and _may_divide(term) and wanted(term) else found

    return folded(fold, combine)


def _ranged(divisions: Iterable[Term], fold: Term) -> Iterator[Term]:
    for division in divisions:
        if free_indices(division).isdisjoint(fold.details):
            yield division
        else:
            multiplied = division.operator in (table.RECIPROCAL, table.PRODUCT_OVER)
            operator = table.PRODUCT_OVER if multiplied else table.SUM_OVER
            yield operator.of(division, *fold.operands[1:], details=fold.details, place=fold.place)


def _may_divide(term: Term) -> bool:
    """An exponent that is written as a number has no sign. A rational divisor is checked when it is read."""
    match term:
        case Term(table.POWER | table.RAISED, (_, Term(table.NUMBER))):
            return False
        case Term(table.RECIPROCAL, (Term(table.NUMBER, _, (fmpq(),)),)):
            return False
    return term.operator in _DIVIDING


def is_closed(term: Term, bound: Container[Operator]) -> bool:
    """Whether it has one value, which no index or argument changes."""
    symbols = (t.operator for t in subterms([term]) if isinstance(t.operator, Symbol))
    return all(s in bound or s.sort is Sort.INDEX for s in symbols) and not free_indices(term)
