"""Linear forms in the indices, and their signs for all indices from some on."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import gcd
from typing import TypeAlias

from flint import fmpq

from bisim.formulas.core import Formula, Index, atoms, free, substituted
from coalg.polynomials import Polynomial
from coalg.polynomials.roots import integer_roots
from coalg.scalars import factored, is_parameter

Affine: TypeAlias = tuple[Mapping[Index, int], int]  # So many times each index, plus a constant.
Substitution: TypeAlias = Mapping[Index, Formula]


class Outside(Exception):
    """No method here applies. The argument says to what."""


class Cases(Exception):
    """The indices have to be split: the substitutions together reach every point of the region."""

    def __init__(self, cases: Sequence[Substitution]) -> None:
        self.cases = cases


def split(p: Formula) -> tuple[Affine, Formula] | None:
    """A linear form with whole coefficients, and a rest in the parameters that is 0 or not whole."""
    slopes, constant, rest = {}, 0, []
    for monomial, c in p.terms():
        match monomial:
            case ():
                constant = int(c.floor())
                rest.append((monomial, c - constant))
            case [(Index() as n, 1)] if c.q == 1:
                slopes[n] = int(c.p)
            case _ if all(is_parameter(v) for v, _ in monomial):
                rest.append((monomial, c))
            case _:
                return None
    return (slopes, constant), Polynomial.from_terms([(m, c) for m, c in rest if c])


def affine(p: Formula) -> Affine | None:
    found = split(p)
    return found[0] if found and not found[1] else None


def slope(p: Formula, k: Index) -> int:
    """The coefficient of the index in a linear form."""
    found = split(p)
    assert found
    return found[0][0].get(k, 0)


def least(p: Formula, k: Index, low: Formula, high: Formula) -> Formula:
    """The least value of a linear form over a range that is not empty."""
    return substituted(p, {k: low if slope(p, k) > 0 else high})


class Region:
    """All points whose indices are at least their lows. The low of `index` rises whenever that helps."""

    def __init__(self, lows: Mapping[Index, int], index: Index | None = None) -> None:
        self.lows, self.index = dict(lows), index

    def holds(self, p: Formula) -> bool:
        """Whether p is a linear form that is not negative on the region, which may shrink to that end."""
        if (form := affine(p)) is None or any(c < 0 for c in form[0].values()):
            return False
        margin = form[1] + sum(c * self.lows[n] for n, c in form[0].items())
        if margin < 0 and self.index and self.index in form[0]:
            self.lows[self.index] -= margin // form[0][self.index]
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
        up, down = ([n for n in self.lows if form[0].get(n, 0) * s > 0] for s in (1, -1))
        if up and down:  # Either index may be the greater.
            (u, a), (v, b) = ((n, n.variable - self.lows[n]) for n in (up[0], down[0]))
            raise Cases([{u: u.variable + b}, {v: v.variable + a + 1}])
        n = (up or down)[0]
        raise Cases([{n: Polynomial.of(self.lows[n])}, {n: n.variable + 1}])

    def quotient(self, p: Formula, divisor: int) -> Formula:
        """The floor of a linear form over a positive number, once the indices are split into residues."""
        form = affine(p)
        assert form
        for n in self.lows:
            if (period := divisor // gcd(form[0].get(n, 0), divisor)) > 1:
                steps = (n.variable - self.lows[n]) * period + self.lows[n]
                raise Cases([{n: steps + r} for r in range(period)])
        return (p - form[1]) * fmpq(1, divisor) + form[1] // divisor

    def never_zero(self, p: Formula) -> bool:
        """Whether p has no atoms, and is at no point of the region the zero polynomial in the parameters."""
        if not p or atoms(p):
            return False
        if not free(p):
            return True
        if free(p) == {self.index}:
            assert self.index
            return all(self.holds(self.index.variable - root - 1) for root in integer_roots(p, self.index))
        return all(any(map(self._one_sign, by_parameters(q))) for q, _ in factored(p)[1])

    def _one_sign(self, p: Formula) -> bool:
        if form := affine(p):
            return not is_solvable(form) or self.holds(p - 1) or self.holds(-p - 1)
        return has_one_sign(substituted(p, {n: n.variable + self.lows[n] for n in free(p)}))


def by_parameters(p: Formula) -> Iterable[Formula]:
    """The coefficients of the monomials in the parameters. It vanishes where they all do."""
    return map(Polynomial.of, p.collect(v for v in p.used() if is_parameter(v)).values())


def is_solvable(form: Affine) -> bool:
    """Whether the form is 0 at some whole numbers."""
    common = gcd(*form[0].values())
    return form[1] % common == 0 if common else not form[1]


def has_one_sign(p: Formula) -> bool:
    """Whether its coefficients show that it is not 0 wherever no variable is negative."""
    terms = dict(p.terms())
    return () in terms and len({c > 0 for c in terms.values()}) == 1
