"""The first linear dependency among vectors of polynomials, by elimination without fractions."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable
from typing import TypeAlias

from coalg.polynomials import Poly, height
from coalg.polynomials.primitives import gcd
from coalg.runtime.work import Work

Vector: TypeAlias = dict[Hashable, Poly]  # The nonzero entries.


def content(polys: Iterable[Poly]) -> Poly:
    """The greatest common divisor of at least one polynomial, with the shortest tried first."""
    common, *others = sorted(polys, key=len)
    for p in others:
        if common.is_constant():
            break
        if p % common:
            common = gcd(common, p)
    return common


def cost_of(factors: Collection[Poly], entries: Collection[Poly]) -> float:
    """The cost of multiplying the entries by such factors. Dense products are nearly linear."""
    length = max(map(len, factors), default=1)
    bits = max(map(height, factors), default=0)
    return sum(10 + (len(p) + length) * min(len(p), length, 40) * (0.1 + bits / 3000) for p in entries)


class Echelon:
    """Vectors come one by one. Each row carries, under the keys 0, 1, 2, ..., how it was made from them.

    The keys of a vector are tuples. Those in `idle` are never eliminated.
    """

    def __init__(self, idle: Collection[Hashable] = ()) -> None:
        self.idle = idle
        self.rows: list[tuple[Hashable, Vector]] = []

    def add(self, vector: Vector, one: Poly) -> Work[Vector | None]:
        """None if the vector is independent. Otherwise the dependency, with what it leaves at idle keys."""
        row = {**vector, len(self.rows): one}
        for pivot, known in self.rows:
            if pivot in row:
                yield cost_of((row[pivot], known[pivot]), (*row.values(), *known.values()))
                row = _cancelled(row, known, pivot)
        live = [key for key in row if isinstance(key, tuple) and key not in self.idle]
        if not live:
            return row
        self.rows.append((min(reversed(live), key=lambda key: len(row[key])), row))
        return None


def _cancelled(row: Vector, known: Vector, pivot: Hashable) -> Vector:
    common = gcd(row[pivot], known[pivot])
    mine, theirs = known[pivot] / common, row[pivot] / common
    lead = mine.leading_coefficient()
    mine, theirs = mine / lead, theirs / lead
    result = {key: p * mine for key, p in row.items() if key != pivot}
    for key, p in known.items():
        if key != pivot:
            result[key] = result[key] - p * theirs if key in result else -p * theirs
    result = {key: p for key, p in result.items() if p}
    common = content(result.values())
    return result if common.is_constant() else {key: p / common for key, p in result.items()}
