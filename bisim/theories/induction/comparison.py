"""The terms of two sequences side by side, in the order of the sum of their indices."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from math import prod

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.formulas.core import all_atoms, atoms, free
from bisim.formulas.definitions import sources_in
from bisim.formulas.functions import Inverse
from bisim.formulas.ratios import UNIT, Quotient, Ratio, divided, parts
from bisim.formulas.series import formula_of, indices_of, lows_in, points, value_at
from coalg.domain import Domain
from coalg.errors import InputError, LimitReached
from coalg.runtime.work import Work, announce, metered, report
from coalg.scalars import Scalar, breaking, parameters_in, scalar, specialised

_AHEAD = 6  # So many terms beyond a counterexample exist at its values of the parameters.


class Comparison:
    def __init__(self, claim: Claim) -> None:
        left, right = claim.series
        self.left, self.right, self.domain = left, right, claim.domain
        self.lows = tuple(map(min, lows_in(left), lows_in(right)))
        self.region = dict(
            zip(indices_of(left.alphabet), map(max, lows_in(left), lows_in(right)), strict=True)
        )
        self.progress, self._total = "no difference so far", 0

    def run(self) -> Work[Finding | None]:
        """Several runs share their progress. It gives up on terms that are too large or have no remainder."""
        while True:
            total = self._total
            for index in points(self.lows, total):
                try:
                    values = yield from metered(partial(self._values, index))
                except LimitReached:
                    announce(0)  # If the time is up, it is up for all.
                    return None
                if values[0] + -values[1]:
                    return self._refuted(index, values)
            self._total = max(self._total, total + 1)
            reach = f"indices that add up to less than {sum(self.lows) + self._total:,}"
            self.progress = (
                f"no difference {f'at {reach}' if self.lows[1:] else f'in the first {self._total:,} terms'}"
            )
            report(self.progress, total)

    def _values(self, index: Sequence[int]) -> list[Quotient]:
        """In a domain, two fractions that differ are reduced."""
        values = [value_at(f, index) for f in (self.left, self.right)]
        if not self.domain or not values[0] + -values[1]:
            return values
        left, right = (_reduced(x, self.domain) for x in values)
        return [left, left if self.domain.is_zero(left - right) else right]

    def _refuted(self, index: Sequence[int], values: Sequence[Quotient]) -> Finding:
        """The parameters get values at which the terms exist and differ."""
        letters = self.left.alphabet.letters
        word = tuple(letter for letter, k in zip(letters, index, strict=True) for _ in range(k))
        if self.domain:
            left, right = map(scalar, values)
            point = self.domain.breaking(left - right)
            return Finding("refuted", "equal", (word,), (left, right), point, letters=letters)
        inverses = (
            a for f in (self.left, self.right) for a in all_atoms(formula_of(f)) if isinstance(a, Inverse)
        )
        divisors = [p for a in inverses if not free(p := a.arguments[0]) and not atoms(p)]
        symbolic = any(parts(x)[0].used() or isinstance(x, Ratio) for x in values)
        for source in (
            s for f in (self.left, self.right) for s in sources_in(formula_of(f)) if s.relation and symbolic
        ):
            with suppress(InputError, LimitReached):
                divisors += (parts(source.value([source.first + k]))[1] for k in range(sum(index) + _AHEAD))
        nonzero = prod((*divisors, *(parts(x)[1] for x in values)), start=parts(values[0] + -values[1])[0])
        point = breaking(scalar(UNIT * nonzero), parameters_in(p for x in values for p in parts(x)))
        if any(isinstance(x, Ratio) for x in values):
            values = [divided(*(specialised(p, point) for p in parts(x))) for x in values]
        return Finding("refuted", "equal", (word,), tuple(map(scalar, values)), point, letters=letters)


def _reduced(x: Quotient, domain: Domain) -> Scalar:
    top, bottom = parts(x)
    if (inverse := domain.inverse(bottom) if bottom.used() else 1) is None:
        raise LimitReached("a divisor has no inverse under the assumptions")
    return domain.reduced(top * inverse)
