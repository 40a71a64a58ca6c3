"""Buchberger's algorithm, one generator at a time, with the criteria of Gebauer and Möller.

FLINT's own completion can neither pause nor take in a new generator, and the loop needs both.
"""

from __future__ import annotations

from collections.abc import Iterable

from coalg.ideals.division import Ideal
from coalg.polynomials import Exponents, Poly, divides, leading
from coalg.runtime.work import Work


class CompletedIdeal(Ideal):
    """Its basis is a Gröbner basis, so every member has the remainder 0."""

    def __init__(self) -> None:
        super().__init__()
        self._leads: list[Exponents] = []
        self._pairs: dict[tuple[int, int], Exponents] = {}  # With the least common multiple of their leads.

    def add(self, remainder: Poly) -> Work[int]:
        index = yield from self._insert(remainder)
        while self._pairs:
            pair = min(self._pairs, key=lambda pair: (sum(self._pairs[pair]), pair))
            common = self._pairs.pop(pair)
            left, right = (self._lifted(i, common) for i in pair)
            yield 20 + len(self._pairs)
            rest, _ = yield from self.reduce(left - right)
            if rest:
                yield from self._insert(rest)
        return index

    def include(self, p: Poly) -> Work[bool]:
        """Add any polynomial, and say whether the ideal grew."""
        remainder, _ = yield from self.reduce(p)
        if remainder:
            yield from self.add(remainder)
        return bool(remainder)

    def reduced_basis(self) -> Work[list[Poly]]:
        """The one Gröbner basis in which no leading monomial divides another term, the lowest first."""
        result = []
        for index in sorted(self.basis, key=lambda i: order(self._leads[i])):
            others = tuple(i for i in self.basis if i != index)
            result.append((yield from self._divide(self.generators[index], others, {})))
        return result

    def _lifted(self, index: int, monomial: Exponents) -> Poly:
        p = self.generators[index]
        return p * p.context().term(
            exp_vec=tuple(a - b for a, b in zip(monomial, self._leads[index], strict=True))
        )

    def _insert(self, p: Poly) -> Work[int]:
        yield (10 + len(self.basis) ** 2 + 3 * len(self._pairs)) * (0.5 + p.context().nvars() / 20)
        leads, lead = self._leads, leading(p)
        common = [tuple(map(max, lead, other)) for other in leads]
        self._pairs = {
            (i, j): m
            for (i, j), m in self._pairs.items()
            if not divides(lead, m) or m in (common[i], common[j])
        }
        kept: list[int] = []
        coprime = {i for i in self.basis if sum(common[i]) == sum(lead) + sum(leads[i])}
        for i in sorted(self.basis, key=lambda i: (sum(common[i]), i not in coprime)):
            if not any(divides(common[j], common[i]) for j in kept):
                kept.append(i)
        self.basis = tuple(i for i in self.basis if not divides(lead, leads[i]))
        index = self.append(p)
        leads.append(lead)
        self._pairs.update({(i, index): common[i] for i in kept if i not in coprime})
        return index


def order(monomial: Exponents) -> tuple[int, ...]:
    """The key that sorts monomials as FLINT does, the lowest first."""
    return (sum(monomial), *(-e for e in reversed(monomial)))


def completed(polys: Iterable[Poly]) -> Work[CompletedIdeal]:
    ideal = CompletedIdeal()
    for p in polys:
        yield from ideal.include(p)
    return ideal
