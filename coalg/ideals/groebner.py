"""Buchberger's algorithm, one generator at a time, with the criteria of Gebauer and Möller.

FLINT's own completion can neither pause nor take in a new generator, and the loop needs both.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache
from heapq import heappop, heappush
from math import inf
from operator import sub

from coalg.ideals.division import Ideal
from coalg.polynomials import Exponents, Poly, divides
from coalg.runtime.work import Work


class CompletedIdeal(Ideal):
    """Its basis is a Gröbner basis, so every member has the remainder 0."""

    def __init__(self, solved: Mapping[int, Poly] | None = None) -> None:
        super().__init__((), solved)
        # For each pair that is still to be reduced: the lcm of the two leading monomials, and its mask.
        self._pairs: dict[tuple[int, int], tuple[Exponents, int]] = {}
        self._queue: list[tuple[int, tuple[int, int]]] = []  # A heap of the pairs, by degree.
        self._small = True  # Whether all exponents are so small that each mask determines its monomial.

    def add(self, remainder: Poly) -> Work[int]:
        index = yield from self._insert(remainder)
        while found := self._next_pair():
            pair, common = found
            yield 40 + len(common)
            if rest := (yield from self._divide(self._s_polynomial(*pair, common), self.basis, {})):
                yield from self._insert(rest)
        return index

    @property
    def has_no_zeros(self) -> bool:
        """By the Nullstellensatz, that is so exactly if the ideal holds a nonzero constant."""
        return any(p.is_constant() for p in self.generators)

    def reduced_basis(self) -> Work[list[Poly]]:
        """The one Gröbner basis in which no leading monomial divides another term, the lowest first."""
        result = []
        for index in sorted(self.basis, key=lambda i: order(self._leads[i])):
            others = tuple(i for i in self.basis if i != index)
            result.append((yield from self._divide(self.generators[index], others, {})))
        return result

    def _next_pair(self, top: float = inf) -> tuple[tuple[int, int], Exponents] | None:
        """Take the pair of the lowest degree, with its lcm, unless that degree is above `top`."""
        while self._queue and self._queue[0][0] <= top:
            if (pair := heappop(self._queue)[1]) in self._pairs:
                return pair, self._pairs.pop(pair)[0]
        return None

    def _raised(self, index: int, monomial: Exponents) -> Poly:
        """The factor that makes this the generator's leading monomial."""
        return self.generators[index].context().term(exp_vec=tuple(map(sub, monomial, self._leads[index])))

    def _s_polynomial(self, i: int, j: int, common: Exponents) -> Poly:
        return self.generators[i] * self._raised(i, common) - self.generators[j] * self._raised(j, common)

    def _insert(self, p: Poly) -> Work[int]:
        """The masks alone compare monomials, unless an exponent is too large for them."""
        yield 50 + len(self.basis) * (1 + len(self.basis) / 100) + len(self._pairs) / 8
        others, index = self.basis, self.append(p)
        leads, masks = self._leads, self._masks
        lead, mask = leads[index], masks[index]
        self._small = small = self._small and sum(lead) == mask.bit_count()

        @cache
        def common(i: int) -> Exponents:
            return tuple(map(max, lead, leads[i]))

        def is_common(i: int, m: Exponents, own: int) -> bool:
            return mask | masks[i] == own and (small or common(i) == m)

        for pair, (m, own) in [item for item in self._pairs.items() if item[1][1] & mask == mask]:
            if (small or divides(lead, m)) and not any(is_common(i, m, own) for i in pair):
                del self._pairs[pair]
        joint = {i: mask | masks[i] for i in others}
        degrees = {i: joint[i].bit_count() if small else sum(common(i)) for i in others}
        kept: list[int] = []
        for i in sorted(others, key=lambda i: (degrees[i], bool(mask & masks[i]))):
            lacking = ~joint[i]
            for j in kept:
                if not joint[j] & lacking and (small or divides(common(j), common(i))):
                    break
            else:
                kept.append(i)
        for i in (i for i in kept if mask & masks[i]):  # Coprime leads leave no remainder.
            self._pairs[i, index] = common(i), joint[i]
            heappush(self._queue, (degrees[i], (i, index)))
        self.basis = (*(i for i in others if mask & ~masks[i] or not divides(lead, leads[i])), index)
        return index


def order(monomial: Exponents) -> tuple[int, ...]:
    """The key that sorts monomials as FLINT does, the lowest first."""
    return (sum(monomial), *(-e for e in reversed(monomial)))


def completed(polys: Iterable[Poly]) -> Work[CompletedIdeal]:
    ideal = CompletedIdeal()
    for p in polys:
        yield from ideal.include(p)
    return ideal
