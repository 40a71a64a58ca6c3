"""Rational series are closed under every bilinear rule: a state of the product is a pair of states."""

from __future__ import annotations

from functools import cache
from math import prod
from typing import TypeAlias

from coalg.linear import RationalSeries, concatenate, minimise
from coalg.linear.operations import built
from coalg.linear.representation import Representation, Vector, combined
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

# A state of one of the two automata. None stands for the empty word.
Component: TypeAlias = tuple[Representation, int] | None
# A state of the product is the product of at most two components. The empty tuple is the empty word.
Pair: TypeAlias = tuple[Component, ...]


def kronecker(product: Product, f: RationalSeries, g: RationalSeries) -> RationalSeries:
    if all(product.rule(letter) == cauchy.rule(letter) for letter in f.alphabet):
        return concatenate(f, g)
    if f.dimension * g.dimension > _MANY_PAIRS:
        f, g = _smaller(f), _smaller(g)

    def single(representation: Representation, vector: Vector) -> Vector:
        return {((representation, i),): c for i, c in vector.items()}

    def pairs(left: Vector, right: Vector) -> Vector:
        return {(p, q): a * b for (p,), a in _components(left) for (q,), b in _components(right)}

    def output(state: Pair) -> Scalar:
        return prod((representation.final[i] for representation, i in filter(None, state)), start=ONE)

    def derived(factor: Component, letter: str) -> Vector:
        if factor is None:
            return {} if letter else {(): ONE}
        representation, i = factor
        return single(representation, representation.rows[letter][i] if letter else {i: ONE})

    def step(state: Pair, letter: str) -> Vector:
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
    def moving(factor: Component) -> set[str]:
        """The letters by which its derivative is not zero."""
        return {EPSILON, *(a for a in f.alphabet if factor and factor[0].rows[a][factor[1]])}

    simple = {letter: _simple_terms(product.rule(letter), letter) for letter in f.alphabet}
    start = pairs(single(f.representation, f.vector), single(g.representation, g.vector))
    return built(f.alphabet, start, step, output)


def _simple_terms(rule: Rule, letter: str) -> list[tuple[int, str, int, str, Scalar]] | None:
    """If the rule is a sum of products of leaves: the side and letter of either leaf, and the weight."""
    terms = []
    for c, term in summands(rule.term):
        plain = all(h.operator in (table.ARGUMENT, table.DERIVATIVE) for h in term.operands)
        if term.operator is not table.PRODUCT or not plain or any(by_terms(Polynomial.of(c))):
            return None
        terms.append((*factor_of(term.operands[0], letter), *factor_of(term.operands[1], letter), c))
    return terms


def _components(vector: Vector) -> list[tuple[Pair, Scalar]]:
    """Each state with its weight, as one component. In a bilinear rule, no factor is itself a product."""
    return [(state or (None,), c) for state, c in vector.items()]


def _smaller(f: RationalSeries) -> RationalSeries:
    """The least automaton, unless it saves too few states to make up for being dense."""
    if f.parameters or f.dimension > _FEW_STATES:
        return f
    least = minimise(f)
    return least if 3 * least.dimension <= 2 * f.dimension else f
