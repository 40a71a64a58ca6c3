"""Linear forms in the indices, and their signs for all indices from some on."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import gcd
from typing import NamedTuple, TypeAlias

from bisim.formulas.core import Formula, Index, atoms, free, substituted
from bisim.formulas.ratios import common_denominator
from coalg.polynomials import Polynomial
from coalg.polynomials.roots import integer_roots
from coalg.scalars import ZERO, factored, is_parameter

Substitution: TypeAlias = Mapping[Index, Formula]


class Affine(NamedTuple):
    """A linear form: so many times each index, plus a constant."""

    slopes: Mapping[Index, int]
    constant: int

    def slope(self, n: Index) -> int:
        return self.slopes.get(n, 0)


class Outside(Exception):
    """The formula is outside what a method can represent. The message names the obstacle."""


class Cases(Exception):
    """The indices have to be split: the substitutions together reach every point of the region."""

    def __init__(self, cases: Sequence[Substitution]) -> None:
        self.cases = cases


def fractional_part(p: Formula) -> Formula:
    """The terms that have no index and no atom, less the whole part of the constant."""
    fixed = {monomial: c for monomial, c in p.terms() if all(is_parameter(v) for v, _ in monomial)}
    return Polynomial.from_terms(fixed.items()) - fixed.get((), ZERO).floor()


def affine(p: Formula) -> Affine | None:
    """The formula as a linear form with whole coefficients, if it is one."""
    slopes, constant = {}, 0
    for monomial, c in p.terms():
        match monomial:
            case () if c.q == 1:
                constant = int(c.p)
            case [(Index() as n, 1)] if c.q == 1:
                slopes[n] = int(c.p)
            case _:
                return None
    return Affine(slopes, constant)


class Region:
    """All points whose indices are at least their lows. The low of `index` rises whenever that helps."""

    def __init__(self, lows: Mapping[Index, int], index: Index | None = None) -> None:
        self.lows, self.index = dict(lows), index

    def holds(self, p: Formula) -> bool:
        """Whether p is a linear form that is not negative on the region, which may shrink to that end."""
        if (form := affine(p)) is None or any(c < 0 for c in form.slopes.values()):
            return False
        margin = form.constant + sum(c * self.lows[n] for n, c in form.slopes.items())
        if margin < 0 and self.index and self.index in form.slopes:
            self.lows[self.index] -= margin // form.slopes[self.index]
            return True
        return margin >= 0

    def sign(self, p: Formula) -> bool:
        """True if the linear form is never negative, and False if it always is."""
        if self.holds(p):
            return True
        if self.holds(-p - 1):
            return False
        form = affine(p)
        assert form
        up, down = ([n for n in self.lows if form.slope(n) * s > 0] for s in (1, -1))
        if up and down:  # Either index may be the greater.
            (u, a), (v, b) = ((n, n.variable - self.lows[n]) for n in (up[0], down[0]))
            raise Cases([{u: u.variable + b}, {v: v.variable + a + 1}])
        n = (up or down)[0]
        raise Cases([{n: Polynomial.of(self.lows[n])}, {n: n.variable + 1}])

    def require_whole_slopes(self, p: Formula) -> None:
        """If p is linear, ask for cases by the residues of the indices, in each of which its floor is so."""
        divisor = common_denominator(p)
        if (form := affine(p * divisor)) is None:
            return
        for n in self.lows:
            if (period := divisor // gcd(form.slope(n), divisor)) > 1:
                steps = (n.variable - self.lows[n]) * period + self.lows[n]
                raise Cases([{n: steps + r} for r in range(period)])

    def never_zero(self, p: Formula) -> bool:
        """Whether p has no atoms, and is at no point of the region the zero polynomial in the parameters."""
        if not p or atoms(p):
            return False
        if not free(p):
            return True
        if self.index and free(p) == {self.index}:
            return all(self.holds(self.index.variable - root - 1) for root in integer_roots(p, self.index))
        return all(any(map(self._has_no_zero, by_parameters(q))) for q, _ in factored(p)[1])

    def _has_no_zero(self, p: Formula) -> bool:
        if form := affine(p):
            common = gcd(*form.slopes.values())  # A whole zero needs this to divide the constant.
            return gcd(common, form.constant) != common or self.holds(p - 1) or self.holds(-p - 1)
        # Once the indices count from 0, a constant term and coefficients of one sign leave no zero.
        terms = dict(substituted(p, {n: n.variable + self.lows[n] for n in free(p)}).terms())
        return () in terms and len({c > 0 for c in terms.values()}) == 1


def by_parameters(p: Formula) -> Iterable[Formula]:
    """The coefficients of the monomials in the parameters. It vanishes where they all do."""
    return map(Polynomial.of, p.collect(v for v in p.used() if is_parameter(v)).values())
