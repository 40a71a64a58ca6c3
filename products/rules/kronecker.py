"""Rational series are closed under every bilinear rule: a state of the product is a pair of states."""

from __future__ import annotations

from typing import Any

from coalg.linear import RationalSeries, concatenate, minimise
from coalg.linear.operations import built
from coalg.linear.representation import Vector, combined
from coalg.scalars import ONE, Scalar
from products.rules.form import EMPTY_WORD
from products.rules.named import cauchy
from products.rules.product import Product

# Repeated products square the number of states. Minimising pays from about this many pairs, and
# is itself cubic in the states of a factor.
_MANY_PAIRS, _FEW_STATES = 200, 600


def kronecker(product: Product, f: RationalSeries, g: RationalSeries) -> RationalSeries:
    if all(product.rule(letter) == cauchy.rule(letter) for letter in f.alphabet):
        return concatenate(f, g)
    if f.dimension * g.dimension > _MANY_PAIRS:
        f, g = _smaller(f), _smaller(g)

    # A state is a tuple of factors, each a state of f or of g. The empty tuple is the empty word.
    def single(representation: Any, vector: Vector) -> Vector:
        return {((representation, i),): c for i, c in vector.items()}

    def pairs(left: Vector, right: Vector) -> Vector:
        return {(p, q): a * b for (p,), a in _single(left) for (q,), b in _single(right)}

    def output(state: tuple[Any, ...]) -> Scalar:
        result = ONE
        for representation, i in filter(None, state):
            result = result * representation.final[i]
        return result

    def step(state: tuple[Any, ...], letter: str) -> Vector:
        factors = dict(zip("fg", state, strict=False))

        def series(name: str) -> Vector:
            if name == EMPTY_WORD or not (factor := factors[name[0]]):
                return {} if name.endswith("'") else {(): ONE}
            representation, i = factor
            return single(representation, representation.rows[letter][i] if name.endswith("'") else {i: ONE})

        if len(state) < 2:
            return series("f'") if state else {}
        if product.rule(letter).strict and not series("f'") and not series("g'"):
            return {}
        return product.rule(letter).apply(series, lambda name: output((factors[name],)), pairs, combined)

    start = pairs(single(f.representation, f.vector), single(g.representation, g.vector))
    return built(f.alphabet, start, step, output)


def _single(vector: Vector) -> list[tuple[tuple[Any], Scalar]]:
    """As factors of a pair, where None is the empty word."""
    return [(state or (None,), c) for state, c in vector.items()]


def _smaller(f: RationalSeries) -> RationalSeries:
    """The least automaton, unless it saves too few states to make up for being dense."""
    if f.parameters or f.dimension > _FEW_STATES:
        return f
    least = minimise(f)
    return least if 3 * least.dimension <= 2 * f.dimension else f
