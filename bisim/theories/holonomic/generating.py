"""Streams as polynomials in generating functions, over the rational functions of x.

Cauchy's product multiplies the ordinary ones, Σ f(n)·xⁿ, and the shuffle the exponential ones, Σ f(n)·xⁿ/n!.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import partial
from operator import mul

from bisim.theories.holonomic import shapes
from bisim.theories.holonomic.budgets import LONG_SHIFT
from bisim.theories.holonomic.sides import ClosureSide, OtherSides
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
    times_factorials,
)
from products.holonomic.rings import Derivations, NotHolonomic, StreamSymbol, X, is_tame, symbols_in
from products.rules.stream_products import taylor


class Generating(ClosureSide):
    """With `fractions`, a denominator may hold symbols. That serves a zero test, and gives no recurrence."""

    circular = "a stream is defined by a product with itself"

    def __init__(self, source: OtherSides, product: Product, fractions: bool = False) -> None:
        super().__init__(source)
        self.product, self.fractions = product, fractions
        self.ring, self.exponential = Derivations(), product is shuffle

    def recurrence(self, e: Ratio) -> Work[Recurrence]:
        relation = yield from self.ring.relation(e)
        yield 200 * sum(len(p.poly) for p in relation.coefficients)
        return times_factorials(recurrence_of(relation)) if self.exponential else recurrence_of(relation)

    def _read(self, f: Series) -> Work[Ratio]:
        shape = shapes.shape_of(f)
        operands = streams_in(shape)
        match shape.operator, shape.details:
            case table.SUM, _:
                parts = []
                for weight, g in weighted_streams(shape):
                    parts.append((yield from self.read(g)) * weight)
                yield 50 * sum(part.size for part in parts)
                return Ratio.sum(parts)
            case table.PRODUCT, (self.product,):
                return (yield from self._product(*operands))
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
        # Guess the generators one by one, so their products share symbols. But tan·cos needs the whole.
        with suppress(NotHolonomic):
            values: dict[Hashable, Ratio] = {}
            for g in generators_in(f.polynomial):
                values[g] = yield from self._tamed(f.sibling(g.variable))
            return evaluated_at(f.polynomial, values)
        with suppress(NotHolonomic):
            return self._atom(f, (yield from self.source.guessed(f)))
        return element  # Its generators may yet cancel.

    def _tamed(self, f: State) -> Work[Ratio]:
        element = yield from self._polynomial(f, f.polynomial)
        if (yield from is_tame(element)):
            return element
        return self._atom(f, (yield from self.source.guessed(f)))

    def _generator(self, f: State, g: Generator) -> Work[Ratio]:
        """The generator as a polynomial in x if it is one, and otherwise as a new symbol."""
        derivative, alone = g.derivatives[f.alphabet.letter()], f.sibling(g.variable)
        if g not in derivative.used() and alone.affine:
            recurrence = (yield from self.source.recurrences(alone.rational))[-1]
            if not recurrence.order:
                return self._head(alone, recurrence.start)
        return StreamSymbol(lambda: self._polynomial(f, derivative * X)).element
