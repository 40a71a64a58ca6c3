"""Lazy streams that are given by their terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import count

from coalg.alphabet import STREAM, Alphabet, AlphabetLike
from coalg.errors import InputError
from coalg.runtime.limits import in_callers_process
from coalg.scalars import ZERO, Scalar, scalar
from coalg.series import FAR, Series
from coalg.streams.rational import polynomial
from coalg.terms import Term, applied, known, table


class Stream(Series):
    """The stream n ↦ formula(n). The formula is asked once for each index, in order."""

    indexed = True

    def __init__(
        self, alphabet: Alphabet, formula: Callable[[int], Scalar], expression: Term | None = None
    ) -> None:
        self._begin(alphabet)
        alphabet.letter()
        self.formula, self._expression = formula, expression

    @property
    def expression(self) -> Term:
        return self._expression or known(self)

    def _stream(self) -> Iterator[Scalar]:
        return map(self.formula, count())

    def _output(self) -> Scalar:
        return self.term(0)

    def _derivative(self, letter: str) -> Series:
        return Shifted(self, 1)


class Jumping(Stream):
    """A stream whose formula can be asked for any term, without the earlier ones."""

    def far_term(self, n: int) -> Scalar:
        return self.term(n) if n < len(self._terms) + FAR else self.formula(n)


class Shifted(Jumping):
    """n ↦ whole(step·n + start), which is 0 where that index is negative."""

    def __init__(self, whole: Series, start: int, step: int = 1) -> None:
        if step == 1 and start > 0:
            expression = applied(table.DERIVATIVE, whole, details=(whole.alphabet.letter(), start))
        else:
            expression = applied(table.SUBSEQUENCE, whole, details=(step, start))
        super().__init__(
            whole.alphabet, lambda n: whole.far_term(k) if (k := step * n + start) >= 0 else ZERO, expression
        )
        self.whole, self.step, self.start = whole, step, start

    def __reduce__(self) -> tuple[object, ...]:
        return Shifted, (self.whole, self.start, self.step)

    def _derivative(self, letter: str) -> Series:
        return Shifted(self.whole, self.start + self.step, self.step)


class _Taken:
    """The items of an iterator, by index. One that has raised has lost its place, and is not asked again."""

    def __init__(self, source: Iterator[object]) -> None:
        self.source, self.items = source, list[object]()
        self.failure: Exception | None = None

    def __call__(self, n: int) -> object:
        while len(self.items) <= n:
            if self.failure:
                raise self.failure
            self.failure = InputError(
                f"the iterator was interrupted at term {len(self.items)}, and cannot go on from there; "
                "make the stream again"
            )
            try:
                self.items.append(next(self.source))
            except StopIteration:
                self.source = iter(())
                self.items.append(0)
            except Exception as error:
                self.failure = error
                raise
            self.failure = None
        return self.items[n]


def stream(terms: Callable[[int], object] | Iterable[object], alphabet: AlphabetLike = STREAM) -> Series:
    """The stream of a function of the index, or of an iterable. After a finite one come zeros.

    >>> stream(lambda n: n * n)
    (0, 1, 4, 9, 16, 25, 36, 49, ...)
    """
    letters = Alphabet.of(alphabet)
    if isinstance(terms, Series):
        return Series.zero(letters).like(terms)
    if isinstance(terms, list | tuple | range):
        return polynomial(letters, [scalar(term) for term in terms])
    if not callable(terms) and not isinstance(terms, Iterable):
        raise InputError(f"a stream is made from a function of the index or an iterable, not {terms!r}")
    formula = in_callers_process(terms if callable(terms) else _Taken(iter(terms)))
    return Stream(letters, lambda n: scalar(formula(n)))
