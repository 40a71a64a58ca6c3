"""Lazy operations that are defined by their coefficients."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import count

from coalg.alphabet import STREAM, Alphabet, AlphabetLike, WordLike
from coalg.errors import InputError
from coalg.origin import Origin
from coalg.scalars import ONE, ZERO, Scalar, scalar
from coalg.series import Series


class Stream(Series):
    """The stream n ↦ formula(n). The formula is asked once for each index, in order."""

    indexed = True

    def __init__(
        self, alphabet: Alphabet, formula: Callable[[int], Scalar], origin: Origin[Series] | None = None
    ) -> None:
        self._begin(alphabet)
        alphabet.letter()
        self.formula, self._origin = formula, origin

    @property
    def origin(self) -> Origin[Series] | None:
        return self._origin

    def _stream(self) -> Iterator[Scalar]:
        return map(self.formula, count())

    def _output(self) -> Scalar:
        return self.term(0)

    def _derivative(self, letter: str) -> Series:
        return Shifted(self, 1)


class Shifted(Stream):
    """A stream without its first terms."""

    def __init__(self, whole: Series, start: int) -> None:
        origin = Origin("derivative", (whole,), (whole.alphabet.letter(), start))
        super().__init__(whole.alphabet, lambda n: whole.term(start + n), origin)
        self.whole, self.start = whole, start

    def _derivative(self, letter: str) -> Series:
        return Shifted(self.whole, self.start + 1)


def stream(terms: Callable[[int], object] | Iterable[object], alphabet: AlphabetLike = STREAM) -> Series:
    """The stream of a function of the index, or of an iterable. After a finite one come zeros.

    >>> stream(lambda n: n * n)
    (0, 1, 4, 9, 16, 25, 36, 49, ...)
    """
    letters = Alphabet.of(alphabet)
    if isinstance(terms, list | tuple | range):
        values = [scalar(term) for term in terms]
        letters.letter()
        return Series.unfold(
            letters, 0, lambda n: values[n] if n < len(values) else 0, lambda n, _: min(n + 1, len(values))
        )
    if callable(terms):
        return Stream(letters, lambda n: scalar(terms(n)))
    if not isinstance(terms, Iterable):
        raise InputError(f"a stream is made from a function of the index or an iterable, not {terms!r}")
    source = iter(terms)
    taken: list[object] = []

    def formula(n: int) -> Scalar:
        while len(taken) <= n:
            taken.append(next(source, 0))
        return scalar(taken[n])

    return Stream(letters, formula)


def even(f: Series) -> Series:
    """(f₀, f₂, f₄, ...)"""
    return Stream(f.alphabet, lambda n: f.term(2 * n), Origin("even", (f,)))


def odd(f: Series) -> Series:
    """(f₁, f₃, f₅, ...)"""
    return Stream(f.alphabet, lambda n: f.term(2 * n + 1), Origin("odd", (f,)))


def subsequence(f: Series, step: int, start: int = 0) -> Series:
    """The stream n ↦ f(step·n + start)."""
    return Stream(
        f.alphabet, lambda n: f.far_term(step * n + start), Origin("subsequence", (f,), (step, start))
    )


def zip_streams(f: Series, g: Series) -> Series:
    """(f₀, g₀, f₁, g₁, ...)"""
    f.alphabet.require(g.alphabet)
    return Stream(f.alphabet, lambda n: (f, g)[n % 2].term(n // 2), Origin("zip", (f, g)))


def partial_sums(f: Series) -> Series:
    """(f₀, f₀ + f₁, f₀ + f₁ + f₂, ...)"""
    sums: Series = Stream(
        f.alphabet, lambda n: f.term(n) + (sums.term(n - 1) if n else ZERO), Origin("partial_sums", (f,))
    )
    return sums


def compose(f: Series, g: Series) -> Series:
    """The stream whose generating function is f(g(x)). The output of g must be 0."""
    f.alphabet.require(g.alphabet)
    if g.term(0):
        raise InputError("the inner stream of a composition must have the output 0")
    powers: dict[int, list[Scalar]] = {0: [ONE]}  # powers[n][k] is the term n of g^k.

    def formula(n: int) -> Scalar:
        if n:
            steps = [(g.term(j), powers[n - j]) for j in range(1, n + 1) if g.term(j)]
            powers[n] = [ZERO] + [
                sum((c * row[k] for c, row in steps if k < len(row)), ZERO) for k in range(n)
            ]
        return sum((c * f.term(k) for k, c in enumerate(powers[n]) if c), ZERO)

    return Stream(f.alphabet, formula, Origin("compose", (f, g)))


def substitute(f: Series, images: Mapping[str, WordLike]) -> Series:
    """The series w ↦ f(h(w)), where h writes a word of f's alphabet for each letter of the new one."""
    alphabet = Alphabet.of(list(images))
    words = {letter: f.alphabet.word(word) for letter, word in images.items()}

    def step(g: Series, letter: str) -> Series:
        for image in words[letter]:
            g = g.derivative(image)
        return g

    if f.indexed and len(f.alphabet) == 1:
        return Series.unfold(alphabet, 0, f.term, lambda n, letter: n + len(words[letter]))
    return Series.unfold(alphabet, f, lambda g: g.exact_output, step)
