"""Modulo a prime, one residue must have one root, although 4 and 9 are one residue modulo 5."""

from __future__ import annotations

from collections.abc import Sequence
from math import gcd
from typing import Any

from coalg.domain import Domain
from coalg.errors import InputError
from coalg.polynomials import Polynomial, as_number
from coalg.polynomials.roots import roots_modulo
from coalg.series import Series, when_ready
from coalg.terms import Operator, table
from products.calculus import outputs


def degree_of_root(operator: Operator, details: Sequence[Any]) -> int:
    """Of a term with this operator and these details. It is 1 if the term takes no root."""
    if operator is table.FRACTIONAL_POWER:
        return int(details[-1].q)
    return 2 if operator is table.SQRT else 1


def radicand(f: Series, degree: int, domain: Domain | None) -> Series:
    """The series itself. It is refused unless the positive root of its output reduces to the least root."""
    if not domain or not (p := domain.modulus):
        return f

    def checked() -> Series:
        value = outputs.positive(f, "a root")
        root = int(as_number(domain.reduced(outputs.rational_root(value, degree))))
        order = gcd(degree, p - 1)  # Roots differ by the roots of unity of this order.
        if root > 1:
            least = roots_modulo(Polynomial.variable("x") ** order - pow(root, order, p), "x", p)[0]
            if least != root:
                raise InputError(
                    f"modulo {p}, one residue must not have two roots: that of the output {value} would be "
                    f"{root}, but the least is {least}; give the output as {least**degree}"
                )
        return f

    return when_ready(f.alphabet, checked)
