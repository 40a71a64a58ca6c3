"""Streams as polynomials in generating functions, over the rational functions of x.

Cauchy's product multiplies the ordinary ones, Σ f(n)·xⁿ, and the shuffle the exponential ones, Σ f(n)·xⁿ/n!.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial
from operator import mul

from bisim.theories.holonomic import shapes
from bisim.theories.holonomic.budgets import LONG_SHIFT
from bisim.theories.holonomic.sides import OtherSides
from bisim.theories.stream_terms import streams_in, weighted_streams
from coalg.polynomials import Polynomial
from coalg.ratios import Ratio, evaluated_at
from coalg.runtime.work import Work
from coalg.scalars import Scalar
from coalg.series import Series
from coalg.terms import table
from products import Product, State, shuffle
from products.automata.generator import Generator, generators_in
from products.holonomic import Recurrence
from products.holonomic.differential import (
    equation_of,
    over_factorials,
    recurrence_of,
    solution_of,
    taylor,
    times_factorials,
)
from products.holonomic.elements import NotHolonomic, StreamSymbol, symbols_in
from products.holonomic.rings import Derivations, X, is_tame


class Generating:
    """With `fractions`, a denominator may hold symbols. That serves a zero test, and gives no recurrence."""

    def __init__(self, source: OtherSides, product: Product, fractions: bool = False) -> None:
        self.source, self.product, self.fractions = source, product, fractions
        self.ring, self.exponential = Derivations(), product is shuffle
        self._elements: dict[Hashable, Ratio | None] = {}

    def recurrence(self, e: Ratio) -> Work[Recurrence]:
        relation = yield from self.ring.relation(e)
        yield 200 * sum(len(p.poly) for p in relation.coefficients)
        return times_factorials(recurrence_of(relation)) if self.exponential else recurrence_of(relation)

    def read(self, f: Series) -> Work[Ratio]:
        if f not in self._elements:
            self._elements[f] = None
            yield 100
            self._elements[f] = yield from self._read(f)
        if (element := self._elements[f]) is None:
            raise NotHolonomic("a stream is defined by a product with itself")
        return element

    def _read(self, f: Series) -> Work[Ratio]:
        shape = self.source.shape(f)
        operands = streams_in(shape)
        match shape.operator, shape.details:
            case table.SUM, _:
                parts = []
                for weight, g in weighted_streams(shape):
                    parts.append((yield from self.read(g)) * weight)
                yield 50 * sum(part.size for part in parts)
                return Ratio.sum(parts)
            case table.PRODUCT, (self.product,):
                left, right = (yield from self.read(operands[0])), (yield from self.read(operands[1]))
                yield left.size * right.size
                return left * right
            case table.QUOTIENT, (self.product,):
                divisor = yield from self.read(operands[1])
                if self.fractions or not symbols_in(divisor.top):
                    return (yield from self.read(operands[0])) / divisor
                return self._atom(f, (yield from self.source.guessed(f)))
            case table.SUBSEQUENCE, (1, int(offset)) if offset <= LONG_SHIFT:
                return (yield from self._derivative(operands[0], offset))
            case shapes.DELAY, (int(delay),) if delay <= LONG_SHIFT:
                return self._delayed(f, (yield from self.read(operands[0])), delay)
            case table.PARTIAL_SUMS, _ if not self.exponential:
                return (yield from self.read(operands[0])) / Ratio.of(1 - X)
            case shapes.AUTOMATON, (State() as state, self.product) if self.exponential:
                return (yield from self._state(state))
        return self._atom(f, (yield from self.source.recurrences(f)))

    def _coefficient(self, f: Series) -> Callable[[int], Scalar]:
        return taylor(f.term) if self.exponential else f.term

    def _head(self, f: Series, length: int) -> Ratio:
        return Ratio.of(Polynomial.sum(X**n * self._coefficient(f)(n) for n in range(length)))

    def _derivative(self, f: Series, times: int) -> Work[Ratio]:
        e = yield from self.read(f)
        if not self.exponential:
            return (e - self._head(f, times)) / Ratio.of(X**times)
        for _ in range(times):
            e = (yield from self.ring.step(e)) / Ratio.of(X)
        return e

    def _delayed(self, f: Series, e: Ratio, delay: int) -> Ratio:
        if not self.exponential:
            return self._head(f, delay) + e * X**delay
        for _ in range(delay):
            e = StreamSymbol.with_image(partial(mul, e, X)).element
        return e

    def _atom(self, f: Series, recurrences: list[Recurrence]) -> Ratio:
        """The degree of a recurrence is the order of its differential equation, so the least is chosen."""
        choices = map(over_factorials, recurrences) if self.exponential else recurrences
        recurrence = min(choices, key=lambda choice: (choice.degree, choice.order))
        term = self._coefficient(f)
        key = (recurrence.coefficients, tuple((k, term(k)) for k in recurrence.free))
        if (known := self._elements.get(key)) is None:
            known = self._elements[key] = solution_of(equation_of(recurrence, term))
        return known

    def _state(self, f: State) -> Work[Ratio]:
        element = yield from self._polynomial(f, f.polynomial)
        if (yield from is_tame(element)):
            return element
        # The generators one by one, as products of those share their symbols. But tan·cos needs the whole.
        values: dict[object, Ratio] = {}
        try:
            for g in generators_in(f.polynomial):
                values[g] = yield from self._tamed(f, g)
            return evaluated_at(f.polynomial, values)
        except NotHolonomic:
            pass
        try:
            return self._atom(f, (yield from self.source.guessed(f)))
        except NotHolonomic:
            return element  # Its generators may yet cancel.

    def _tamed(self, f: State, g: Generator) -> Work[Ratio]:
        element = yield from self._polynomial(f, g.variable)
        if (yield from is_tame(element)):
            return element
        alone = f.sibling(g.variable)
        return self._atom(alone, (yield from self.source.guessed(alone)))

    def _polynomial(self, f: State, p: Polynomial) -> Work[Ratio]:
        values: dict[object, Ratio] = {}
        for g in generators_in(p):
            values[g] = self._elements.get(g) or (yield from self._generator(f, g))
        yield 100 + 20 * len(p.poly)
        return evaluated_at(p, values)

    def _generator(self, f: State, g: Generator) -> Work[Ratio]:
        """A polynomial in x, if it is one. Otherwise a symbol."""
        derivative, alone = g.derivatives[f.alphabet.letter()], f.sibling(g.variable)
        element = StreamSymbol(lambda: self._polynomial(f, derivative * X)).element
        if g not in derivative.used() and alone.affine:
            recurrence = (yield from self.source.recurrences(alone.rational))[-1]
            if not recurrence.order:
                element = self._head(alone, recurrence.start)
        self._elements[g] = element
        return element
