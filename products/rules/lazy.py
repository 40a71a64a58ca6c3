"""The definition of a product, for any rule and any lazy series."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from coalg.alphabet import Alphabet
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Series, combination
from coalg.terms import Term, applied, table
from products.rules.form import factor_of
from products.rules.product import Product, multiply
from products.rules.stream_products import product_terms


class LazyProduct(Series):
    def __init__(self, product: Product, left: Series, right: Series) -> None:
        self._begin(left.alphabet)
        self.product, self.left, self.right = product, left, right

    def __reduce__(self) -> tuple[Any, ...]:
        return LazyProduct, (self.product, self.left, self.right)

    @property
    def expression(self) -> Term:
        return applied(table.PRODUCT, self.left, self.right, details=(self.product,))

    def relettered(self, alphabet: Alphabet) -> Series:
        like, product = Series.zero(alphabet).like, self.product.for_streams(self.alphabet.letter())
        return lazy_product(product, like(self.left), like(self.right))

    def _output(self) -> Scalar:
        # A zero on the left settles it, so that f = 1 + X*f is productive.
        return self.left.exact_output and self.left.exact_output * self.right.exact_output

    def _derivative(self, letter: str) -> Series:
        factors = self.left, self.right

        def series(leaf: Term) -> Series:
            if leaf.operator is table.WORD:
                return Series.word(self.alphabet, "")
            side, by = factor_of(leaf, letter)
            return factors[side].derivative(by) if by else factors[side]

        return self.product.rule(letter).apply(
            series,
            lambda side: factors[side].exact_output,
            partial(lazy_product, self.product),
            partial(combination, self.alphabet),
        )

    @property
    def indexed(self) -> bool:  # type: ignore[override]
        return len(self.alphabet) == 1 and self.remembered(
            ("indexed",), lambda: self._by_formula() is not None
        )

    def _by_formula(self) -> Iterator[Scalar] | None:
        return product_terms(self.product, self.alphabet.letter(), self.left.term, self.right.term)

    def _stream(self) -> Iterator[Scalar]:
        return self._by_formula() or super()._stream()


@multiply.register(Product, Series, Series)
def lazy_product(product: Product, f: Series, g: Series) -> Series:
    """Each pair of series has one product object, so a derivative never repeats a subterm."""
    factor: Scalar = ONE
    if product.bilinear(f.alphabet):
        (a, f), (b, g) = _without_scalar(f), _without_scalar(g)
        if not (factor := a * b):
            return Series.zero(f.alphabet)
    node = f.remembered((product, g), lambda: LazyProduct(product, f, g))
    return node if factor == 1 else node.scaled(factor)


def _without_scalar(f: Series) -> tuple[Scalar, Series]:
    first, *others = list(f.summands()) or [(ZERO, f)]
    return (ONE, f) if others else first
