"""Arithmetic with quotients, which are the values of formulas and the solutions of linear equations.

Here a `Ratio` is never a polynomial: `plainest` makes sure of that.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from math import lcm

from flint import fmpq

from coalg.display import TEXT, Notation
from coalg.errors import LimitReached
from coalg.polynomials import Polynomial
from coalg.ratios import UNIT, Quotient, Ratio, evaluated_at
from coalg.runtime.work import announce

MAX_POWER_BITS = 2**28


def top_and_bottom(value: Quotient) -> tuple[Polynomial, Polynomial]:
    return (value.top, value.bottom) if isinstance(value, Ratio) else (Polynomial.of(value), UNIT)


def numerator(value: Quotient) -> Polynomial:
    return value.top if isinstance(value, Ratio) else Polynomial.of(value)


def common_denominator(p: Polynomial) -> int:
    return lcm(*(int(c.q) for c in p.poly.coeffs()))


def plainest(value: Quotient) -> Quotient:
    return value.simplest() if isinstance(value, Polynomial | Ratio) else value


def divided(a: Quotient, b: Quotient) -> Quotient:
    """The divisor is not 0."""
    a, b = plainest(a), plainest(b)
    return a * (1 / b) if isinstance(b, fmpq) else (Ratio.of(a) / b).simplest()


def raised(base: Quotient, exponent: int) -> Quotient:
    """The base is not 0 if the exponent is negative."""
    if exponent < 0:
        return raised(divided(fmpq(1), base), -exponent)
    if isinstance(base, Polynomial | Ratio):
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
    return evaluated_at(p, images).simplest()


def cleared(p: Polynomial, reciprocal: Hashable, divisor: Polynomial) -> Polynomial:
    """p times the least power of the divisor that rids it of the variable that stands for 1/divisor."""
    powers = {sum(e for _, e in m): c for m, c in p.collect([reciprocal]).items()}
    return Polynomial.sum(divisor ** (max(powers) - e) * c for e, c in powers.items())


def linear_in(p: Polynomial, variable: Hashable) -> tuple[Polynomial, Polynomial] | None:
    """The a and b with which p = 0 reads a·variable = b, if p has the degree 1 in the variable."""
    powers = p.collect([variable])
    coefficient, rest = powers.pop(((variable, 1),), None), powers.pop((), 0)
    return None if powers or coefficient is None else (Polynomial.of(coefficient), -Polynomial.of(rest))


def shown(x: Quotient, notation: Notation = TEXT) -> str:
    if not isinstance(x, Ratio):
        return notation.scalar(x)
    return notation.fraction(x.top, [(x.bottom, 1)])
