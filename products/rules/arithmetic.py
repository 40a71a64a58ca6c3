"""The scalars of a rule: polynomials over the rationals, or those of a domain."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations_with_replacement, count, islice
from math import prod

from coalg.domain import Domain
from coalg.polynomials import Polynomial
from coalg.polynomials.primitives import long_division
from coalg.scalars import ONE, ZERO, Scalar, parameters_in, scalar

_MONOMIALS = 24  # A quotient modulo assumptions is sought among so many. That covers small number fields.


def vanishes(value: Scalar, domain: Domain | None) -> bool:
    return not value or (domain is not None and domain.is_zero(value))


def reduced(value: Scalar, domain: Domain | None) -> Scalar:
    return domain.reduced(value) if domain and value else scalar(value)


def divided(value: Scalar, divisor: Scalar, domain: Domain | None) -> Scalar | None:
    """A quotient that is a polynomial, if one is found. In a domain, the divisor must be reduced."""
    variables = parameters_in((value, divisor))
    quotient, remainder = long_division(
        Polynomial.of(value).over(variables), Polynomial.of(divisor).over(variables)
    )
    if vanishes(Polynomial(variables, remainder), domain):
        return reduced(Polynomial(variables, quotient).trimmed(), domain)
    return _solved_for(value, divisor, domain) if domain and domain.equations else None


def _solved_for(value: Scalar, divisor: Scalar, domain: Domain) -> Scalar | None:
    """Write the value in the span of the divisor's multiples by monomials, as 1 = i·(−i)."""
    variables = parameters_in((value, divisor, *domain.equations))
    span: dict[
        object, tuple[Scalar, Scalar]
    ] = {}  # Monic multiples and their cofactors, by leading monomial.

    def eliminated(multiple: Scalar, cofactor: Scalar) -> tuple[Scalar, Scalar]:
        """Reduce a multiple by the span. What is left joins the span."""
        while multiple := domain.reduced(multiple):
            p = Polynomial.of(multiple).over(variables)
            lead, c = p.monomial(0), p.leading_coefficient()
            if lead not in span:
                span[lead] = multiple * (1 / c), cofactor * (1 / c)
                break
            multiple, cofactor = multiple - span[lead][0] * c, cofactor - span[lead][1] * c
        return multiple, cofactor

    for monomial in islice(_monomials(variables), _MONOMIALS):
        eliminated(divisor * monomial, monomial)
    rest, cofactor = eliminated(value, ZERO)
    return None if rest else domain.reduced(-cofactor)


def _monomials(variables: tuple[str, ...]) -> Iterator[Scalar]:
    for degree in count() if variables else [0]:
        for names in combinations_with_replacement(variables, degree):
            yield prod(map(Polynomial.variable, names), start=ONE)
