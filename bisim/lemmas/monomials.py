"""The monomials among which relations are sought."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import TypeAlias

from coalg.polynomials import Exponents
from coalg.runtime.work import Work

Factors: TypeAlias = tuple[int, ...]  # A monomial, as its variables with repetition, the last variable first.


def factors_of(exponents: Exponents) -> Factors:
    return tuple(i for i in reversed(range(len(exponents))) for _ in range(exponents[i]))


class Monomials:
    """All monomials up to a degree that no leading monomial of a known relation divides.

    If groups of variables are given, each monomial stays within one. The first `generators` variables
    occur between `least` and `most` times in all: without a unit, a monomial needs one of them.
    """

    def __init__(
        self,
        size: int,
        generators: int,
        least: int = 0,
        most: int | None = None,
        groups: Sequence[Collection[int]] = (),
    ) -> None:
        self.size, self.generators, self.least, self.most = size, generators, least, most
        self._groups = [frozenset(group) for group in groups or [range(size)]]
        self._levels: list[list[Factors]] = [[()]]  # By degree, and then in the order of the ring.

    @property
    def degree(self) -> int:
        return len(self._levels) - 1

    def __len__(self) -> int:
        return sum(map(len, self._levels))

    def grow(self) -> Work[None]:
        """No leading monomial divides a monomial if none divides those of one degree less in it."""
        lower, top = set(self._levels[-1]), []
        yield 10 + len(lower) * (
            3 + len(self._groups) / 2 + self.size * (1 + min(self.degree, self.size)) / 4
        )
        for m in lower:
            near = frozenset().union(*(group for group in self._groups if group.issuperset(m)))
            full = self.most is not None and self._in_generators(m) == self.most
            without = [m[:k] + m[k + 1 :] for k in range(len(m)) if not k or m[k] != m[k - 1]]
            for i in range(max(m[0] if m else 0, self.generators if full else 0), self.size):
                if i in near and all((i, *rest) in lower for rest in without):
                    top.append((i, *m))
        self._levels.append(sorted(top, reverse=True))

    def exclude(self, leads: Iterable[Exponents]) -> None:
        """Drop the leading monomials of relations, and their multiples."""
        dropped = set(map(factors_of, leads))
        for degree in range(min(map(len, dropped), default=self.degree + 1), self.degree + 1):
            level = self._levels[degree]
            if any(len(m) < degree for m in dropped):
                dropped.update(m for m in level if any(m[:k] + m[k + 1 :] in dropped for k in range(degree)))
            self._levels[degree] = [m for m in level if m not in dropped]

    def columns(self) -> list[Factors]:
        """The monomials, the highest first."""
        monomials = (m for level in reversed(self._levels) for m in reversed(level))
        return [m for m in monomials if not self.least or self._in_generators(m) >= self.least]

    def exponents(self, m: Factors) -> Exponents:
        return tuple(map(m.count, range(self.size)))

    def _in_generators(self, m: Factors) -> int:
        return sum(i < self.generators for i in m)
