"""FLINT's polynomials, whose variables are numbered."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, lru_cache
from itertools import compress, count
from math import comb, lcm
from typing import TypeAlias

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from coalg.runtime.work import RUINOUS

Poly: TypeAlias = fmpq_mpoly
Exponents: TypeAlias = tuple[int, ...]


@cache
def ring(size: int) -> fmpq_mpoly_ctx:
    """The polynomials in so many variables, in degree reverse lexicographic order."""
    return fmpq_mpoly_ctx.get(("x", size), "degrevlex")


def degree(p: Poly) -> int:
    return int(p.total_degree())


def support(p: Poly) -> list[int]:
    """The variables that occur."""
    return list(compress(count(), p.degrees())) if p else []


def leading(p: Poly) -> Exponents:
    return tuple(map(int, p.monomial(0)))


def divides(small: Exponents, large: Exponents) -> bool:
    return all(map(int.__le__, small, large))


def primitive(p: Poly) -> Poly:
    """The multiple with whole coefficients that share no factor, the first of them positive."""
    monic = p / p.leading_coefficient()
    return monic * lcm(*(int(c.q) for c in monic.coeffs()))


def height(p: Poly) -> int:
    """The bits in a typical coefficient. Residues count for none, as they never grow."""
    if not isinstance(p, fmpq_mpoly):
        return 0
    if (n := len(p)) < 2:
        return p.coefficient(0).height_bits() if n else 0
    return max(
        p.coefficient(0).height_bits(),
        p.coefficient(n // 2).height_bits(),
        p.coefficient(n - 1).height_bits(),
    )


@lru_cache(maxsize=4096)
def choose(variables: int, total: int) -> int:
    """The number of monomials of at most this total degree, as far as it matters."""
    return RUINOUS if min(variables, total) > 100 else min(comb(variables + total, variables), RUINOUS)


@lru_cache(maxsize=4096)
def power_terms(terms: int, variables: int, top: int, exponent: int) -> int:
    """The most terms in a power of a polynomial with so many terms and variables, of the degree `top`."""
    return min(choose(max(0, terms - 1), exponent), choose(variables, exponent * top))


def moved(p: Poly, places: Mapping[int, int], size: int) -> Poly:
    """The polynomial in a ring of the given size, with variable i at places[i]."""
    target = ring(size)
    if p.context() is not target:
        return p.project_to_context(target, dict(places))  # type: ignore[arg-type]
    # Within one ring, project_to_context ignores the mapping.
    if all(i == j for i, j in places.items()):
        return p
    return p.compose(*(target.gen(places.get(i, i)) for i in range(size)))
