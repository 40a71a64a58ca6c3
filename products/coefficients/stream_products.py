"""The terms of a product of two streams, from the terms of the factors."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count

from flint import fmpq, fmpz

from coalg.fields import EXACT
from coalg.scalars import ZERO, Scalar, scalar
from products.coefficients.binomial import binomial
from products.coefficients.relaxed import Factor, RelaxedProduct
from products.rules.structure import Kind, Structure

Terms = Callable[[int], Scalar]


def product_terms(structure: Structure, f: Terms, g: Terms) -> Iterator[Scalar] | None:
    """None for a degenerate rule, and where the formula would divide by a parameter."""
    shift, scale = structure.shift, structure.scale
    if structure.kind is Kind.DEGENERATE or not isinstance(scale, fmpq):
        return None
    # In the powers of shift + scale·Δ, the product is Hadamard's, the shuffle or Cauchy's.
    left, right = (binomial(map(h, count()), shift, scale) for h in (f, g))
    terms: Iterator[Scalar]
    if structure.kind is Kind.ENDOMORPHISM:
        terms = (_termwise(a, b) for a, b in zip(left, right, strict=True))
    elif structure.kind is Kind.CAUCHY:
        terms = _convolution(left, right)
    else:
        scaled = (_by_factorials(h, -1) for h in (left, right))
        terms = _by_factorials(_convolution(*scaled), 1)
    return binomial(terms, shift * (-1 / scale), 1 / scale)


def _termwise(a: Scalar, b: Scalar) -> Scalar:
    EXACT.admit(sum(c.height_bits() for c in (a, b) if isinstance(c, fmpq)))
    return a * b


def _by_factorials(terms: Iterator[Scalar], exponent: int) -> Iterator[Scalar]:
    return (term * fmpq(fmpz.fac_ui(fmpz(n))) ** exponent for n, term in enumerate(terms))


def _convolution(f: Iterator[Scalar], g: Iterator[Scalar]) -> Iterator[Scalar]:
    seen: tuple[list[Scalar], list[Scalar]] = ([], [])
    for source, terms in zip((f, g), seen, strict=True):
        while not (term := next(source)):  # Each leading zero delays the need for the other factor.
            yield ZERO
        terms.append(scalar(term))
    factors = Factor(EXACT), Factor(EXACT)
    product, numeric = RelaxedProduct(*factors), True
    while True:
        if numeric := numeric and all(isinstance(terms[-1], fmpq) for terms in seen):
            for factor, terms in zip(factors, seen, strict=True):
                factor.append(terms[-1])
            yield product.next()
        else:
            yield sum((a * b for a, b in zip(seen[0], reversed(seen[1]), strict=True)), ZERO)
        for source, terms in zip((f, g), seen, strict=True):
            terms.append(scalar(next(source)))
