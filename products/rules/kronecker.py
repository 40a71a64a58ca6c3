"""Rational series are closed under every bilinear rule: a state of the product is a pair of states."""

from __future__ import annotations

from functools import cache
from typing import Any

from coalg.linear import RationalSeries, concatenate, minimise
from coalg.linear.operations import built
from coalg.linear.representation import Vector, combined
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, Scalar
from coalg.terms import Term, summands, table
from products.rules.form import EPSILON, factor_of
from products.rules.named import cauchy
from products.rules.product import Product
from products.rules.rule import Rule, by_terms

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

    def derived(factor: Any, letter: str) -> Vector:
        if factor is None:
            return {} if letter else {(): ONE}
        representation, i = factor
        return single(representation, representation.rows[letter][i] if letter else {i: ONE})

    def step(state: tuple[Any, ...], letter: str) -> Vector:
        if len(state) < 2:
            return derived(state[0], letter) if state else {}
        rule = product.rule(letter)
        if (terms := simple[letter]) is not None:
            live = list(map(moving, state))
            return combined(
                (c, pairs(derived(state[s], i), derived(state[t], j)))
                for s, i, t, j, c in terms
                if i in live[s] and j in live[t]
            )
        if rule.strict and not any(a in moving(h) for h in state for a in (letter, *rule.letters)):
            return {}

        def series(leaf: Term) -> Vector:
            if leaf.operator is table.WORD:
                return {(): ONE}
            side, by = factor_of(leaf, letter)
            return derived(state[side], by)

        return rule.apply(series, lambda side: output((state[side],)), pairs, combined)

    @cache
    def moving(factor: Any) -> set[str]:
        """The letters by which its derivative is not zero."""
        return {EPSILON, *(a for a in f.alphabet if factor and factor[0].rows[a][factor[1]])}

    simple = {letter: _simple_terms(product.rule(letter), letter) for letter in f.alphabet}
    start = pairs(single(f.representation, f.vector), single(g.representation, g.vector))
    return built(f.alphabet, start, step, output)


def _simple_terms(rule: Rule, letter: str) -> list[tuple[int, str, int, str, Scalar]] | None:
    """For a sum of plain products: the side and the letter of either factor, and the coefficient."""
    terms = []
    for c, term in summands(rule.term):
        plain = all(h.operator in (table.ARGUMENT, table.DERIVATIVE) for h in term.operands)
        if term.operator is not table.PRODUCT or not plain or any(by_terms(Polynomial.of(c))):
            return None
        terms.append((*factor_of(term.operands[0], letter), *factor_of(term.operands[1], letter), c))
    return terms


def _single(vector: Vector) -> list[tuple[tuple[Any], Scalar]]:
    """As factors of a pair, where None is the empty word."""
    return [(state or (None,), c) for state, c in vector.items()]


def _smaller(f: RationalSeries) -> RationalSeries:
    """The least automaton, unless it saves too few states to make up for being dense."""
    if f.parameters or f.dimension > _FEW_STATES:
        return f
    least = minimise(f)
    return least if 3 * least.dimension <= 2 * f.dimension else f
