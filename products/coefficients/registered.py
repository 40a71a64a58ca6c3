"""States and lazy products know their definitions only. Here they are handed the fast paths."""

from __future__ import annotations

from collections.abc import Iterator

from coalg.scalars import Scalar
from products.automata.state import State, evaluator
from products.coefficients.choice import Coefficients
from products.coefficients.stream_products import product_terms
from products.rules.geometric import bilinear_terms
from products.rules.lazy import LazyProduct, formula


@evaluator.register(State)
def _of_a_state(f: State) -> Coefficients:
    return Coefficients.of(f.structures, f.polynomial)


@formula.register(LazyProduct)
def _of_a_product(f: LazyProduct) -> Iterator[Scalar] | None:
    letter, factors = f.alphabet.letter(), (f.left.term, f.right.term)
    rule = f.product.rule(letter)
    structure = rule.structure(stream=True)
    if structure and (terms := product_terms(structure, *factors)):
        return terms
    return bilinear_terms(f.product, letter, *factors) if rule.bilinear else None
