"""Terms of named sequences, and where those come from."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from attrs import frozen

from bisim.formulas.core import Formula, FormulaAtom, Index, Point, all_atoms, substituted
from coalg.alphabet import Alphabet, Word
from coalg.graphs import breadth_first
from coalg.ratios import Quotient
from coalg.scalars import Scalar
from coalg.series import Series
from products import State, hadamard


@frozen(eq=False)
class ExplicitStep:
    """From the index `start` on, the term at `index` is the value. It looks back by `order` terms."""

    index: Index
    order: int
    start: int
    value: Formula

    def at(self, argument: Formula) -> Formula:
        """The formula for the term at this argument."""
        return substituted(self.value, {self.index: argument})


class Source:
    """A sequence in one index or several."""

    name: str
    first = 0  # Its least index.
    series: Series | None = None  # Of its terms, if it was made as one. Terms before the first are 0.
    counters: Mapping[str, State] = {}  # The states that count the indices in its automaton.

    def value(self, arguments: Sequence[int]) -> Quotient:
        raise NotImplementedError

    @property
    def relation(self) -> ExplicitStep | None:
        return None

    def mentions(self) -> list[Source]:
        """The sequences in its equation."""
        return []

    @property
    def state(self) -> State | None:
        """Its series, if that is a state of a Hadamard automaton."""
        f = self.series
        return f if isinstance(f, State) and f.structures == hadamard.structures(f.alphabet) else None

    def __call__(self, *arguments: Formula) -> Formula:
        return Entry(arguments, self).variable


class Given(Source):
    """Any commutative series."""

    series: Series

    def __init__(self, series: Series, name: str = "f", first: int = 0) -> None:
        self.series, self.name, self.first = series, name, first

    @staticmethod
    def of(series: Series, name: str = "f") -> Given:
        """A series always gets the same source, so that two mentions of a term are equal atoms."""
        return series.remembered(("source",), lambda: Given(series, name))

    def value(self, arguments: Sequence[int]) -> Quotient:
        return term(self.series, arguments)


def word_at(alphabet: Alphabet, index: Sequence[int]) -> Word:
    """A word with so many of each letter."""
    return tuple(letter for letter, k in zip(alphabet, index, strict=True) for _ in range(k))


def term(f: Series, index: Sequence[int]) -> Scalar:
    return f.far_term(index[0]) if len(index) == 1 else f.exact(word_at(f.alphabet, index))


class Entry(FormulaAtom):
    """One term of a sequence, such as F(n + 1)."""

    detail: Source

    def value(self, point: Point) -> Quotient:
        arguments, source = [self.whole(i, point) for i in range(len(self.arguments))], self.detail
        if min(arguments) < source.first:
            raise self.undefined(f"{source.name} has no terms before the index {source.first}", point)
        return source.value(arguments)

    @property
    def name(self) -> str:
        return self.detail.name


def sources_in(*formulas: Formula) -> list[Source]:
    """The sequences whose terms the formulas hold, at any depth."""
    return list(dict.fromkeys(a.detail for p in formulas for a in all_atoms(p) if isinstance(a, Entry)))


def with_dependencies(sources: Iterable[Source]) -> list[Source]:
    """These sequences, and all on which they depend, directly or not."""
    return list(breadth_first(sources, lambda source: source.mentions()))
