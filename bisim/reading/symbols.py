"""The names that equations and lets introduce, and what can be seen of a term from its symbols."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeVar

from bisim.reading.equation import Equation
from coalg.alphabet import Word
from coalg.errors import InputError
from coalg.terms import Operator, Sort, Symbol, Term, folded, subterms, table

K = TypeVar("K")
V = TypeVar("V")


class Defined(Symbol):
    """A series or an operation that equations define. `first` is the equation that introduces it.

    An operation has symbols for its arguments. A sequence has its indices, which may be fewer than the
    file's.
    """

    def __init__(
        self, name: str, first: Equation, arguments: Sequence[Symbol] = (), indices: Sequence[Symbol] = ()
    ) -> None:
        super().__init__(name, [Sort.SERIES] * len(arguments))
        self.first, self.arguments, self.indices = first, tuple(arguments), tuple(indices)


def give(given: dict[K, V], key: K, value: V, what: str) -> None:
    """Record one part of a definition."""
    if key in given:
        raise InputError(f"{what} is given twice")
    given[key] = value


def is_sequence(operator: Operator) -> bool:
    """Whether it is defined by a recurrence."""
    return isinstance(operator, Defined) and bool(operator.indices)


def defined_in(terms: Iterable[Term]) -> list[Defined]:
    return list(dict.fromkeys(t.operator for t in subterms(terms) if isinstance(t.operator, Defined)))


def is_formula(term: Term) -> bool:
    """Whether it is made term by term from indices, numbers and the sequences that recurrences define."""

    def whole(part: Term) -> bool | None:
        if part.operator is table.COEFFICIENT or is_sequence(part.operator):
            return True
        termwise = part.operator in (table.SEQUENCE, table.DERIVATIVE, table.LET)
        return None if termwise or not part.is_series else False

    return folded(term, lambda _, operands: all(operands), whole)


def unwrapped(term: Term) -> Term:
    """Without the names of the lets around it."""
    while term.operator is table.LET:
        (term,) = term.operands
    return term


def peeled(term: Term) -> tuple[Term, Word]:
    """A term without the left derivatives around it, and the word of those."""
    word: Word = ()
    while (term := unwrapped(term)).operator is table.DERIVATIVE:
        letter, times = term.details
        word, (term,) = (letter,) * times + word, term.operands
    return term, word
