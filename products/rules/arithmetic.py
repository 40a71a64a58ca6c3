"""The scalars of a rule: polynomials over the rationals, or those of a domain."""

from __future__ import annotations

from coalg.domain import Domain
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar, scalar


def vanishes(value: Scalar, domain: Domain | None) -> bool:
    return not value or (domain is not None and domain.is_zero(scalar(value)))


def divided(value: Scalar, divisor: Scalar, domain: Domain | None) -> Scalar | None:
    """A quotient that is a polynomial, if one is found. In a domain, the divisor must be reduced."""
    variables = tuple(dict.fromkeys(Polynomial.of(value).used() + Polynomial.of(divisor).used()))
    quotient, remainder = divmod(*(Polynomial.of(c).over(variables) for c in (value, divisor)))
    if not vanishes(Polynomial(variables, remainder), domain):
        return None
    result = Polynomial(variables, quotient).trimmed().simplest()
    return domain.reduced(result) if domain else result
