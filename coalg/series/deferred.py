"""Series that are not known yet, because they are part of a recursive definition."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count

from coalg.alphabet import Alphabet
from coalg.errors import InputError, NotProductive
from coalg.scalars import Scalar
from coalg.series.core import Series
from coalg.series.memory import NotYetDefined
from coalg.terms import Term, applied, table


class Deferred(Series):
    """The series that a function will return, once a coefficient is needed."""

    def __init__(self, alphabet: Alphabet, define: Callable[[], object]) -> None:
        self._begin(alphabet)
        self.define = define

    def _checked(self) -> Series:
        meaning = self.define()
        if not isinstance(meaning, Series):
            raise InputError(f"a definition must give a series, not {meaning!r}")
        return self.like(meaning)

    @property
    def meaning(self) -> Series:
        return self.remembered(("meaning",), self._checked, NotYetDefined)

    def _output(self) -> Scalar:
        return self.meaning.exact_output

    def _derivative(self, letter: str) -> Series:
        return self.meaning.derivative(letter)

    def derivative(self, letter: str | None = None) -> Series:
        with suppress(NotYetDefined):
            self.meaning  # noqa: B018  First, as the definition may take this derivative too.
        return super().derivative(letter)


class Unknown(Deferred):
    """A series in its own equation. As a stream it is asked term by term, which keeps it shallow."""

    indexed = True

    @property
    def expression(self) -> Term:
        return applied(table.SAME, self.meaning)

    def _output(self) -> Scalar:
        return self.term(0) if len(self.alphabet) == 1 else self.meaning.exact_output

    def _stream(self) -> Iterator[Scalar]:
        return (self.meaning.term(n) for n in count())


def when_ready(alphabet: Alphabet, make: Callable[[], Series]) -> Series:
    """An operation that looks at its operand's output. If that is still being defined, it looks later."""
    try:
        return make()
    except NotProductive:
        return Unknown(alphabet, make)
