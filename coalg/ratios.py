"""Quotients of polynomials, in lowest terms."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from math import prod
from typing import TypeAlias

from attrs import frozen
from flint import fmpq

from coalg.polynomials import Polynomial, height, ring
from coalg.polynomials.primitives import gcd
from coalg.runtime.work import announce

UNIT = Polynomial.of(1)


@frozen
class Ratio:
    """The two parts share no factor, and the bottom has the leading coefficient 1."""

    top: Polynomial
    bottom: Polynomial = UNIT

    @staticmethod
    def of(top: Quotient | int, bottom: Polynomial | fmpq | int = 1) -> Ratio:
        """The bottom is not 0."""
        if isinstance(top, Ratio):
            return top if bottom == 1 else Ratio.of(top.top, top.bottom * bottom)
        p, q = _cofactors(Polynomial.of(top), Polynomial.of(bottom))
        lead = q.poly.leading_coefficient()
        return Ratio(p, q) if lead == 1 else Ratio(p * (1 / lead), q * (1 / lead))

    @staticmethod
    def sum(summands: Iterable[Ratio]) -> Ratio:
        top, bottom = Polynomial.of(0), UNIT
        for summand in summands:
            mine, theirs = _cofactors(bottom, summand.bottom) if bottom.used() else (bottom, summand.bottom)
            top, bottom = top * theirs + summand.top * mine, bottom * theirs
        return Ratio.of(top.trimmed(), bottom)

    def __add__(self, other: Quotient) -> Ratio:
        return Ratio.sum((self, Ratio.of(other)))

    def __neg__(self) -> Ratio:
        return Ratio(-self.top, self.bottom)

    def __sub__(self, other: Quotient) -> Ratio:
        return self + -other

    def __mul__(self, other: Quotient | int) -> Ratio:
        other = Ratio.of(other)
        return Ratio.of(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: Quotient) -> Ratio:
        other = Ratio.of(other)
        return Ratio.of(self.top * other.bottom, self.bottom * other.top)

    def __pow__(self, exponent: int) -> Ratio:
        return Ratio(self.top**exponent, self.bottom**exponent)

    def __bool__(self) -> bool:
        return bool(self.top)

    __radd__ = __add__
    __rmul__ = __mul__

    def substitute(self, values: Mapping[object, Polynomial]) -> Ratio:
        return Ratio.of(self.top.substitute(values), self.bottom.substitute(values))

    def simplest(self) -> Quotient:
        """A polynomial or a number, if it is one."""
        return self if self.bottom.used() else self.top.simplest()

    @property
    def size(self) -> int:
        return len(self.top.poly) + len(self.bottom.poly)


Quotient: TypeAlias = fmpq | Polynomial | Ratio


def _cofactors(p: Polynomial, q: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Both without their greatest common divisor."""
    if not q.used():
        return p, q
    variables = tuple(dict.fromkeys(p.used() + q.used()))
    a, b = p.over(variables), q.over(variables)
    announce(30 + (len(a) + len(b)) * min(len(b), 200) * (0.2 + height(a) / 500))
    common = gcd(a, b)
    return Polynomial(variables, a / common).trimmed(), Polynomial(variables, b / common).trimmed()


def evaluated_at(p: Polynomial, images: Mapping[Hashable, Quotient]) -> Ratio:
    """With quotients in the place of some variables."""
    p = p.trimmed()
    tops: dict[Hashable, Polynomial | fmpq] = {}
    groups: dict[Polynomial, list[int]] = {}  # The variables whose images have this bottom.
    for i, v in enumerate(p.variables):
        if (image := images.get(v)) is not None:
            tops[v] = image.top if isinstance(image, Ratio) else image
        if isinstance(image, Ratio) and image.bottom.used():
            groups.setdefault(image.bottom, []).append(i)
    if not groups:
        return Ratio(p.substitute(tops))
    # Each bottom gets a variable of its own, which makes p homogeneous in the tops above it.
    rows = [(m, [sum(m[i] for i in group) for group in groups.values()], c) for m, c in p.poly.terms()]
    degrees = [max(column) for column in zip(*(row[1] for row in rows), strict=True)]
    terms = {(*m, *(d - e for d, e in zip(degrees, used, strict=True))): c for m, used, c in rows}
    variables = (*p.variables, *range(len(groups)))
    top = Polynomial(variables, ring(len(variables)).from_dict(terms))
    bottom = prod((q ** int(d) for q, d in zip(groups, degrees, strict=True)), start=UNIT)
    return Ratio.of(top.substitute({**tops, **dict(enumerate(groups))}), bottom)
