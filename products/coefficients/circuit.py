"""Polynomials as a straight-line program, to evaluate them on jets and on power series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import mul
from typing import Any

from coalg.caching import cached_property
from coalg.fields import Field
from coalg.polynomials import Exponents, Poly, degree


class Circuit:
    """The nodes are the variables, and then products of two earlier nodes: one for each monomial."""

    def __init__(self, polys: Sequence[Poly], size: int, field: Field) -> None:
        self.field, self._polys = field, polys
        self.products: list[tuple[int, int]] = []
        self._nodes = {tuple(int(i == j) for j in range(size)): i for i in range(size)}
        rows = [[(tuple(map(int, m)), field.number(c)) for m, c in p.terms()] for p in polys]
        for monomial in sorted({m for row in rows for m, _ in row if any(m)}, key=lambda m: (sum(m), m)):
            self.node(monomial)
        self.constants = [next((c for m, c in row if not any(m)), field.number(0)) for row in rows]
        self.sums = [[(c, self._nodes[m]) for m, c in row if any(m)] for row in rows]
        self.cost = 3 + len(self.products) + sum(map(len, self.sums))
        self.degree = max([1, *map(degree, polys)])
        self.degrees = [max((m[i] for row in rows for m, _ in row), default=0) for i in range(size)]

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
        """At a point of numbers, which FLINT evaluates faster."""
        if 4 * self.cost < len(point) * len(self.sums):  # FLINT reads the whole point for each polynomial.
            return self(point)
        return self.field.values(self._native, point)

    def bits(self, point: Sequence[Any]) -> int:
        """A bound on the size of the values, to refuse them before they are computed."""
        sizes = [self.field.bits([value]) for value in point]
        return min(self.degree * max(sizes, default=0), sum(map(mul, self.degrees, sizes)))
