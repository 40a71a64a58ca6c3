"""Streams as polynomials under Hadamard's product, over the rational functions of n."""

from __future__ import annotations

from functools import partial
from itertools import pairwise
from math import comb

from flint import fmpq

from bisim.theories.holonomic import shapes
from bisim.theories.holonomic.budgets import LONG_SHIFT
from bisim.theories.holonomic.sides import ClosureSide, OtherSides, side_of
from bisim.theories.stream_terms import streams_in, weighted_streams
from coalg.polynomials import Polynomial
from coalg.ratios import Ratio
from coalg.runtime.work import Work
from coalg.scalars import Scalar
from coalg.series import Series, combination
from coalg.terms import table
from products import Product, State, hadamard
from products.automata.generator import Generator
from products.holonomic import INDEX, Holonomic, N, Recurrence, subsequence
from products.holonomic.differential import weighted
from products.holonomic.recurrence import shifted
from products.holonomic.rings import NotHolonomic, Shifts, StreamSymbol, is_tame, symbols_in


class Termwise(ClosureSide):
    """Each element equals its stream from the index `start` on, where no denominator vanishes."""

    circular = "a stream is defined by itself, with no delay"

    def __init__(self, source: OtherSides) -> None:
        super().__init__(source)
        self.ring, self.start = Shifts(), 0
        self._thinned: dict[tuple[StreamSymbol, int], StreamSymbol] = {}
        self._defined: list[StreamSymbol] = []

    def recurrence(self, e: Ratio) -> Work[Recurrence]:
        for symbol in self._defined:  # Even if it has cancelled, a definition has to be well founded.
            yield from symbol.image()
        relation = yield from self.ring.relation(e)
        return Recurrence(relation.coefficients, self.start).normalised()

    def _read(self, f: Series) -> Work[Ratio]:
        shape = shapes.shape_of(f)
        operands = streams_in(shape)
        match shape.operator, shape.details:
            case table.SUM, _:
                return (yield from self._sum(f, weighted_streams(shape)))
            case table.PRODUCT, (product,) if product is hadamard:
                return (yield from self._product(*operands))
            case shapes.RESCALED, (top, bottom, int(start)):
                self.start = max(self.start, start)
                return (yield from self.read(operands[0])) * Ratio.of(top, bottom)
            case table.SUBSEQUENCE, (int(step), int(offset)) if offset <= LONG_SHIFT:
                return self._thin((yield from self._later((yield from self.read(operands[0])), offset)), step)
            case table.SUBSEQUENCE, (int(step), int(offset)) if step > 1:
                return self._thin((yield from self.read(subsequence(operands[0], 1, offset))), step)
            case shapes.DELAY, (int(delay),) if delay <= LONG_SHIFT:
                return self.solution(Recurrence([0] * delay + [1]), operands[0])
            case table.PARTIAL_SUMS, _:
                return self.solution(Recurrence([-1, 1]), subsequence(operands[0], 1, 1))
            case shapes.RECURRENCE, (Holonomic() as stream,) if operands and not stream.recurrence.order:
                self.start = max(self.start, stream.recurrence.regular_from)
                return (yield from self.read(operands[0])) / Ratio.of(stream.recurrence.coefficients[0])
            case shapes.RECURRENCE, (Holonomic() as stream,) if operands:
                return self.solution(stream.recurrence, operands[0])
            case shapes.AUTOMATON, (State() as state, product) if product is hadamard:
                return (yield from self._state(state))
        return self._atom(f, (yield from self.source.recurrences(f))[-1])

    def _sum(self, f: Series, summands: list[tuple[Scalar, Series]]) -> Work[Ratio]:
        """Products that belong to another side are added there, where they may cancel."""
        groups: dict[Product, list[tuple[Scalar, Series]]] = {}
        for summand in summands:
            groups.setdefault(side_of(summand[1]), []).append(summand)
        parts = []
        for side, group in groups.items():
            if side is not hadamard and len(group) > 1:
                total = combination(f.alphabet, group)
                parts.append(self._atom(total, (yield from self.source.recurrences(total))[-1]))
            else:
                for weight, g in group:
                    parts.append((yield from self.read(g)) * weight)
        yield 50 * sum(part.size for part in parts)
        return Ratio.sum(parts)

    def _later(self, e: Ratio, steps: int) -> Work[Ratio]:
        for _ in range(steps):
            e = yield from self.ring.step(e)
        return e

    def _thin(self, e: Ratio, step: int) -> Ratio:
        """The element at step·n."""
        if step == 1:
            return e

        def symbol(s: StreamSymbol) -> StreamSymbol:
            def image() -> Work[Ratio]:
                return self._thin((yield from self._later(s.element, step)), step)

            return self._thinned.setdefault((s, step), StreamSymbol(image))

        return e.substitute({INDEX: N * step, **{s: symbol(s).element.top for s in symbols_in(e.top)}})

    def solution(self, recurrence: Recurrence, forcing: Series | None = None) -> Ratio:
        """New symbols for f(n), ..., f(n + order − 1). The forcing is read when the last one is shifted."""
        self.start = max(self.start, recurrence.regular_from)
        *lower, lead = recurrence.coefficients

        def last() -> Work[Ratio]:
            right = Ratio.of(0) if forcing is None else (yield from self.read(forcing))
            return (right - weighted(lower, symbols)) / lead

        if not lower:
            return Ratio.of(0)
        self._defined.append(StreamSymbol(last))
        symbols = [self._defined[-1].element]
        while len(symbols) < len(lower):
            symbols.insert(0, StreamSymbol.with_image(partial(Ratio.of, symbols[0])).element)
        return symbols[0]

    def _atom(self, f: Series, recurrence: Recurrence) -> Ratio:
        """Streams that agree from some index on share their symbols, which keeps dimensions low."""
        start = recurrence.regular_from
        self.start = max(self.start, start)
        window = tuple(f.far_term(start + i) for i in range(recurrence.order))
        if _is_difference_operator(recurrence):
            return Ratio.of(shifted(_interpolated(window), -start))
        key = (recurrence.coefficients, start, window)
        if (known := self._elements.get(key)) is None:
            known = self._elements[key] = self.solution(recurrence)
        return known

    def _state(self, f: State) -> Work[Ratio]:
        element = yield from self._polynomial(f, f.polynomial)
        if (yield from is_tame(element)):
            return element
        try:
            return self._atom(f, (yield from self.source.guessed(f))[-1])
        except NotHolonomic:
            return element  # Its generators may yet cancel.

    def _generator(self, f: State, g: Generator) -> Work[Ratio]:
        """The generator as a polynomial in n if it is one, and otherwise as a new symbol."""
        derivative, alone = g.derivatives[f.alphabet.letter()], f.sibling(g.variable)
        if g not in (derivative - g.variable).used() and alone.affine:
            recurrence = (yield from self.source.recurrences(alone.rational))[-1]
            if _is_difference_operator(recurrence):
                return self._atom(alone, recurrence)
        return StreamSymbol(lambda: self._polynomial(f, derivative)).element


def _is_difference_operator(recurrence: Recurrence) -> bool:
    """Whether it is a power of the difference f(n + 1) − f(n). Its solutions are the polynomials."""
    order, lead = recurrence.order, recurrence.coefficients[-1]
    signed = ((-1) ** (order - i) * comb(order, i) for i in range(order + 1))
    return all(p == lead * c for p, c in zip(recurrence.coefficients, signed, strict=True))


def _interpolated(values: tuple[Scalar, ...]) -> Polynomial:
    """Newton's polynomial through the values at 0, 1, 2, ..."""
    total, basis, differences = Polynomial.of(0), Polynomial.of(1), list(values)
    for k in range(len(values)):
        total, basis = total + basis * differences[0], basis * (N - k) * fmpq(1, k + 1)
        differences = [b - a for a, b in pairwise(differences)]
    return total
