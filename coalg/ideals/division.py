"""An ideal as a list of divisors.

A remainder of 0 proves membership. A nonzero one proves nothing, but its leading monomial is new,
so by Dickson's lemma only finitely many can be added.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from coalg.estimates import composition_cost, weight
from coalg.polynomials import Exponents, Poly, leading, product, support
from coalg.polynomials.primitives import Divisor, substituted
from coalg.runtime.work import Work

_UNARY = 6  # A mask tells exponents apart up to this one.
_MANY = 6  # With more divisors than this, it pays to choose one.


class Ideal:
    """`solved` gives some variables as polynomials in the others. Those are substituted, not divided by."""

    def __init__(self, divisors: Iterable[Poly] = (), solved: Mapping[int, Poly] | None = None) -> None:
        self.solved = dict(solved or {})
        self.generators = [value.context().gen(i) - value for i, value in self.solved.items()]
        self.basis: tuple[int, ...] = ()  # The generators to divide by.
        self._leads: dict[int, Exponents] = {}
        self._masks: dict[int, int] = {}
        self._divisors: dict[int, Divisor] = {}
        for p in divisors:
            self.append(p)

    def append(self, p: Poly) -> int:
        index = len(self.generators)
        self.generators.append(p / p.leading_coefficient())
        self._leads[index] = leading(p)
        self._masks[index] = _mask(self._leads[index])
        self._divisors[index] = Divisor(self.generators[index])
        self.basis += (index,)
        return index

    def add(self, remainder: Poly) -> Work[int]:
        """Take in a nonzero remainder, and return its index."""
        yield weight(remainder)
        return self.append(remainder)

    def include(self, p: Poly) -> Work[bool]:
        """Add any polynomial, and say whether it left a remainder."""
        remainder, _ = yield from self.reduce(p)
        if remainder:
            yield from self.add(remainder)
        return bool(remainder)

    def reduce(self, p: Poly) -> Work[tuple[Poly, list[int]]]:
        """The remainder, and the generators that it took."""
        occurring = set(support(p)) if self.solved else ()
        used = [k for k, i in enumerate(self.solved) if i in occurring]
        if used:
            yield composition_cost(p, self.solved)
            p = substituted(p, [self.solved.get(i, x) for i, x in enumerate(p.context().gens())])
        quotients: dict[int, Poly] = {}
        remainder = yield from self._divide(p, self.basis, quotients)
        return remainder, used + sorted(quotients)

    def cofactors(self, p: Poly, basis: tuple[int, ...]) -> Work[tuple[Poly, dict[int, Poly]]]:
        """Repeat a reduction by an earlier basis, and keep the quotients."""
        quotients: dict[int, Poly] = {}
        occurring = set(support(p)) if self.solved else ()
        for k, (i, value) in enumerate(self.solved.items()):
            if i in occurring:
                quotients[k], p = _by_horner(p, i, value)
        remainder = yield from self._divide(p, basis, quotients, summed=True)
        return remainder, quotients

    def _divide(
        self, p: Poly, basis: tuple[int, ...], quotients: dict[int, Poly], summed: bool = False
    ) -> Work[Poly]:
        """FLINT divides by one polynomial at a time.

        Among many divisors, take one for the leading term while there is one. Then go round until a
        whole turn changes nothing.
        """
        idle = turn = 0
        cost, pass_cost, masks = 0.0, 3 + weight(p), self._masks
        leader, length = len(basis) > _MANY, None
        lacking = None  # The complement of a mask that covers all the terms, or the first while `leader`.
        while p and idle < len(basis):
            if lacking is None:
                lacking = ~_mask(p.monomial(0) if leader else p.degrees())
            if leader:
                cost += len(basis) / 30
                index = next((i for i in basis if not masks[i] & lacking), None)
            else:
                index, idle, turn, cost = basis[turn % len(basis)], idle + 1, turn + 1, cost + 0.3
            if index is not None and not masks[index] & lacking:
                divisor = self.generators[index]
                quotient, rest, length = self._divisors[index].divide(p, length)
                cost += pass_cost
                if quotient:
                    p, idle, pass_cost, lacking = rest, int(not leader), 3 + weight(rest), None
                    quotients[index] = quotients.get(index, 0) + quotient if summed else quotient
                    cost += 15 + weight(quotient) * len(divisor) + weight(divisor) * len(quotient) + pass_cost
            if leader and lacking is not None:
                leader, lacking = False, None
            if cost > 200:
                yield cost
                cost = 0
        yield cost
        return p


def _by_horner(p: Poly, i: int, value: Poly) -> tuple[Poly, Poly]:
    """The quotient and the remainder of p by x − value, where x is variable i and the value is free of it."""
    x, coefficients = p.context().gen(i), []
    while p:
        p, c = divmod(p, x)
        coefficients.append(c)
    quotient = rest = p
    for c in reversed(coefficients):
        quotient, rest = quotient * x + rest, product(rest, value) + c
    return quotient, rest


def _mask(exponents: Iterable[int]) -> int:
    """Small exponents in unary. A multiple of a monomial has all the bits of its mask."""
    mask = 0
    for e in exponents:
        mask <<= _UNARY
        if e:
            mask |= (1 << min(int(e), _UNARY)) - 1
    return mask
