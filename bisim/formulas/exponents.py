"""A power with a fixed base, as a monomial in powers that a shift permutes and multiplies."""

from __future__ import annotations

from collections.abc import Iterator
from math import factorial, prod

from flint import fmpq

from bisim.formulas.core import Formula, Index, monomial_of
from bisim.formulas.functions import binomial
from bisim.formulas.ratios import UNIT
from coalg.polynomials import Polynomial

_SMALL = 2**40  # A base up to this size is split into primes, so that 4^n is the square of 2^n.


def in_basis(exponent: Formula) -> list[tuple[Formula, int]] | None:
    """As a whole combination of products of binomials in the indices, and of monomials in the atoms.

    A polynomial with whole values has whole coefficients in that basis (Pólya).
    """
    found = []
    while exponent:
        monomial, c = exponent.terms()[0]
        element = monomial_of(monomial)
        if all(isinstance(v, Index) for v, _ in monomial):
            element = prod((binomial(v.variable, Polynomial.of(e)) for v, e in monomial), start=UNIT)
            c *= prod(factorial(e) for _, e in monomial)
        if c.q != 1 or any(isinstance(v, str) or e > 16 for v, e in monomial):
            return None
        found.append((element, int(c.p)))
        exponent -= element * c
    return found


def primes_of(base: fmpq) -> Iterator[tuple[fmpq, int]]:
    """Factors of a number that is not 0, with their exponents."""
    if base < 0:
        yield fmpq(-1), 1
    for whole, sign in ((abs(base.p), 1), (base.q, -1)):
        yield from ((fmpq(p), int(e) * sign) for p, e in (whole.factor() if whole < _SMALL else [(whole, 1)]))
