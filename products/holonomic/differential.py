"""Between a recurrence and a differential equation of the generating function: θ is n, and x a delay."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import prod

from coalg.polynomials import Polynomial
from coalg.ratios import Ratio
from coalg.scalars import ZERO, Scalar
from products.holonomic.recurrence import INDEX, Indeterminate, N, Recurrence, degree_in, powers_of, shifted
from products.holonomic.rings import Relation, StreamSymbol, X

_ONE = Ratio.of(1)


def recurrence_of(equation: Relation) -> Recurrence:
    """The recurrence of the coefficients of any power series that solves an equation in θ."""
    operator = Polynomial.sum(p * N**k for k, p in enumerate(equation.coefficients))
    by_delay = powers_of(operator, Indeterminate.X)
    coefficients = [shifted(p, i) for i, p in enumerate(reversed(by_delay))]
    start = degree_in(equation.rest, Indeterminate.X) + 2 - len(by_delay) if equation.rest else 0
    return Recurrence(coefficients, max(0, start)).normalised()


def equation_of(recurrence: Recurrence, term: Callable[[int], Scalar]) -> Relation:
    """The equation in θ of Σ term(n)·xⁿ. Its right side makes up for the indices before the start."""
    order = recurrence.order
    operator = Polynomial.sum(
        X ** (order - i) * shifted(p, -i) for i, p in enumerate(recurrence.coefficients)
    )
    residuals = (
        recurrence.residual(lambda k: term(k) if k >= 0 else ZERO, n) for n in range(-order, recurrence.start)
    )
    return Relation(
        powers_of(operator, INDEX), Polynomial.sum(X**k * c for k, c in enumerate(residuals) if c)
    )


def solution_of(equation: Relation) -> Ratio:
    """A new symbol, which satisfies the equation. One of order 0 has a rational solution and needs none."""
    *lower, lead = equation.coefficients

    def last(symbols: list[Ratio]) -> Ratio:
        return Ratio.of(equation.rest - weighted(lower, symbols), lead)

    return companion(len(lower), last)


def weighted(coefficients: Sequence[Polynomial], symbols: Sequence[Ratio]) -> Polynomial:
    """The linear combination of the symbols with these coefficients."""
    return Polynomial.sum(p * s.top for p, s in zip(coefficients, symbols, strict=True))


def companion(order: int, last: Callable[[list[Ratio]], Ratio], rate: Ratio = _ONE) -> Ratio:
    """The first of so many symbols. The image of each is the rate times the next, or times `last` of all."""

    def symbol(k: int) -> StreamSymbol:
        return StreamSymbol.with_image(lambda: rate * (symbols[k + 1] if k + 1 < order else last(symbols)))

    symbols = [symbol(k).element for k in range(order)]
    return symbols[0] if order else last([])


def over_factorials(recurrence: Recurrence) -> Recurrence:
    """The recurrence of f(n)/n!, from that of f."""
    coefficients = [p * _rising(1, i) for i, p in enumerate(recurrence.coefficients)]
    return Recurrence(coefficients, recurrence.start).normalised()


def times_factorials(recurrence: Recurrence) -> Recurrence:
    """The recurrence of f(n)·n!, from that of f."""
    coefficients = [p * _rising(i + 1, recurrence.order) for i, p in enumerate(recurrence.coefficients)]
    return Recurrence(coefficients, recurrence.start).normalised()


def _rising(first: int, last: int) -> Polynomial:
    return prod((N + k for k in range(first, last + 1)), start=Polynomial.of(1))
