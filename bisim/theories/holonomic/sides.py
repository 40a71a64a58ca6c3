"""The three sides on which closure works. A side is named by the product that it can multiply out.

Hadamard's product is closed on the side of recurrences, Cauchy's on that of ordinary generating functions,
and the shuffle on that of exponential ones.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Protocol

from bisim.theories.holonomic import shapes
from bisim.theories.holonomic.shapes import shape_of
from bisim.theories.stream_terms import streams_in
from coalg.polynomials import Polynomial
from coalg.ratios import Ratio, evaluated_at
from coalg.runtime.work import Work
from coalg.series import Series, parts
from coalg.terms import Term, table
from products import Product, State, hadamard
from products.automata.generator import Generator, generators_in
from products.holonomic import Recurrence
from products.holonomic.rings import NotHolonomic


class OtherSides(Protocol):
    """Where a side turns for a part that it cannot read itself."""

    def recurrences(self, f: Series) -> Work[list[Recurrence]]:
        """The known recurrences of the stream, the one of least order last."""

    def guessed(self, f: Series) -> Work[list[Recurrence]]:
        """The recurrences of an automaton or a function that closure does not reach."""


class ClosureSide:
    """It reads streams as elements: ratios of polynomials in symbols, which stand for simpler streams."""

    circular: str  # The reason to give up on a stream that is needed while it is being read.

    def __init__(self, source: OtherSides) -> None:
        self.source = source
        self._elements: dict[Hashable, Ratio | None] = {}

    def recurrence(self, e: Ratio) -> Work[Recurrence]:
        raise NotImplementedError

    def _read(self, f: Series) -> Work[Ratio]:
        raise NotImplementedError

    def _generator(self, f: State, g: Generator) -> Work[Ratio]:
        raise NotImplementedError

    def read(self, f: Series) -> Work[Ratio]:
        if f not in self._elements:
            self._elements[f] = None
            yield 100
            self._elements[f] = yield from self._read(f)
        if (element := self._elements[f]) is None:
            raise NotHolonomic(self.circular)
        return element

    def _product(self, f: Series, g: Series) -> Work[Ratio]:
        left, right = (yield from self.read(f)), (yield from self.read(g))
        yield left.size * right.size
        return left * right

    def _polynomial(self, f: State, p: Polynomial) -> Work[Ratio]:
        """The element of a polynomial in the generators of f."""
        values: dict[Hashable, Ratio] = {}
        for g in generators_in(p):
            values[g] = self._elements[g] = self._elements.get(g) or (yield from self._generator(f, g))
        yield 100 + 20 * len(p.poly)
        return evaluated_at(p, values)


def side_of(f: Series) -> Product:
    """If the stream is a linear expression in products of one kind, that product. Otherwise Hadamard's."""

    def linear_parts(g: Series) -> list[Series]:
        return streams_in(shape) if _is_linear(shape := shape_of(g)) else []

    sides: set[Product] = set()
    for shape in map(shape_of, parts([f], linear_parts)):
        if shape.operator in (table.PRODUCT, table.QUOTIENT, shapes.AUTOMATON):
            sides.add(shape.details[-1])
        elif not _is_linear(shape) and shape.operator not in (shapes.RATIONAL, shapes.RECURRENCE):
            sides.add(hadamard)
    return sides.pop() if len(sides) == 1 else hadamard


def _is_linear(shape: Term) -> bool:
    """Whether it is a sum or a shift, which every side has."""
    if shape.operator is table.SUBSEQUENCE:
        return shape.details[0] == 1
    return shape.operator in (table.SUM, shapes.DELAY)
