"""The terms of a product of two streams, from the terms of the factors."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import count

from flint import fmpq

from coalg.alphabet import STREAM, Alphabet
from coalg.errors import NotProductive
from coalg.fields import EXACT
from coalg.scalars import ZERO, Scalar, factorial_of, scalar
from coalg.series import Series
from coalg.streams.binomial import binomial
from coalg.streams.relaxed import Factor, RelaxedProduct
from products.rules.geometric import bilinear_terms
from products.rules.product import Product
from products.rules.structure import Kind

Terms = Callable[[int], Scalar]


def product_terms(product: Product, letter: str, f: Terms, g: Terms) -> Iterator[Scalar] | None:
    """None if no formula serves the rule, so that only the definition is left."""
    rule = product.rule(letter)
    structure = rule.structure(stream=True)
    if structure and structure.kind is not Kind.DEGENERATE and isinstance(structure.scale, fmpq):
        return _lawful_terms(structure.kind, structure.shift, structure.scale, f, g)
    return bilinear_terms(product, letter, f, g) if rule.bilinear else None


def _lawful_terms(kind: Kind, shift: Scalar, scale: fmpq, f: Terms, g: Terms) -> Iterator[Scalar]:
    # In the powers of shift + scale·Δ, the product is Hadamard's, the shuffle or Cauchy's.
    left, right = (_transformed(h, shift, scale) for h in (f, g))
    terms: Iterator[Scalar]
    if kind is Kind.ENDOMORPHISM:
        terms = (_termwise(left(n), right(n)) for n in count())
    elif kind is Kind.CAUCHY:
        terms = _convolution(left, right)
    else:
        scaled = _convolution(taylor(left), taylor(right))
        terms = (term * factorial_of(n) for n, term in enumerate(scaled))
    return binomial(terms, shift * (-1 / scale), 1 / scale)


def _transformed(f: Terms, shift: Scalar, scale: fmpq) -> Terms:
    """The binomial transform. A term that failed can be asked for again."""
    if not shift and scale == 1:
        return f
    return _Transform(f, shift, scale).term


class _Transform(Series):
    def __init__(self, f: Terms, shift: Scalar, scale: fmpq) -> None:
        self._begin(Alphabet.of(STREAM))
        self.f, self.shift, self.scale = f, shift, scale

    def _stream(self) -> Iterator[Scalar]:
        return binomial(map(self.f, count()), self.shift, self.scale)


def _termwise(a: Scalar, b: Scalar) -> Scalar:
    EXACT.admit(sum(c.height_bits() for c in (a, b) if isinstance(c, fmpq)))
    return a * b


def taylor(term: Terms) -> Terms:
    """n ↦ term(n)/n!"""
    return lambda n: term(n) * fmpq(1, factorial_of(n))


def _convolution(f: Terms, g: Terms) -> Iterator[Scalar]:
    zeros = [0, 0]
    # Each leading zero of one factor delays the need for the other, so that f = 1 + f*f*X is productive.
    while (side := _next_zero(f, g, zeros)) is not None:
        zeros[side] += 1
        yield ZERO
    seen: tuple[list[Scalar], list[Scalar]] = ([], [])
    factors = Factor(EXACT), Factor(EXACT)
    product, numeric = RelaxedProduct(*factors), True
    for n in count():
        for source, start, terms in zip((f, g), zeros, seen, strict=True):
            terms.append(scalar(source(start + n)))
        if numeric := numeric and all(isinstance(terms[-1], fmpq) for terms in seen):
            for factor, terms in zip(factors, seen, strict=True):
                factor.append(terms[-1])
            yield product.next()
        else:
            yield sum((a * b for a, b in zip(seen[0], reversed(seen[1]), strict=True)), ZERO)


def _next_zero(f: Terms, g: Terms, zeros: Sequence[int]) -> int | None:
    """A factor that has one more leading zero. One that cannot tell yet leaves it to the other."""
    try:
        if not f(zeros[0]):
            return 0
    except NotProductive:
        if g(zeros[1]):
            raise
    return None if g(zeros[1]) else 1
