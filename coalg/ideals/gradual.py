"""An ideal that is completed only when a remainder is left, and only up to that remainder's degree.

What completion finds is a consequence of the generators that were given. So the loop need not
derive it, and a proof need not show it: each use of it is traced back to the given ones.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from attrs import frozen

from coalg.ideals.groebner import CompletedIdeal
from coalg.polynomials import Exponents, Poly, degree
from coalg.polynomials.primitives import multiplied
from coalg.runtime.work import Work


@frozen
class _Consequence:
    """The remainder of the S-polynomial of a pair, by the basis of that time."""

    pair: tuple[int, int]
    common: Exponents
    basis: tuple[int, ...]
    given: frozenset[int]  # The generators that it comes from in the end.


class GradualIdeal(CompletedIdeal):
    def __init__(self, divisors: Iterable[Poly] = (), solved: Mapping[int, Poly] | None = None) -> None:
        super().__init__(solved)
        self._waiting = sorted(divisors, key=degree, reverse=True)
        self._consequences: dict[int, _Consequence] = {}

    def add(self, remainder: Poly) -> Work[int]:
        return (yield from self._insert(remainder))

    def reduce(self, p: Poly) -> Work[tuple[Poly, list[int]]]:
        while self._waiting:  # A divisor that follows from those before it is left out.
            divisor = self._waiting.pop()
            yield from self._complete(degree(divisor))
            if rest := (yield from self._divide(divisor, self.basis, {})):
                yield from self._insert(divisor if rest.monomial(0) == divisor.monomial(0) else rest)
        remainder, used = yield from super().reduce(p)
        if remainder and (yield from self._complete(degree(remainder))):
            remainder, used = yield from super().reduce(p)
        return remainder, sorted(self._given(used))

    def cofactors(self, p: Poly, basis: tuple[int, ...]) -> Work[tuple[Poly, dict[int, Poly]]]:
        remainder, quotients = yield from super().cofactors(p, basis)
        for index, origin in reversed(self._consequences.items()):
            if factor := quotients.pop(index, None):
                (i, j), own = origin.pair, dict[int, Poly]()
                s_polynomial = self._s_polynomial(i, j, origin.common)
                rest = yield from self._divide(s_polynomial, origin.basis, own, summed=True)
                factor /= rest.leading_coefficient()
                parts = [(i, self._raised(i, origin.common)), (j, -self._raised(j, origin.common))]
                for k, q in (*parts, *((k, -q) for k, q in own.items())):
                    yield 5 + len(factor) * len(q) / 10
                    quotients[k] = multiplied(factor, q) + quotients.get(k, 0)
        return remainder, quotients

    def _given(self, indices: Iterable[int]) -> frozenset[int]:
        return frozenset().union(*(c.given if (c := self._consequences.get(i)) else (i,) for i in indices))

    def _complete(self, top: int) -> Work[bool]:
        """Reduce the pairs up to this degree, and say whether the basis grew."""
        before = len(self.generators)
        while found := self._next_pair(top):
            (pair, common), basis, quotients = found, self.basis, dict[int, Poly]()
            yield 40 + len(common)
            if rest := (yield from self._divide(self._s_polynomial(*pair, common), basis, quotients)):
                index = yield from self._insert(rest)
                given = self._given((*pair, *quotients))
                self._consequences[index] = _Consequence(pair, common, basis, given)
        return len(self.generators) > before
