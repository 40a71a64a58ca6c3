"""A series is an output, and a derivative for each letter.

Everything is lazy, and remembered once in `Series`. Each small subclass is one definition.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from itertools import count, islice
from numbers import Integral
from types import FunctionType, MethodType
from typing import Any, TypeVar, overload

from multipledispatch import Dispatcher

from coalg.alphabet import Alphabet, AlphabetLike, Word, WordLike
from coalg.display import LATEX, TEXT, Notation, Typeset, shortened
from coalg.errors import Ambiguous, CoalgError, InputError, NotProductive
from coalg.expressions.evaluation import reciprocal
from coalg.origin import Origin
from coalg.runtime.work import report
from coalg.scalars import ONE, ZERO, Scalar, Value, exported, scalar

T = TypeVar("T")

# These choose by the presentations of both operands. The lazy definitions below are the fallback.
add, times, divide = Dispatcher("add"), Dispatcher("times"), Dispatcher("divide")

FAR = 256  # A term this far beyond the known ones is worth a jump.

_CHOICES = "hadamard, shuffle, infiltration, cauchy or a Product of your own"


class Series(Typeset):
    """A function from words to numbers, given by its output and its derivatives.

    `derivative` maps a letter to a series, or to 0. It is called at most once for each letter,
    and only when needed. `output` may be a function without arguments, to put it off too.

    >>> ones = Series("ab", 1, lambda letter: ones)
    >>> (3 * ones - Series.word("ab", "ba"))["ba"]
    2
    """

    indexed = False  # Whether a stream has its own way to its terms, faster than by derivatives.

    def __init__(
        self, alphabet: AlphabetLike, output: object, derivative: Callable[[str], Any] | Mapping[str, Any]
    ) -> None:
        self._begin(Alphabet.of(alphabet))
        if not callable(derivative) and not isinstance(derivative, Mapping):
            raise InputError(
                "the derivative is a function from a letter to a series, such as lambda letter: f"
            )
        self._given = output if isinstance(output, FunctionType | MethodType) else scalar(output)
        self._step = derivative.get if isinstance(derivative, Mapping) else derivative

    def _begin(self, alphabet: Alphabet) -> None:
        self.alphabet = alphabet
        self._known: dict[Hashable, Any] = {}
        self._terms: list[Scalar] = []
        self._source: Iterator[Scalar] | None = None

    @staticmethod
    def unfold(
        alphabet: AlphabetLike, state: T, output: Callable[[T], object], step: Callable[[T, str], T]
    ) -> Series:
        """The behaviour of a state machine. Equal hashable states are one series."""
        letters = Alphabet.of(alphabet)
        seen: dict[Any, Series] = {}

        def behaviour(current: T) -> Series:
            series = Series(letters, lambda: output(current), lambda letter: behaviour(step(current, letter)))
            try:
                return seen.setdefault(current, series)
            except TypeError:
                return series

        return behaviour(state)

    @staticmethod
    def word(alphabet: AlphabetLike, word: WordLike) -> Series:
        """The series that is 1 on this word and 0 on all others."""
        letters = Alphabet.of(alphabet)
        return WordSeries(letters, letters.word(word))

    @staticmethod
    def from_terms(alphabet: AlphabetLike, terms: Mapping[Any, object]) -> Series:
        """A noncommutative polynomial, from its words and their coefficients."""
        letters = Alphabet.of(alphabet)
        return combination(letters, ((scalar(c), Series.word(letters, w)) for w, c in terms.items()))

    @staticmethod
    def zero(alphabet: AlphabetLike) -> Series:
        return Combination(Alphabet.of(alphabet), {})

    # What a subclass defines.

    def _output(self) -> Scalar:
        return scalar(self._given()) if callable(self._given) else self._given

    def _derivative(self, letter: str) -> Series:
        result = self._step(letter)
        if isinstance(result, int) and result == 0:
            return Series.zero(self.alphabet)
        if not isinstance(result, Series):
            raise InputError(f"the derivative by {letter!r} must be a series or 0, not {result!r}")
        self.alphabet.require(result.alphabet)
        return result

    def _right_derivative(self, letter: str) -> Series:
        return Series(
            self.alphabet,
            lambda: self.derivative(letter).exact_output,
            lambda other: self.derivative(other).right_derivative(letter),
        )

    def _stream(self) -> Iterator[Scalar]:
        """Take derivatives, until each summand of one knows its terms by itself."""
        rest = self
        parked: list[tuple[Scalar, Series, int]] = []
        for n in count():
            if any(f.indexed for _, f in rest.summands()):
                parked += [(c, f, n) for c, f in rest.summands() if f.indexed]
                rest = combination(self.alphabet, (s for s in rest.summands() if not s[1].indexed))
            yield rest.exact_output + sum(c * f.term(n - start) for c, f, start in parked)
            rest = rest.derivative()

    @property
    def origin(self) -> Origin[Series] | None:
        """The operation that made a lazy series, if that is known."""
        return None

    def summands(self) -> Iterable[tuple[Scalar, Series]]:
        return ((ONE, self),)

    def scaled(self, factor: Scalar) -> Series:
        return combination(self.alphabet, [(factor, self)])

    def unit(self) -> Series:
        """What the number 1 means beside this series."""
        raise Ambiguous(
            f"a number beside a series is a multiple of a product's unit, and this series has no product; "
            f"write shuffle.unit(f.alphabet), or the unit of {_CHOICES}"
        )

    # Outputs and derivatives.

    def remembered(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute once, and notice a computation that needs itself."""
        known = self._known.get(key)
        if known is _BUSY:
            raise NotProductive(
                "the definition is not productive: a coefficient depends on itself, or on a later one"
            )
        if known is None:
            self._known[key] = _BUSY
            try:
                known = compute()
            except RecursionError:
                raise NotProductive(
                    "the definition is not productive, or nests deeper than Python's recursion limit"
                ) from None
            finally:
                self._known[key] = known
        return known

    @property
    def exact_output(self) -> Scalar:
        return self.remembered(None, self._output)

    @property
    def output(self) -> Value:
        """The coefficient of the empty word."""
        return exported(self.exact_output)

    def derivative(self, letter: str | None = None) -> Series:
        """The series w ↦ f(letter w). A stream needs no letter."""
        checked = self.alphabet.letter(letter)
        return self.remembered(checked, lambda: self._derivative(checked))

    def right_derivative(self, letter: str | None = None) -> Series:
        """The series w ↦ f(w letter)."""
        checked = self.alphabet.letter(letter)
        if len(self.alphabet) == 1:
            return self.derivative()
        return self.remembered(("right", checked), lambda: self._right_derivative(checked))

    # Coefficients. The exact ones stay in FLINT's numbers, for other operations to use.

    def exact(self, word: Word) -> Scalar:
        if len(self.alphabet) == 1:
            return self.far_term(len(word))
        series = self
        for letter in word:
            series.exact_output  # noqa: B018  In this order, a recursive definition never recurses far.
            series = series.derivative(letter)
        return series.exact_output

    def term(self, n: int) -> Scalar:
        """A term of a stream. It keeps all earlier ones, so the next term is one more step."""
        while len(self._terms) <= n:
            self.remembered(("term",), self._advance)
        return self._terms[n]

    def far_term(self, n: int) -> Scalar:
        """One term of a stream, without the earlier ones where the presentation allows."""
        return self.term(n)

    def _advance(self) -> None:
        # An interrupted generator is dead, so it is put back only after it has given a term.
        source, self._source = self._source or islice(self._stream(), len(self._terms), None), None
        self._terms.append(next(source))
        self._source = source
        report(f"{len(self._terms):,} terms computed")

    def exact_terms(self, up_to: int) -> dict[Word, Scalar]:
        found: dict[Word, Scalar] = {}
        level: list[tuple[Word, Series]] = [((), self)]
        for length in range(up_to + 1):
            found.update((word, f.exact_output) for word, f in level if f.exact_output)
            report(f"words of up to {length} letters computed")
            children = (((*word, a), f.derivative(a)) for word, f in level for a in self.alphabet)
            if length == up_to or not (level := [(word, f) for word, f in children if f.summands()]):
                break
        return found

    def terms(self, up_to: int) -> dict[Word, Value]:
        """The nonzero coefficients of the words of at most this length."""
        terms = self.exact_terms(up_to)
        return (
            terms if set(map(type, terms.values())) == {int} else {w: exported(c) for w, c in terms.items()}
        )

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

    def __reduce__(self) -> tuple[Any, ...]:
        raise InputError("a lazy series is made of functions; only a finitely presented one can be pickled")

    def __iter__(self) -> Iterator[Value]:
        self.alphabet.letter()
        return (exported(self.term(n)) for n in count())

    # Operators.

    def like(self, other: object) -> Series:
        """A series over the same alphabet, or a number as that multiple of the unit."""
        if isinstance(other, Series):
            self.alphabet.require(other.alphabet)
            return other
        number = scalar(other)
        return self.unit().scaled(number) if number else self.scaled(ZERO)

    def __add__(self, other: object) -> Series:
        return add(self, self.like(other))

    def __sub__(self, other: object) -> Series:
        return self + -self.like(other)

    def __rsub__(self, other: object) -> Series:
        return -self + other

    def __neg__(self) -> Series:
        return self.scaled(-ONE)

    def __mul__(self, other: object) -> Series:
        return times(self, self.like(other)) if isinstance(other, Series) else self.scaled(scalar(other))

    def __truediv__(self, other: object) -> Series:
        if isinstance(other, Series):
            return divide(self, self.like(other))
        return self.scaled(reciprocal(scalar(other)))

    def __rtruediv__(self, other: object) -> Series:
        return divide(self.like(other), self)

    def __pow__(self, exponent: int) -> Series:
        return _no_shared_product(self, self)

    __radd__ = __add__
    __rmul__ = __mul__
    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        if self is other or other is None:
            return self is other
        raise Ambiguous("== cannot decide whether two series are equal; use bisim.equal(f, g)")

    # Printing.

    def written(self, notation: Notation) -> str:
        if len(self.alphabet) == 1:
            shown = (notation.scalar(self.term(n)) for n in range(8))
            return notation.brackets(", ".join((*shown, notation.dots)))
        length = next(n for n in (3, 2, 1) if n == 1 or len(self.alphabet) ** n <= 27)
        return f"{notation.words(self.exact_terms(length))} + {notation.dots}"

    def __repr__(self) -> str:
        try:
            return shortened(self.written(TEXT))
        except CoalgError as error:
            return f"<a series over {self.alphabet}: {error}>"

    def latex(self) -> str:
        return self.written(LATEX)


_BUSY = object()


def shared_key(*parts: Hashable) -> Hashable:
    """A key for a weak table. A frozenset keeps its hash, which FLINT's numbers cannot compute at exit."""
    return frozenset([parts])


class Combination(Series):
    """A linear combination. It is kept flat, so that its derivatives nest no deeper."""

    def __init__(self, alphabet: Alphabet, weights: dict[Series, Scalar]) -> None:
        self._begin(alphabet)
        self.weights = weights

    def summands(self) -> Iterable[tuple[Scalar, Series]]:
        return [(c, f) for f, c in self.weights.items()]

    def _output(self) -> Scalar:
        return sum((c * f.exact_output for f, c in self.weights.items()), ZERO)

    def _derivative(self, letter: str) -> Series:
        return combination(self.alphabet, ((c, f.derivative(letter)) for f, c in self.weights.items()))

    def _right_derivative(self, letter: str) -> Series:
        return combination(self.alphabet, ((c, f.right_derivative(letter)) for f, c in self.weights.items()))

    def written(self, notation: Notation) -> str:
        words = {f: f.letters[f.start :] for f in self.weights if isinstance(f, WordSeries)}
        if len(words) < len(self.weights):
            return super().written(notation)
        terms: dict[Word, Scalar] = {}
        for f, word in words.items():
            terms[word] = terms.get(word, ZERO) + self.weights[f]
        return notation.words({word: c for word, c in terms.items() if c})

    def __reduce__(self) -> tuple[Any, ...]:
        return Combination, (self.alphabet, self.weights)


def combination(alphabet: Alphabet, summands: Iterable[tuple[Scalar, Series]]) -> Series:
    weights: dict[Series, Scalar] = {}
    for factor, series in summands:
        for c, f in series.summands():
            weights[f] = weights.get(f, ZERO) + factor * c
    weights = {f: c for f, c in weights.items() if c}
    if len(weights) == 1 and next(iter(weights.values())) == 1:
        return next(iter(weights))
    return Combination(alphabet, weights)


class WordSeries(Series):
    """The word letters[start:]. Its derivatives share the letters, however many there are."""

    def __init__(self, alphabet: Alphabet, letters: Word, start: int = 0) -> None:
        self._begin(alphabet)
        self.letters, self.start = letters, start

    def _output(self) -> Scalar:
        return ONE if self.start == len(self.letters) else ZERO

    def _derivative(self, letter: str) -> Series:
        if self.letters[self.start : self.start + 1] == (letter,):
            return WordSeries(self.alphabet, self.letters, self.start + 1)
        return Series.zero(self.alphabet)

    def _right_derivative(self, letter: str) -> Series:
        word = self.letters[self.start :]
        return WordSeries(self.alphabet, word[:-1]) if word[-1:] == (letter,) else Series.zero(self.alphabet)

    def written(self, notation: Notation) -> str:
        return notation.word(self.letters[self.start :])

    def __reduce__(self) -> tuple[Any, ...]:
        return WordSeries, (self.alphabet, self.letters[self.start :])


@add.register(Series, Series)
def lazy_sum(f: Series, g: Series) -> Series:
    return combination(f.alphabet, [(ONE, f), (ONE, g)])


@times.register(Series, Series)
@divide.register(Series, Series)
def _no_shared_product(f: Series, g: Series) -> Series:
    raise Ambiguous(
        f"these series do not share a product, so *, / and ** have no one meaning; name {_CHOICES}, "
        "as in shuffle(f, g), shuffle.power(f, 3) or inverse(f, shuffle)"
    )
