"""The whole roots of a polynomial in one variable, without factoring it."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import reduce
from itertools import count

from flint import fmpq_poly, fmpz, fmpz_mod_poly, fmpz_mod_poly_ctx, fmpz_poly, nmod_poly

from coalg.polynomials.named import Polynomial
from coalg.polynomials.primitives import as_gcd

_FIRST_PRIME = 2**31 - 1


def integer_roots(p: Polynomial, variable: Hashable) -> list[int]:
    """The whole values of the variable at which p vanishes, whatever its other variables are. p is not 0."""
    return as_gcd(lambda: _integer_roots(p, variable), p.poly)


def _integer_roots(p: Polynomial, variable: Hashable) -> list[int]:
    common = reduce(fmpq_poly.gcd, _coefficients(p, variable))
    if common.degree() < 1:
        return []
    return sorted(_roots((common // common.gcd(common.derivative())).numer()))


def roots_modulo(p: Polynomial, variable: Hashable, prime: int) -> list[int]:
    """The same among the residues. The coefficients are whole, and the prime does not divide them all."""
    ring = fmpz_mod_poly_ctx(prime)
    parts = [ring(part.numer()) for part in _coefficients(p, variable)]
    return as_gcd(lambda: sorted(int(root) for root, _ in reduce(fmpz_mod_poly.gcd, parts).roots()), p.poly)


def _coefficients(p: Polynomial, variable: Hashable) -> Iterator[fmpq_poly]:
    """Of the monomials in the other variables."""
    for part in p.collect(v for v in p.used() if v != variable).values():
        terms = {sum(e for _, e in monomial): c for monomial, c in Polynomial.of(part).terms()}
        yield fmpq_poly([terms.get(e, 0) for e in range(max(terms) + 1)])


def _roots(f: fmpz_poly) -> Iterator[int]:
    """For a polynomial with no repeated factor.

    A whole root is a root modulo any prime. A simple root modulo a prime extends in just one way to the
    powers of that prime (Hensel). A whole root other than 0 divides the lowest coefficient, so it shows
    once the power is twice as large as that.
    """
    bound, slope = abs(next(c for c in f.coeffs() if c)), f.derivative()
    for prime in (k for k in count(_FIRST_PRIME, 2) if fmpz(k).is_prime() and f[f.degree()] % k):
        reduced, x = nmod_poly(f, prime), nmod_poly([0, 1], prime)
        linear = reduced.gcd(x.pow_mod(prime, reduced) - x)  # By Fermat, it has just the linear factors.
        if linear.gcd(reduced.derivative()).degree() < 1:
            break
    for residue, _ in linear.roots():
        root, modulus = int(residue), prime
        while f(root := (root + modulus // 2) % modulus - modulus // 2) and modulus <= 2 * bound:
            modulus *= modulus
            ring = fmpz_mod_poly_ctx(modulus)
            root -= int(ring(f)(root)) * pow(int(ring(slope)(root)), -1, modulus)
        if not f(root):
            yield root
