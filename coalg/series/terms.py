"""Reading the coefficients of a series: by word, by index, and in print."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import count, islice
from numbers import Integral
from typing import Any, NoReturn, overload

from coalg.alphabet import Alphabet, Word, WordLike
from coalg.display import LATEX, TEXT, Notation, Typeset, shortened
from coalg.errors import CoalgError, InputError
from coalg.runtime.work import count_up
from coalg.scalars import Scalar, Value, exported, in_lowest_terms
from coalg.series.memory import Remembering
from coalg.shortcuts import shortcut

FAR = 256  # A term this far beyond the known ones is worth a jump.


class Readable(Remembering, Typeset):
    """Indexing and printing. The `exact` methods and `term` keep FLINT's numbers, for other operations."""

    _iterable = False  # Or SymPy would read an endless stream to its end.
    alphabet: Alphabet
    _terms: list[Scalar]
    _source: tuple[int, Iterator[Scalar]] | None  # An index, and the terms from there on.

    def exact(self, word: Word) -> Scalar:
        raise NotImplementedError

    def exact_terms(self, up_to: int) -> dict[Word, Scalar]:
        raise NotImplementedError

    def _stream(self) -> Iterator[Scalar]:
        raise NotImplementedError

    def term(self, n: int) -> Scalar:
        """A term of a stream. It keeps all earlier ones, so the next term is one more step."""
        while (known := len(self._terms)) <= n:
            self.remembered(("term", known), partial(self._advance, known))
        return self._terms[n]

    def far_term(self, n: int) -> Scalar:
        """One term of a stream, without the earlier ones where the presentation allows."""
        fast = shortcut(self, n) if n >= len(self._terms) + FAR else None
        return self.term(n) if fast is None else fast.far_term(n)

    def _advance(self, n: int) -> None:
        if len(self._terms) > n:  # Another thread was first.
            return
        # An interrupted generator is dead, so it is put back only after it has given a term.
        kept, self._source = self._source, None
        source = kept[1] if kept and kept[0] == n else islice(self._stream(), n, None)
        value = next(source)
        self._source = n + 1, source
        self._terms.append(value)
        count_up(len(self._terms), "terms computed")

    def terms(self, up_to: int) -> dict[Word, Value]:
        """The nonzero coefficients of the words of at most this length."""
        terms = self.exact_terms(up_to)
        if set(map(type, terms.values())) == {int}:
            return terms
        return {word: exported(c) for word, c in terms.items() if in_lowest_terms(c)}

    @overload
    def __getitem__(self, key: slice) -> list[Value]: ...
    @overload
    def __getitem__(self, key: int | WordLike) -> Value: ...
    def __getitem__(self, key: Any) -> Any:
        """The coefficient of a word. A stream also takes an index or a slice."""
        if not isinstance(key, slice | Integral):
            return exported(self.exact(self.alphabet.word(key)))
        self.alphabet.letter()
        start, stop = (key.start or 0, key.stop) if isinstance(key, slice) else (key, key)
        if stop is None or min(start, stop) < 0 or (isinstance(key, slice) and (key.step or 1) < 0):
            raise InputError(
                "a stream has no end: an index is 0 or more, and a slice has a stop and runs forward"
            )
        if isinstance(key, slice):
            return [exported(self.term(n)) for n in range(start, stop, key.step or 1)]
        return exported(self.far_term(int(key)))

    def __contains__(self, value: object) -> NoReturn:
        raise InputError("a stream has no end to search; write value in f[:n]")

    def _sympy_(self) -> NoReturn:
        from sympy import SympifyError

        raise SympifyError("a series is no SymPy expression; take its terms, or its generating_function")

    def __iter__(self) -> Iterator[Value]:
        self.alphabet.letter()
        return (exported(self.term(n)) for n in count())

    def written(self, notation: Notation) -> str:
        shown = (notation.scalar(self.term(n)) for n in range(8))
        return notation.brackets(", ".join((*shown, notation.dots)))

    def __repr__(self) -> str:
        try:
            return shortened(self.written(TEXT))
        except CoalgError as error:
            return f"<a series over {self.alphabet}: {error}>"

    def latex(self) -> str:
        return self.written(LATEX)
