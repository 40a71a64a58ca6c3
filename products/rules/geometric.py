"""Any bilinear product of streams, from its value on two geometric ones.

For f = (1, x, x², ...) and g = (1, y, y², ...), a term of f*g is a polynomial in x and y. By
bilinearity, the same term for any streams has fᵢ·gⱼ in place of xⁱyʲ.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count

from coalg.linear import RationalSeries
from coalg.polynomials import Polynomial
from coalg.scalars import ZERO, Scalar
from products.rules.kronecker import kronecker
from products.rules.product import Product


def geometric(letter: str, ratio: str) -> RationalSeries:
    """The ratio is a symbol, which its brackets keep apart from parameters."""
    return RationalSeries([1], {letter: [[Polynomial.variable(f"({ratio})")]]}, [1])


def bilinear_terms(
    product: Product, letter: str, f: Callable[[int], Scalar], g: Callable[[int], Scalar]
) -> Iterator[Scalar]:
    symbolic = kronecker(product, geometric(letter, "f"), geometric(letter, "g"))
    for n in count():
        weights = Polynomial.of(symbolic.term(n)).collect(["(f)", "(g)"])
        powers = ((dict(monomial), c) for monomial, c in weights.items())
        yield sum((c * a * g(e.get("(g)", 0)) for e, c in powers if (a := f(e.get("(f)", 0)))), ZERO)
