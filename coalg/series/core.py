"""A series is an output, and a derivative for each letter.

Everything is lazy, and remembered once in `Series`. Each small subclass is one definition.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import count, islice
from types import FunctionType, MethodType
from typing import Any, TypeVar

from multipledispatch import Dispatcher

from coalg.alphabet import Alphabet, AlphabetLike, Word, WordLike
from coalg.display import Notation
from coalg.errors import Ambiguous, CoalgError, InputError
from coalg.provisos import Proviso
from coalg.runtime.limits import in_callers_process
from coalg.runtime.work import announce, capped, count_up
from coalg.scalars import ONE, ZERO, Scalar, Value, exported, in_lowest_terms, reciprocal, scalar
from coalg.series.memory import NotYetDefined
from coalg.series.terms import FAR, Readable
from coalg.terms import Term, applied, known, number, table

T = TypeVar("T")

# These choose by the presentations of both operands. The lazy definitions are the fallback.
add, times, divide = Dispatcher("add"), Dispatcher("times"), Dispatcher("divide")
raised, unit_beside = Dispatcher("raised"), Dispatcher("unit_beside")

_SHOWN_TERMS, _PRINTING = 24, 3e4  # The longest sum that is written whole, and the work of finding it.

CHOICES = "hadamard, shuffle, infiltration, cauchy or a Product of your own"


class Series(Readable):
    """A function from words to numbers, given by its output and its derivatives.

    `derivative` maps a letter to a series, or to 0. It is called at most once for each letter,
    and only when needed. `output` may be a function without arguments, to put it off too.

    >>> ones = Series("ab", 1, lambda letter: ones)
    >>> (3 * ones - Series.word("ab", "ba"))["ba"]
    2
    """

    indexed = False  # Whether a stream has its own way to its terms, faster than by derivatives.
    pairing = 0  # Of the two sides of a claim, the one with the higher number says how they meet.
    provisos: tuple[Proviso, ...] = ()  # Divisors in its definition that are not known never to be 0.

    def __init__(
        self, alphabet: AlphabetLike, output: object, derivative: Callable[[str], Any] | Mapping[str, Any]
    ) -> None:
        self._begin(Alphabet.of(alphabet))
        if not callable(derivative) and not isinstance(derivative, Mapping):
            raise InputError(
                "the derivative is a function from a letter to a series, such as lambda letter: f"
            )
        self._given = (
            in_callers_process(output) if isinstance(output, FunctionType | MethodType) else scalar(output)
        )
        self._step = derivative.get if isinstance(derivative, Mapping) else in_callers_process(derivative)

    def _begin(self, alphabet: Alphabet) -> None:
        self.alphabet = alphabet
        self._known = {}
        self._terms = []
        self._source = None

    @staticmethod
    def unfold(
        alphabet: AlphabetLike, state: T, output: Callable[[T], object], step: Callable[[T, str], T]
    ) -> Series:
        """The behaviour of a state machine. Equal hashable states are one series."""
        letters = Alphabet.of(alphabet)
        seen: dict[Any, Series] = {}
        output, step = in_callers_process(output), in_callers_process(step)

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
        return self.like(result)

    def _right_derivative(self, letter: str) -> Series:
        return RightDerivative(self, letter)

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
    def expression(self) -> Term:
        """Its term: the operator that made it, at the series just below it.

        A series that is finitely presented, or is made of the user's functions, is a leaf.
        """
        return known(self)

    @property
    def inputs(self) -> tuple[Series, ...]:
        """The series just below it, which are the leaves of its term."""
        if (term := self.expression).operator is table.KNOWN:
            return ()
        return tuple(operand.details[0] for operand in term.operands if operand.is_series)

    def summands(self) -> Iterable[tuple[Scalar, Series]]:
        return ((ONE, self),)

    def scaled(self, factor: Scalar) -> Series:
        return combination(self.alphabet, [(factor, self)])

    def unit(self) -> Series:
        """What the number 1 means beside this series."""
        return unit_beside(self)

    def plain(self) -> Series:
        """What operations and theories work on: for a solution of equations, the series underneath."""
        return self

    def paired(self, other: object) -> tuple[Series, Series]:
        """This series and the other, as the two sides of a claim."""
        return self.plain(), self.plain().like(other)

    def relettered(self, alphabet: Alphabet) -> Series:
        """The same stream, with another name for its letter."""
        return Relettered(alphabet, self)

    # Outputs and derivatives.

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
        try:
            return self.remembered(checked, lambda: self._derivative(checked))
        except NotYetDefined:
            return self.remembered(("postponed", checked), lambda: Postponed(self, checked))

    def right_derivative(self, letter: str | None = None) -> Series:
        """The series w ↦ f(w letter)."""
        checked = self.alphabet.letter(letter)
        if len(self.alphabet) == 1:
            return self.derivative()
        return self.remembered(("right", checked), lambda: self._right_derivative(checked))

    # Coefficients.

    def exact(self, word: Word) -> Scalar:
        if len(self.alphabet) == 1:
            return self.far_term(len(word))
        series = self
        for letter in word:
            series.exact_output  # noqa: B018  In this order, a recursive definition never recurses far.
            series = series.derivative(letter)
        return series.exact_output

    def exact_terms(self, up_to: int) -> dict[Word, Scalar]:
        found: dict[Word, Scalar] = {}
        level: list[tuple[Word, Series]] = [((), self)]
        for length in range(up_to + 1):
            found.update((word, f.exact_output) for word, f in level if f.exact_output)
            count_up(length, "letters in the longest words computed")
            children = (((*word, a), f.derivative(a)) for word, f in level for a in self.alphabet)
            if length == up_to or not (level := [(word, f) for word, f in children if f.summands()]):
                break
        return found

    def written(self, notation: Notation) -> str:
        """A short finite sum is written whole, and any other starts with its first terms that are not 0."""
        if len(self.alphabet) == 1:
            return super().written(notation)
        length = next(n for n in (3, 2, 1) if n == 1 or len(self.alphabet) ** n <= 27)
        first = {word: c for word, c in self.exact_terms(length).items() if in_lowest_terms(c)}
        found: dict[Word, Scalar] = {}
        with suppress(CoalgError):  # What lies beyond the first terms is no reason to hide those.
            if capped(partial(self._gather, found), _PRINTING)[0]:
                return notation.words(found)
        return f"{notation.words(first or dict(islice(found.items(), 8)))} + {notation.dots}"

    def _gather(self, found: dict[Word, Scalar]) -> bool:
        """Add the terms that are not 0, the shortest first, and tell whether those are all."""
        queue: deque[tuple[Word, Series]] = deque([((), self)])
        while queue and len(found) <= _SHOWN_TERMS:
            word, f = queue.popleft()
            announce(50 + len(word))
            if in_lowest_terms(f.exact_output):
                found[word] = f.exact_output
            queue += (((*word, a), g) for a in self.alphabet if (g := f.derivative(a)).summands())
        return not queue

    def __reduce__(self) -> tuple[Any, ...]:
        raise InputError("a lazy series is made of functions; only a finitely presented one can be pickled")

    # Operators.

    def like(self, other: object) -> Series:
        """A series over the same alphabet, or a number as that multiple of the unit."""
        if isinstance(other, Series):
            other = other.plain()
            if other.alphabet is self.alphabet or other.alphabet == self.alphabet:
                return other
            if len(self.alphabet) != 1 or len(other.alphabet) != 1:
                self.alphabet.require(other.alphabet)
            return other.remembered(self.alphabet, partial(other.relettered, self.alphabet))
        factor = scalar(other)
        return self.unit().scaled(factor) if factor else self.scaled(ZERO)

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
        return raised(self, exponent)

    __radd__ = __add__
    __rmul__ = __mul__
    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        if self is other or other is None:
            return self is other
        raise Ambiguous("== cannot decide whether two series are equal; use bisim.equal(f, g)")


class Combination(Series):
    """A linear combination. It is kept flat, so that its derivatives nest no deeper."""

    def __init__(self, alphabet: Alphabet, weights: dict[Series, Scalar]) -> None:
        self._begin(alphabet)
        self.weights = weights

    @property
    def expression(self) -> Term:
        multiples = [table.SCALE.of(number(c), known(f)) for f, c in self.weights.items()]
        return table.plus(*multiples) if multiples else table.ZERO.of()

    @property
    def inputs(self) -> tuple[Series, ...]:
        return tuple(self.weights)

    def summands(self) -> Iterable[tuple[Scalar, Series]]:
        return [(c, f) for f, c in self.weights.items()]

    def _output(self) -> Scalar:
        return sum((c * f.exact_output for f, c in self.weights.items()), ZERO)

    def _derivative(self, letter: str) -> Series:
        return combination(self.alphabet, ((c, f.derivative(letter)) for f, c in self.weights.items()))

    def _right_derivative(self, letter: str) -> Series:
        return combination(self.alphabet, ((c, f.right_derivative(letter)) for f, c in self.weights.items()))

    def far_term(self, n: int) -> Scalar:
        if n < len(self._terms) + FAR:
            return self.term(n)
        return sum((c * f.far_term(n) for f, c in self.weights.items()), ZERO)

    def relettered(self, alphabet: Alphabet) -> Series:
        zero = Series.zero(alphabet)
        return combination(alphabet, ((c, zero.like(f)) for f, c in self.weights.items()))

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

    @property
    def expression(self) -> Term:
        return table.WORD.of(details=(self.letters[self.start :],))

    def _output(self) -> Scalar:
        return ONE if self.start == len(self.letters) else ZERO

    def _derivative(self, letter: str) -> Series:
        if self.letters[self.start : self.start + 1] == (letter,):
            return WordSeries(self.alphabet, self.letters, self.start + 1)
        return Series.zero(self.alphabet)

    def _right_derivative(self, letter: str) -> Series:
        word = self.letters[self.start :]
        return WordSeries(self.alphabet, word[:-1]) if word[-1:] == (letter,) else Series.zero(self.alphabet)

    def relettered(self, alphabet: Alphabet) -> Series:
        return WordSeries(alphabet, alphabet.letters * (len(self.letters) - self.start))

    def written(self, notation: Notation) -> str:
        return notation.word(self.letters[self.start :])

    def __reduce__(self) -> tuple[Any, ...]:
        return WordSeries, (self.alphabet, self.letters[self.start :])


table.ZERO.implemented_by(Series.zero)
table.WORD.implemented_by(WordSeries)
table.RIGHT_DERIVATIVE.implemented_by(lambda f, letter: f.right_derivative(letter))


class RightDerivative(Series):
    """The series w ↦ whole(w letter). Derivatives from the left and from the right commute."""

    def __init__(self, whole: Series, letter: str) -> None:
        self._begin(whole.alphabet)
        self.whole, self.letter = whole, letter

    @property
    def expression(self) -> Term:
        return applied(table.RIGHT_DERIVATIVE, self.whole, details=(self.letter,))

    def _output(self) -> Scalar:
        return self.whole.derivative(self.letter).exact_output

    def _derivative(self, letter: str) -> Series:
        return self.whole.derivative(letter).right_derivative(self.letter)


class Postponed(Series):
    """A derivative that was taken in the equation of the series itself."""

    indexed = True

    def __init__(self, whole: Series, letter: str) -> None:
        self._begin(whole.alphabet)
        self.whole, self.letter = whole, letter

    @property
    def expression(self) -> Term:
        return applied(table.DERIVATIVE, self.whole, details=(self.letter, 1))

    def _taken(self) -> Series:
        return self.whole.remembered(self.letter, lambda: self.whole._derivative(self.letter))

    def _output(self) -> Scalar:
        return self.term(0) if len(self.alphabet) == 1 else self._taken().exact_output

    def _derivative(self, letter: str) -> Series:
        return self._taken().derivative(letter)

    def _stream(self) -> Iterator[Scalar]:
        return map(self.whole.term, count(1))


class Relettered(Series):
    """A lazy stream, with another name for its letter."""

    def __init__(self, alphabet: Alphabet, stream: Series) -> None:
        self._begin(alphabet)
        self.stream, self.indexed = stream, stream.indexed

    @property
    def expression(self) -> Term:
        return applied(table.SAME, self.stream)

    def _output(self) -> Scalar:
        return self.stream.exact_output

    def _derivative(self, letter: str) -> Series:
        return self.like(self.stream.derivative())

    def _stream(self) -> Iterator[Scalar]:
        return map(self.stream.term, count())

    def far_term(self, n: int) -> Scalar:
        return self.stream.far_term(n)

    def relettered(self, alphabet: Alphabet) -> Series:
        return Series.zero(alphabet).like(self.stream)

    def __reduce__(self) -> tuple[Any, ...]:
        return Relettered, (self.alphabet, self.stream)
