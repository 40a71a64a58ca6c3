"""Polynomials as a straight-line program, to evaluate them on jets and on power series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from operator import mod, mul
from typing import Any

from coalg.caching import cached_property
from coalg.fields import Field
from coalg.polynomials import Exponents, Poly, degree


def modulo(relations: Sequence[Any]) -> Callable[[Any, Any], Any]:
    """Multiplication of FLINT's polynomials, followed by the remainder by each relation in turn."""
    return lambda a, b: reduce(mod, relations, a * b)


class CircuitLayout:
    """The nodes are the variables, and then products of two earlier nodes: one for each monomial."""

    def __init__(self, polys: Sequence[Poly], size: int) -> None:
        self.polys = list(polys)
        self.products: list[tuple[int, int]] = []
        self._nodes = {(0,) * i + (1,) + (0,) * (size - i - 1): i for i in range(size)}
        rows = [[(tuple(map(int, m)), c) for m, c in p.terms()] for p in polys]
        monomials = {m for row in rows for m, _ in row if any(m)}
        for monomial in sorted(monomials, key=lambda m: (sum(m), m)):
            self.node(monomial)
        self.constants = [next((c for m, c in row if not any(m)), 0) for row in rows]
        self.sums = [[(c, self._nodes[m]) for m, c in row if any(m)] for row in rows]
        self.degrees = [max(column) for column in zip((0,) * size, *monomials, strict=True)]

    def node(self, monomial: Exponents) -> int:
        if monomial not in self._nodes:
            left = self._part(monomial)
            right = tuple(e - f for e, f in zip(monomial, left, strict=True))
            self.products.append((self.node(left), self.node(right)))
            self._nodes[monomial] = len(self._nodes)
        return self._nodes[monomial]

    def _part(self, monomial: Exponents) -> Exponents:
        """A divisor that is a node already, or else one that halves the work."""
        used = [i for i, e in enumerate(monomial) if e]
        for i in used:
            if (lower := (*monomial[:i], monomial[i] - 1, *monomial[i + 1 :])) in self._nodes:
                return lower
        if len(used) == 1:
            return tuple(e // 2 for e in monomial)
        return tuple(e * (i < used[len(used) // 2]) for i, e in enumerate(monomial))


class Circuit:
    """A layout, with its coefficients in a field."""

    def __init__(
        self, polys: Sequence[Poly], size: int, field: Field, layout: CircuitLayout | None = None
    ) -> None:
        layout = layout or CircuitLayout(polys, size)
        self.field, self._polys = field, polys
        self.products, self.degrees = layout.products, layout.degrees
        self.constants = [field.number(c) for c in layout.constants]
        self.sums = [[(field.number(c), i) for c, i in row] for row in layout.sums]
        self.cost = 3 + len(self.products) + sum(map(len, self.sums))
        self.degree = max([1, *map(degree, polys)])

    def __call__(self, point: Sequence[Any], multiply: Callable[[Any, Any], Any] = mul) -> list[Any]:
        nodes = list(point)
        for i, j in self.products:
            nodes.append(multiply(nodes[i], nodes[j]))
        return [
            sum([nodes[i] * c for c, i in row], k) for row, k in zip(self.sums, self.constants, strict=True)
        ]

    @cached_property
    def _native(self) -> list[Any]:
        return [self.field.polynomial(p) for p in self._polys]

    def at(self, point: Sequence[Any]) -> list[Any]:
        """The values at a point of numbers, which FLINT can compute faster."""
        if 4 * self.cost < len(point) * len(self.sums):  # FLINT reads the whole point for each polynomial.
            return self(point)
        return self.field.values(self._native, point)

    def bits(self, point: Sequence[Any]) -> int:
        """A bound on the size of the values, to refuse them before they are computed."""
        sizes = [self.field.bits([value]) for value in point]
        return min(self.degree * max(sizes, default=0), sum(map(mul, self.degrees, sizes)))
