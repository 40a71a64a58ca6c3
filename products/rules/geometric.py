"""Any bilinear product of streams, from its value on two geometric ones.

For f = (1, x, x², ...) and g = (1, y, y², ...), a term of f*g is a polynomial in x and y. By
bilinearity, the same term for any streams has fᵢ·gⱼ in place of xⁱyʲ.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count

from coalg.alphabet import Alphabet
from coalg.linear import RationalSeries
from coalg.operations.arbitrary import Coefficient, Variable
from coalg.polynomials import Polynomial
from coalg.scalars import ZERO, Scalar
from products.rules.kronecker import kronecker
from products.rules.product import Product


def geometric(alphabet: Alphabet, name: str) -> tuple[Coefficient, RationalSeries]:
    """An arbitrary number, which differs from every parameter, and the stream of its powers."""
    ratio = Coefficient(Variable(name, alphabet), ())
    return ratio, RationalSeries([1], {alphabet.letter(): [[Polynomial.variable(ratio)]]}, [1])


def bilinear_terms(
    product: Product, letter: str, f: Callable[[int], Scalar], g: Callable[[int], Scalar]
) -> Iterator[Scalar]:
    (x, left), (y, right) = (geometric(Alphabet((letter,)), name) for name in "xy")
    symbolic = kronecker(product, left, right)
    for n in count():
        weights = Polynomial.of(symbolic.term(n)).collect([x, y])
        powers = ((dict(monomial), c) for monomial, c in weights.items())
        yield sum((c * a * g(e.get(y, 0)) for e, c in powers if (a := f(e.get(x, 0)))), ZERO)
