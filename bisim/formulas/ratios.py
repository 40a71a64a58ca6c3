"""Quotients of polynomials, in lowest terms."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from math import prod
from typing import TypeAlias

from attrs import frozen
from flint import fmpq

from coalg.display import TEXT, Notation
from coalg.errors import LimitReached
from coalg.polynomials import Polynomial, ring
from coalg.polynomials.numbered import height
from coalg.polynomials.primitives import factorisation, gcd
from coalg.runtime.work import announce

MAX_POWER_BITS = 2**28
_FACTORED = 200  # Beyond this degree, factoring can take minutes.

UNIT = Polynomial.of(1)


@frozen
class Ratio:
    """One that is no polynomial. `divided` makes them."""

    top: Polynomial
    bottom: Polynomial

    def __add__(self, other: Quotient) -> Quotient:
        top, bottom = parts(other)
        if bottom == self.bottom:
            return divided(self.top + top, bottom)
        return divided(self.top * bottom + top * self.bottom, self.bottom * bottom)

    def __mul__(self, other: Quotient) -> Quotient:
        top, bottom = parts(other)
        return divided(self.top * top, self.bottom * bottom)

    def __neg__(self) -> Ratio:
        return Ratio(-self.top, self.bottom)

    __radd__ = __add__
    __rmul__ = __mul__


Quotient: TypeAlias = fmpq | Polynomial | Ratio


def parts(value: Quotient) -> tuple[Polynomial, Polynomial]:
    return (value.top, value.bottom) if isinstance(value, Ratio) else (Polynomial.of(value), UNIT)


def plainest(value: Quotient) -> Quotient:
    return value.simplest() if isinstance(value, Polynomial) else value


def divided(a: Quotient, b: Quotient) -> Quotient:
    """The divisor is not 0."""
    a, b = plainest(a), plainest(b)
    if isinstance(b, fmpq):
        return a * (1 / b)
    if isinstance(a, Ratio) or isinstance(b, Ratio):
        (p, q), (r, s) = parts(a), parts(b)
        return divided(p * s, q * r)
    a = Polynomial.of(a)
    variables = tuple(dict.fromkeys(a.used() + b.used()))
    top, bottom = a.over(variables), b.over(variables)
    announce(30 + (len(top) + len(bottom)) * min(len(bottom), 200) * (0.2 + height(top) / 500))
    common = gcd(top, bottom)
    common *= (bottom / common).leading_coefficient()
    above, below = Polynomial(variables, top / common), Polynomial(variables, bottom / common)
    return above.simplest() if below.poly.is_one() else Ratio(above, below)


def raised(base: Quotient, exponent: int) -> Quotient:
    """The base is not 0 if the exponent is negative."""
    if exponent < 0:
        return raised(divided(fmpq(1), base), -exponent)
    if isinstance(base, Ratio):
        return Ratio(base.top**exponent, base.bottom**exponent) if exponent else fmpq(1)
    if isinstance(base, Polynomial):
        return (base**exponent).simplest()
    if abs(base) in (0, 1):
        return base ** min(exponent, 2 + exponent % 2)
    if (bits := base.height_bits() * exponent) > MAX_POWER_BITS:
        raise LimitReached(f"a power is above the limit of {MAX_POWER_BITS * 3 // 10:,} digits")
    announce(bits / 200)
    return base**exponent


def composed(p: Polynomial, images: Mapping[Hashable, Quotient]) -> Quotient:
    """With quotients in the place of some variables."""
    p = p.trimmed()
    if len(p.variables) == len(p.poly) == p.poly.total_degree() == p.poly.leading_coefficient() == 1:
        return images.get(p.variables[0], p)
    ratios = {i: image for i, v in enumerate(p.variables) if isinstance(image := images.get(v), Ratio)}
    values = {v: parts(image)[0] for v, image in images.items()}
    if not ratios:
        return p.substitute(values).simplest()
    # Each denominator gets a variable of its own, which makes p homogeneous in its numerators.
    groups: dict[Polynomial, list[int]] = {}
    for i, ratio in ratios.items():
        groups.setdefault(ratio.bottom, []).append(i)
    rows = [(m, [sum(m[i] for i in group) for group in groups.values()], c) for m, c in p.poly.terms()]
    degrees = [max(column) for column in zip(*(row[1] for row in rows), strict=True)]
    terms = {(*m, *(d - e for d, e in zip(degrees, used, strict=True))): c for m, used, c in rows}
    variables = (*p.variables, *range(len(groups)))
    top = Polynomial(variables, ring(len(variables)).from_dict(terms))
    bottom = prod((q ** int(d) for q, d in zip(groups, degrees, strict=True)), start=UNIT)
    return divided(top.substitute({**values, **dict(enumerate(groups))}), bottom)


def factored(p: Polynomial) -> tuple[fmpq, list[tuple[Polynomial, int]]]:
    """A number, and factors with their exponents. They are irreducible unless the degree is very high."""
    p = p.trimmed()
    announce(50 + 5 * len(p.poly) * max(0, int(p.poly.total_degree())))
    number, factors = factorisation(p.poly, squarefree=p.poly.total_degree() > _FACTORED)
    return fmpq(number), [(Polynomial(p.variables, q).trimmed(), int(e)) for q, e in factors]


def shown(x: Quotient, notation: Notation = TEXT) -> str:
    if not isinstance(x, Ratio):
        return notation.scalar(x)
    texts = map(notation.scalar, parts(x))
    return "/".join(text if text.isalnum() else notation.brackets(text) for text in texts)
