"""An ideal as a list of divisors.

A remainder of 0 proves membership. A nonzero one proves nothing, but its leading monomial is new,
so by Dickson's lemma only finitely many can be added.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from coalg.estimates import composition_cost, weight
from coalg.polynomials import Poly, degree, support
from coalg.runtime.work import Work


class Ideal:
    """`solved` gives some variables as polynomials in the others. Those are substituted, not divided by."""

    def __init__(self, divisors: Iterable[Poly] = (), solved: Mapping[int, Poly] | None = None) -> None:
        self.solved = dict(solved or {})
        self.generators = [value.context().gen(i) - value for i, value in self.solved.items()]
        self.basis: tuple[int, ...] = ()  # The generators to divide by.
        for p in divisors:
            self.append(p)

    def append(self, p: Poly) -> int:
        self.generators.append(p / p.leading_coefficient())
        self.basis += (len(self.generators) - 1,)
        return self.basis[-1]

    def add(self, remainder: Poly) -> Work[int]:
        """Take in a nonzero remainder, and return its index."""
        yield weight(remainder)
        return self.append(remainder)

    def reduce(self, p: Poly) -> Work[tuple[Poly, list[int]]]:
        """The remainder, and the generators that it took."""
        occurring = set(support(p))
        used = [k for k, i in enumerate(self.solved) if i in occurring]
        if used:
            yield composition_cost(p, self.solved)
            p = p.compose(*(self.solved.get(i, x) for i, x in enumerate(p.context().gens())))
        quotients: dict[int, Poly] = {}
        remainder = yield from self._divide(p, self.basis, quotients)
        return remainder, used + sorted(quotients)

    def cofactors(self, p: Poly, basis: tuple[int, ...]) -> Work[tuple[Poly, dict[int, Poly]]]:
        """Repeat a reduction by an earlier basis, and keep the quotients."""
        quotients: dict[int, Poly] = {}
        for k, (i, value) in enumerate(self.solved.items()):
            rest = p.compose(*(value if j == i else x for j, x in enumerate(p.context().gens())))
            quotients[k], p = (p - rest) / self.generators[k], rest
        remainder = yield from self._divide(p, basis, quotients, summed=True)
        return remainder, quotients

    def _divide(
        self, p: Poly, basis: tuple[int, ...], quotients: dict[int, Poly], summed: bool = False
    ) -> Work[Poly]:
        """FLINT divides by one polynomial at a time, so go round until a whole turn changes nothing."""
        idle = turn = 0
        cost, pass_cost = 0.0, 3 + weight(p)
        while p and idle < len(basis):
            index = basis[turn % len(basis)]
            divisor = self.generators[index]
            idle, turn, cost = idle + 1, turn + 1, cost + 2
            if degree(divisor) <= degree(p):
                quotient, rest = divmod(p, divisor)
                cost += pass_cost
                if quotient:
                    p, idle, pass_cost = rest, 1, 3 + weight(rest)
                    quotients[index] = quotients.get(index, 0) + quotient if summed else quotient
                    cost += 10 + weight(quotient) * len(divisor) + weight(divisor) * len(quotient) + pass_cost
            if cost > 200:
                yield cost
                cost = 0
        yield cost
        return p
