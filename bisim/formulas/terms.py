"""Terms of named sequences, and where those come from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from attrs import frozen

from bisim.formulas.core import Atom, Formula, Index, Point, call, written
from coalg.display import Notation
from coalg.ratios import Quotient
from coalg.series import Series
from products import State, hadamard


@frozen(eq=False)
class ExplicitStep:
    """From the index `start` on, the term at `index` is the value. It looks back by `order` terms."""

    index: Index
    order: int
    start: int
    value: Formula


class Source:
    """A sequence in one index or several."""

    name: str
    first = 0  # Its least index.

    def value(self, arguments: Sequence[int]) -> Quotient:
        raise NotImplementedError

    @property
    def relation(self) -> ExplicitStep | None:
        return None

    @property
    def dependencies(self) -> list[Source]:
        """The sequences on which it depends, directly or not."""
        return []

    @property
    def series(self) -> Series | None:
        """The series of its terms, if it was made as one. Terms before the first are 0."""
        return None

    @property
    def state(self) -> State | None:
        """That series, if it is a state of a Hadamard automaton."""
        f = self.series
        return f if isinstance(f, State) and f.structures == hadamard.structures(f.alphabet) else None

    @property
    def counters(self) -> dict[str, State]:
        """The states that count the indices in its automaton."""
        return {}

    def __call__(self, *arguments: Formula) -> Formula:
        return Entry(arguments, self).variable


class Given(Source):
    """Any commutative series."""

    def __init__(self, series: Series, name: str = "f", first: int = 0) -> None:
        self._series, self.name, self.first = series, name, first

    @staticmethod
    def of(series: Series, name: str = "f") -> Given:
        """A series always gets the same source, so that two mentions of a term are equal atoms."""
        return series.remembered(("source",), lambda: Given(series, name))

    @property
    def series(self) -> Series:
        return self._series

    def value(self, arguments: Sequence[int]) -> Quotient:
        return term(self._series, arguments)


def term(f: Series, index: Sequence[int]) -> Any:
    """The coefficient of a word with so many of each letter."""
    if len(index) == 1:
        return f.far_term(index[0])
    return f.exact(tuple(letter for letter, k in zip(f.alphabet, index, strict=True) for _ in range(k)))


class Entry(Atom):
    """One term of a sequence, such as F(n + 1)."""

    detail: Source

    def value(self, point: Point) -> Quotient:
        arguments, source = [self.whole(i, point) for i in range(len(self.arguments))], self.detail
        if min(arguments) < source.first:
            raise self.undefined(f"{source.name} has no terms before the index {source.first}", point)
        return source.value(arguments)

    def written(self, notation: Notation) -> str:
        return call(notation, self.detail.name, *(written(p, notation) for p in self.arguments))
