"""Each product is closed on one side, for which it stands here.

Hadamard's is closed on the side of recurrences, Cauchy's on that of ordinary generating functions, and the
shuffle on that of exponential ones.
"""

from __future__ import annotations

from typing import Protocol

from bisim.theories.holonomic import shapes
from bisim.theories.stream_terms import streams_in
from coalg.runtime.work import Work
from coalg.series import Series, parts
from coalg.terms import Term, table
from products import Product, hadamard
from products.holonomic import Recurrence


class OtherSides(Protocol):
    """Where a reader turns for a part that belongs to another side."""

    def shape(self, f: Series) -> Term: ...

    def recurrences(self, f: Series) -> Work[list[Recurrence]]:
        """Those that are known, the one of least order last."""

    def guessed(self, f: Series) -> Work[list[Recurrence]]:
        """The same for an automaton or a function that closure does not reach."""


def side_of(f: Series, source: OtherSides) -> Product:
    """The product of all the products that the stream is a linear expression in, or else Hadamard's."""

    def linear_parts(g: Series) -> list[Series]:
        return streams_in(shape) if _is_linear(shape := source.shape(g)) else []

    sides: set[Product] = set()
    for shape in map(source.shape, parts([f], linear_parts)):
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
