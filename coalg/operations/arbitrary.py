"""An arbitrary series: its output is a fresh unknown, and its derivatives are fresh arbitrary series."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from typing import Any, NoReturn

from flint import fmpq

from coalg.alphabet import Alphabet, Word
from coalg.display import TEXT, Notation
from coalg.errors import Ambiguous
from coalg.polynomials import Polynomial
from coalg.scalars import ArbitraryNumber, Scalar, in_lowest_terms, reciprocal, scalar
from coalg.series import Series

_serials = count()


class Variable:
    """What is assumed of an arbitrary series: values that some coefficients have, or avoid.

    A commutative one is a sequence or a power series in several indices. Its words are kept sorted.
    """

    def __init__(
        self, name: str, alphabet: Alphabet, product: object = None, commutative: bool = False
    ) -> None:
        self.name, self.alphabet, self.product, self.serial = name, alphabet, product, next(_serials)
        self.commutative = commutative and len(alphabet) > 1
        self.fixed: dict[Word, Scalar] = {}
        self.avoided: dict[Word, fmpq] = {}
        self.series = Arbitrary(self, ())

    def ordered(self, word: Word) -> Word:
        """The one word that stands for all those that must have the same coefficient."""
        return tuple(sorted(word, key=self.alphabet.letters.index)) if self.commutative else word

    def coefficient(self, word: Word) -> Scalar:
        if (word := self.ordered(word)) in self.fixed:
            return self.fixed[word]
        return Polynomial.variable(Coefficient(self, word)) + self.avoided.get(word, 0)

    def written(self, word: Word, notation: Notation = TEXT) -> str:
        """Its derivative by a word."""
        text = notation.name(self.name)
        if len(self.alphabet) == 1:
            return text + "'" * len(word)
        for i, letter in enumerate(word):
            text = notation.derivative(letter, notation.brackets(text) if i else text)
        return text


class Coefficient(ArbitraryNumber):
    """A coefficient of an arbitrary series, less the value that it avoids. It is a parameter to all others.

    One that avoids a value has a reciprocal, which is a second parameter. See `cancelled`.
    """

    variable: Variable
    word: Word
    inverted: bool

    def __new__(cls, variable: Variable, word: Word, inverted: bool = False) -> Coefficient:
        series = variable.written(word)
        text = f"({series})(0)" if " " in series else f"{series}(0)"
        if avoided := variable.avoided.get(word):
            text = f"({TEXT.sum([(1, text), (-avoided, '')])})"
        self = super().__new__(cls, f"(1/{text})" if inverted else text)
        self.variable, self.word, self.inverted = variable, word, inverted
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Coefficient) and self.variable is other.variable and str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        return str, (self[:],)

    @property
    def opposite(self) -> Coefficient:
        return Coefficient(self.variable, self.word, not self.inverted)

    @staticmethod
    def exported(value: Polynomial) -> Sealed:
        return Sealed(value.variables, value.poly)


class Arbitrary(Series):
    """The derivative of a variable by a word."""

    def __init__(self, variable: Variable, word: Word) -> None:
        self._begin(variable.alphabet)
        self.variable, self.by, self.product = variable, variable.ordered(word), variable.product

    def _output(self) -> Scalar:
        return self.variable.coefficient(self.by)

    def _derivative(self, letter: str) -> Series:
        return Arbitrary(self.variable, (*self.by, letter))

    def written(self, notation: Notation) -> str:
        return self.variable.written(self.by, notation)


def coefficients_in(value: object) -> list[Coefficient]:
    return [v for v in value.used() if isinstance(v, Coefficient)] if isinstance(value, Polynomial) else []


def cancelled(value: Scalar) -> Scalar:
    """The normal form of a scalar: no monomial has both a coefficient and its reciprocal."""
    value = in_lowest_terms(value)
    if not any(v.inverted for v in coefficients_in(value)):
        return value
    terms = []
    for monomial, c in Polynomial.of(value).terms():
        powers = dict(monomial)
        for v in [v for v in powers if isinstance(v, Coefficient) and v.inverted and v.opposite in powers]:
            common = min(powers[v], powers[v.opposite])
            powers[v] -= common
            powers[v.opposite] -= common
        terms.append((tuple(powers.items()), c))
    return Polynomial.from_terms(terms).simplest()


def inverted(value: Scalar) -> Scalar | None:
    """The reciprocal of a scalar, if it is a product of things that are known not to be 0."""
    terms = Polynomial.of(cancelled(value)).terms()
    if len(terms) != 1:
        return None
    monomial, c = terms[0]
    if not all(isinstance(v, Coefficient) and v.word in v.variable.avoided for v, _ in monomial):
        return None
    return Polynomial.from_terms([(tuple((v.opposite, e) for v, e in monomial), 1 / c)]).simplest()


class Branching(Ambiguous):
    """A program has asked what the value of an arbitrary coefficient is."""


def _arithmetic(operator: Callable[[Any, Any], Any]) -> Callable[[Sealed, object], Any]:
    def method(self: Sealed, other: object) -> Any:
        if isinstance(other, Series):
            return NotImplemented
        return Coefficient.exported(Polynomial.of(cancelled(operator(self.simplest(), scalar(other)))))

    return method


def _refused(self: Sealed, *others: object) -> NoReturn:
    raise Branching(
        f"{TEXT.scalar(self)} stands for every number, so it can be added and multiplied, "
        "but not compared or converted"
    )


def _quotient(dividend: Scalar, divisor: Scalar) -> Scalar:
    factor = inverted(divisor) if coefficients_in(divisor) else reciprocal(divisor)
    if factor is None:
        raise Branching(f"the divisor {TEXT.scalar(divisor)} may be 0")
    return dividend * factor


class Sealed(Polynomial):
    """A coefficient of an arbitrary series, as a program sees it. No branch can depend on its value."""

    __slots__ = ()

    def simplest(self) -> Polynomial | fmpq:
        return Polynomial(self.variables, self.poly).simplest()

    __add__ = __radd__ = _arithmetic(lambda a, b: a + b)
    __mul__ = __rmul__ = _arithmetic(lambda a, b: a * b)
    __sub__ = _arithmetic(lambda a, b: a - b)
    __rsub__ = _arithmetic(lambda a, b: b - a)
    __truediv__ = _arithmetic(_quotient)
    __rtruediv__ = _arithmetic(lambda a, b: _quotient(b, a))

    def __neg__(self) -> Polynomial:
        return self * -1

    def __pow__(self, exponent: int) -> Polynomial:
        if not isinstance(exponent, int):
            _refused(self)
        base = self if exponent >= 0 else 1 / self
        return Coefficient.exported(Polynomial.of(base.simplest() ** abs(exponent)))

    __bool__ = __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __abs__ = __rpow__ = _refused
    __int__ = __index__ = __float__ = __mod__ = __rmod__ = __floordiv__ = __rfloordiv__ = _refused
    __hash__ = _refused

    def __repr__(self) -> str:
        return TEXT.scalar(self)
