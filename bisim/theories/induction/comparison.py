"""The terms of two sequences side by side, in the order of the sum of their indices."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import product
from math import prod
from typing import Any

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.formulas.core import atoms_in, value
from bisim.formulas.functions import Inverse
from bisim.formulas.ratios import divided, numerator, top_and_bottom
from bisim.formulas.series import indices_of, lows_in, needs_of, value_at
from bisim.formulas.terms import sources_in, word_at
from bisim.theories.laws.variables import arbitrary_in
from coalg.alphabet import Word
from coalg.domain import Domain
from coalg.errors import InputError, LimitReached
from coalg.operations.arbitrary import Arbitrary, Coefficient, Variable, coefficients_in
from coalg.polynomials import Polynomial
from coalg.ratios import Quotient, Ratio
from coalg.runtime.work import Work, announce, metered, report
from coalg.scalars import ZERO, Scalar, breaking, parameters_in, scalar, specialised

_AHEAD = 6  # So many terms beyond a counterexample exist at its values of the parameters.


class Comparison:
    def __init__(self, claim: Claim) -> None:
        left, right = claim.series
        self.claim, self.left, self.right, self.domain = claim, left, right, claim.domain
        self.lows = tuple(map(min, lows_in(left), lows_in(right)))
        starts = map(max, lows_in(left), lows_in(right))
        self.region = dict(zip(indices_of(left.alphabet), starts, strict=True))
        self.progress, self._total = "no difference so far", 0

    def run(self) -> Work[Finding | None]:
        """It goes on from where any other run has got to, and gives up at a term that it cannot compute."""
        while True:
            total = self._total
            for index in _points(self.lows, total):
                try:
                    values = yield from metered(partial(self._values, index))
                except LimitReached:
                    announce(0)  # If the time is up, it is up for all.
                    return None
                if values[0] + -values[1]:
                    return self._refuted(index, values)
            self._total = max(self._total, total + 1)
            if len(self.lows) == 1:
                self.progress = f"no difference in the first {self._total:,} terms"
            else:
                reach = sum(self.lows) + self._total
                self.progress = f"no difference at indices that add up to less than {reach:,}"
            report(self.progress, total)

    def _values(self, index: Sequence[int]) -> list[Quotient]:
        """The two terms at an index. In a domain they are reduced, so that equal terms look equal."""
        values = [value_at(f, index) for f in (self.left, self.right)]
        if not values[0] + -values[1]:
            return values
        if any(v.inverted for x in values for p in top_and_bottom(x) for v in coefficients_in(p)):
            raise LimitReached("a term of an arbitrary series may cancel against its reciprocal")
        if not self.domain:
            return values
        left, right = (_reduced(x, self.domain) for x in values)
        return [left, left if self.domain.is_zero(left - right) else right]

    def _refuted(self, index: Sequence[int], values: Sequence[Quotient]) -> Finding:
        """The parameters, and the terms of arbitrary sequences, get values at which the sides differ."""
        letters, word = self.left.alphabet.letters, word_at(self.left.alphabet, index)
        unknowns = [v for x in values for p in top_and_bottom(x) for v in coefficients_in(p)]
        variables = {*arbitrary_sequences(self.claim), *(v.variable for v in unknowns)}
        avoiding = (Polynomial.variable(Coefficient(v, w)) for v in variables for w in v.avoided)
        nonzero = prod(avoiding, start=numerator(values[0] + -values[1]))
        if not self.domain or self.domain.equations:
            nonzero = prod((p for p in self._divisors(index, values) if p.used()), start=nonzero)
        if not self.domain:
            point = breaking(scalar(nonzero), parameters_in(p for x in values for p in top_and_bottom(x)))
        elif self.domain.is_zero(nonzero):
            reason = "under the assumptions, the first terms that differ do so only where a divisor is 0"
            return Finding("unknown", "equal", reason=reason, final=True)
        elif not (point := self.domain.breaking(scalar(nonzero))) and nonzero.used():
            return Finding("refuted", "equal", (word,), tuple(map(scalar, values)), letters=letters)
        terms = {v: point.get(v, ZERO) for v in (*unknowns, *point) if isinstance(v, Coefficient)}
        chosen: Mapping[Any, Scalar] = point if any(isinstance(x, Ratio) for x in values) else terms
        sides = [scalar(divided(*(specialised(p, chosen) for p in top_and_bottom(x)))) for x in values]
        return Finding(
            "refuted",
            "equal",
            (word,),
            tuple(map(self.domain.reduced, sides) if self.domain else sides),
            {name: c for name, c in point.items() if name not in terms},
            letters=letters,
            exact_series={v.name: _chosen(v, terms) for v in sorted(variables, key=lambda v: v.serial)},
        )

    def _divisors(self, index: Sequence[int], values: Sequence[Quotient]) -> Iterator[Polynomial]:
        """Polynomials in the parameters that must not be 0, for the terms at this index to exist."""
        yield from (x.bottom for x in values if isinstance(x, Ratio))
        point = dict(zip(self.region, index, strict=True))
        formulas = [p for f in (self.left, self.right) for p in needs_of(f)]
        for atom in (atom for atom in atoms_in(formulas) if isinstance(atom, Inverse)):
            with suppress(InputError, LimitReached):
                if divisor := numerator(value(atom.arguments[0], point)):
                    yield divisor
        if not any(numerator(x).used() or isinstance(x, Ratio) for x in values):
            return
        for source in (s for s in sources_in(*formulas) if s.relation):
            with suppress(InputError, LimitReached):
                terms = (source.value([source.first + k]) for k in range(sum(index) + _AHEAD))
                yield from (x.bottom for x in terms if isinstance(x, Ratio))


def _points(lows: Sequence[int], total: int) -> Iterator[tuple[int, ...]]:
    """The indices whose distances from the lows add up to the total."""
    for steps in product(range(total + 1), repeat=len(lows) - 1):
        if sum(steps) <= total:
            yield tuple(low + k for low, k in zip(lows, (total - sum(steps), *steps), strict=True))


def arbitrary_sequences(claim: Claim) -> list[Variable]:
    """The arbitrary series in the hypotheses of a claim, and those whose terms its sides hold."""
    given = (source.series for f in claim.series for source in sources_in(*needs_of(f)))
    found = arbitrary_in(*(f for f in given if f is not None), *(f for pair in claim.given for f in pair))
    return [f.variable for f in found if isinstance(f, Arbitrary)]


def _chosen(variable: Variable, terms: Mapping[Coefficient, Scalar]) -> dict[Word, Scalar]:
    """Its terms that are not 0, in a counterexample. A term on which nothing depends is 0."""
    words = {*variable.fixed, *variable.avoided, *(v.word for v in terms if v.variable is variable)}
    found = {}
    for word in sorted(words, key=lambda word: (len(word), word)):
        c = variable.coefficient(word)
        if c := specialised(c, {v: terms.get(v, ZERO) for v in coefficients_in(c)}):
            found[word] = c
    return found


def _reduced(x: Quotient, domain: Domain) -> Scalar:
    top, bottom = top_and_bottom(x)
    if (inverse := domain.inverse(bottom) if bottom.used() else 1) is None:
        raise LimitReached("a divisor has no inverse under the assumptions")
    return domain.reduced(top * inverse)
