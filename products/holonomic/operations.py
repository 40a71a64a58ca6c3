"""Ways to write a holonomic stream, besides sums, products and the operations on all streams."""

from __future__ import annotations

from collections.abc import Iterator
from functools import singledispatch
from itertools import count

from coalg.alphabet import STREAM, Alphabet
from coalg.display import TEXT
from coalg.errors import InputError
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Series
from coalg.streams import Shifted
from products.holonomic.recurrence import Recurrence, divided, evaluator, natural_roots
from products.holonomic.stream import Holonomic, Indexed


@singledispatch
def as_holonomic(f: Series) -> Series | None:
    """The same stream, made of parts that the holonomic theory reads. A user's class registers here."""
    return None


def subsequence(f: Series, step: int, offset: int) -> Series:
    """n ↦ f(step·n + offset) for a step of 1 or more, and 0 where that index is negative."""
    if step < 1:
        raise InputError(f"the step of a subsequence is 1 or more, not {step}")
    if (step, offset) == (1, 0):
        return f
    return f.remembered(("subsequence", step, offset), lambda: Shifted(f, offset, step))


class Rescaled(Indexed):
    """n ↦ f(n)·numerator(n)/denominator(n) from the index start on, and 0 before it."""

    def __init__(self, f: Series, numerator: Polynomial, denominator: Polynomial, start: int) -> None:
        self._begin(f.alphabet)
        self.stream, self.numerator, self.denominator, self.start = f, numerator, denominator, start
        self._top, self._bottom = evaluator(numerator), evaluator(denominator)

    def __reduce__(self) -> tuple[object, ...]:
        return Rescaled, (self.stream, self.numerator, self.denominator, self.start)

    def _stream(self) -> Iterator[Scalar]:
        return (ZERO if n < self.start else self._scaled(self.stream.term(n), n) for n in count())

    def far_term(self, n: int) -> Scalar:
        return ZERO if n < self.start else self._scaled(self.stream.far_term(n), n)

    def _scaled(self, term: Scalar, n: int) -> Scalar:
        if (value := divided(term * self._top(n), self._bottom(n))) is None:
            raise InputError(
                f"the term at the index {n} would be divided by {TEXT.scalar(self._bottom(n))}, "
                "but a term has to be a polynomial in the parameters"
            )
        return value


def times_rational(f: Series, numerator: Scalar, denominator: Scalar = ONE, start: int = 0) -> Series:
    """The stream times a quotient of polynomials in N. The terms before start are 0, and may hide poles."""
    top, bottom = Polynomial.of(numerator), Polynomial.of(denominator)
    if poles := [n for n in (natural_roots(bottom) if bottom else [start]) if n >= start]:
        raise InputError(f"this divides by zero at the index {poles[0]}")
    return Rescaled(f, top, bottom, start)


def rational_function(
    numerator: Scalar, denominator: Scalar = ONE, start: int = 0, alphabet: Alphabet = STREAM
) -> Series:
    """The values of a quotient of polynomials in N.

    >>> from products.holonomic import N
    >>> rational_function(1, N, start=1)
    (0, 1, 1/2, 1/3, 1/4, 1/5, 1/6, 1/7, ...)
    """
    return times_rational(hypergeometric(ONE, alphabet=alphabet), numerator, denominator, start)


def hypergeometric(
    numerator: Scalar, denominator: Scalar = ONE, first: Scalar = ONE, alphabet: Alphabet = STREAM
) -> Holonomic:
    """The stream with this first term and f(n + 1)/f(n) = numerator(n)/denominator(n).

    >>> from products.holonomic import N
    >>> hypergeometric(N + 1)
    (1, 1, 2, 6, 24, 120, 720, 5040, ...)
    """
    return Holonomic(Recurrence([-numerator, denominator]), [first], alphabet)
