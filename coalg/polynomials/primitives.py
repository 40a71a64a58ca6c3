"""The calls to FLINT whose cost can be out of all proportion to their operands, each with its bound.

Nothing can interrupt FLINT, and it aborts when memory runs out, so these calls are made only here, and
are `guarded`. A bound may be far too high, which costs only a worker. It must never be too low: so it
reads every coefficient, and each states the lemma that bounds the result. The number of operations is
then that of the classical algorithm on operands of that size.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import lcm, prod
from typing import Any, TypeVar

from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from coalg.polynomials.numbered import Poly, choose, degree
from coalg.runtime.limits import guarded
from coalg.runtime.work import RUINOUS

T = TypeVar("T")
P = TypeVar("P", Poly, fmpq_poly, fmpz_poly)

_WORD = 64
_RESIDUE = 512  # Bits. No modulus is longer.


def divided(p: Poly, divisor: Poly) -> tuple[Poly, Poly]:
    """The quotient and the remainder."""
    return guarded(lambda: divmod(p, divisor), lambda: division_bound(p, divisor))


def substituted(p: Poly, images: Sequence[Poly], target: fmpq_mpoly_ctx | None = None) -> Poly:
    """p with the images for its variables."""
    return guarded(
        lambda: p.compose(*images, ctx=target or p.context()), lambda: substitution_bound(p, images)
    )


def gcd(p: P, q: P) -> P:
    def bound() -> int:
        (terms, total, words), (others, more, longer) = _dense(p), _dense(q)
        return (terms + others) * (words + longer) * (total + more + words + longer)

    return guarded(lambda: p.gcd(q), bound)


def factored(p: P, squarefree: bool = False) -> tuple[Any, list[tuple[P, int]]]:
    """A number, and the irreducible factors with their exponents, or only the squarefree ones."""

    def bound() -> int:
        terms, total, words = _dense(p)
        return (terms * total * words) ** 2

    return guarded(p.factor_squarefree if squarefree else p.factor, bound)


def resultant(p: Poly, q: Poly, variable: int) -> Poly:
    """Each minor of Sylvester's matrix is a sum of at most n! products of n coefficients."""

    def bound() -> int:
        n = int(p.degrees()[variable] + q.degrees()[variable])
        terms = choose(p.context().nvars() - 1, max(0, n * max(degree(p), degree(q))))
        return (n * terms * _words(n * (max(bits(p), bits(q)) + n))) ** 2

    return guarded(lambda: p.resultant(q, variable), bound)


def eliminated(matrix: Any, method: Callable[[], T]) -> T:
    """The result of one of the matrix's methods that eliminate, such as `rref` or `nullspace`.

    By Hadamard's inequality, a minor of the order r has at most r·(b + log r) bits, if the entries have b.
    """

    def bound() -> int:
        rows, columns = matrix.nrows(), matrix.ncols()
        rank, words = min(rows, columns), 1
        if isinstance(matrix, fmpq_mat | fmpz_mat):
            whole, bottom = matrix.numer_denom() if isinstance(matrix, fmpq_mat) else (matrix, fmpz(1))
            longest = max(map(fmpz.bit_length, [bottom, *whole.entries()]))
            words = _words(rank * (longest + rank.bit_length()))
        return rows * columns * words * (rank + words)

    return guarded(method, bound)


def echelon(matrix: Any) -> Any:
    """What `rref` gives for this type of matrix."""
    return eliminated(matrix, matrix.rref)


def bits(p: Any) -> int:
    """Over a common denominator d, neither d nor the sum of the numerators' absolute values has more bits."""
    coefficients = p.coeffs()
    if not coefficients or not isinstance(coefficients[0], fmpq | fmpz):
        return _RESIDUE
    longest = max(c.height_bits() for c in coefficients)
    return longest + lcm(*map(int, {c.denominator for c in coefficients})).bit_length() + len(p).bit_length()


def product_bound(p: Poly, q: Poly) -> int:
    return len(p) * len(q) * _multiplying(bits(p), bits(q))


def power_bound(p: Poly, exponent: int, terms: int) -> int:
    """For a power with at most so many terms. Each is a sum of len(p) multiples of earlier ones."""
    length = bits(p)
    return terms * len(p) * _multiplying(exponent * length, exponent * length if len(p) == 1 else length)


def division_bound(p: Poly, divisor: Poly) -> int:
    """The order is graded, so no monomial of the quotient has a degree above deg p − deg divisor.

    Cancelling a term changes the exponents of the divisor's variables only, and lowers the monomial. So
    each term of p leads to at most as many cancellations as there are such monomials in those variables,
    and each cancellation lengthens a coefficient by at most the bits of the divisor.
    """
    excess = degree(p) - degree(divisor)
    if excess < 0:
        return len(p)
    degrees, own = divisor.degrees(), bits(divisor)
    chain = 1 if len(divisor) == 1 else choose(len(degrees) - degrees.count(0), excess)
    terms = min(len(p) * chain, choose(len(degrees), excess))
    return (len(p) + terms * len(divisor)) * _multiplying(bits(p) + chain * own, own)


def substitution_bound(p: Poly, images: Sequence[Poly]) -> int:
    """Each term of p becomes a product of at most deg p images, whose terms are counted in three ways."""
    top = degree(p)
    powers = [(q, int(e)) for q, e in zip(images, p.degrees(), strict=True) if e > 0]
    if not powers:
        return 0
    longest = max(len(q) for q, _ in powers)
    terms = min(
        prod(choose(max(0, len(q) - 1), e) for q, e in powers),
        longest**top if top < _WORD else RUINOUS,
        choose(powers[0][0].context().nvars(), top * max(0, *(degree(q) for q, _ in powers))),
    )
    growth = sum(e * bits(q) for q, e in powers)
    return len(p) * top * terms * longest * _multiplying(bits(p) + growth, growth)


def _dense(p: Any) -> tuple[int, int, int]:
    """For any factor of p: its terms, the sum of its degrees, and the words in a coefficient.

    By Gelfond's inequality, a factor's coefficients are longer by at most 2 bits for each degree.
    """
    if isinstance(p, fmpq_poly | fmpz_poly):
        terms = total = len(p)
    else:
        degrees = [int(d) for d in p.degrees() if d > 0]
        terms, total = (
            min(prod(d + 1 for d in degrees), choose(len(degrees), max(0, degree(p)))),
            sum(degrees),
        )
    return terms, total, _words(bits(p) + 2 * total)


def _words(length: int) -> int:
    return length // _WORD + 1


def _multiplying(first: int, second: int) -> int:
    """For two numbers of so many bits. Long ones are multiplied by Fourier transforms."""
    short, long = sorted((_words(first), _words(second)))
    return long * min(short, 4 * long.bit_length())
