"""The calls to FLINT whose cost can be out of all proportion to their operands, each with its bound.

Nothing can interrupt FLINT, and it aborts when memory runs out, so these calls are made only here, and
are `guarded`. A bound may be far too high, which costs only a worker. It must never be too low: so it
reads every coefficient, and each states the lemma that bounds the result. The number of operations is
then that of the classical algorithm on operands of that size.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from math import lcm, prod
from operator import getitem, gt
from typing import Any, TypeVar

from attrs import field, frozen
from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from coalg.caching import cached_property
from coalg.polynomials.numbered import Poly, choose, degree, support
from coalg.runtime.limits import SAFE, guarded

T = TypeVar("T")
P = TypeVar("P", Poly, fmpq_poly, fmpz_poly)

_WORD = 64
_FEW = 12  # Terms. Reading so many coefficients takes no time.
_REMEMBERED = 1000  # Terms. A cache does not keep a longer polynomial alive.
_HIGH = 1000  # Beyond this degree, FLINT puts in numbers much faster than constant polynomials.
_EXACT = (Poly, fmpq_poly, fmpz_poly)


class Divisor:
    """A polynomial that is divided by many times. In a worker no bound is needed, so nothing is measured."""

    def __init__(self, poly: Poly) -> None:
        self.poly = poly

    @cached_property
    def _measures(self) -> tuple[int, int, int, bool]:
        """Its degree, its bits, the number of its variables, and whether it descends."""
        poly, lead = self.poly, self.poly.monomial(0)
        rest = poly - poly.context().from_dict({lead: poly.leading_coefficient()})
        descends = degree(rest) < degree(poly) or any(map(gt, lead, rest.degrees()))
        return degree(poly), bits(poly), len(support(poly)), descends

    def divide(self, p: Poly, length: int | None = None) -> tuple[Poly, Poly, int | None]:
        """The quotient and the remainder. A bound on the `bits` of p gives one for the remainder."""

        def bound() -> int:
            nonlocal length
            if length is None or (found := self.bound(p, length)) > SAFE:
                found = self.bound(p, length := bits(p))
            return found

        quotient, remainder = guarded(lambda: divmod(p, self.poly), bound)
        return quotient, remainder, None if length is None else length + 2 * self._measures[1] * len(quotient)

    def bound(self, p: Poly, length: int) -> int:
        """The order is graded, so no monomial of the quotient has a degree above deg p − deg divisor.

        Cancelling a term puts lower monomials in its place, which differ in the divisor's variables only.
        So a chain of cancellations, each of a term that the last one made, meets each such monomial at most
        once. The divisor descends if each cancellation lowers the degree, or the exponent of one variable,
        and then a chain is short. Each link adds at most twice the divisor's bits to a coefficient.
        """
        top, own, variables, descends = self._measures
        size, own_size = len(p), len(self.poly)
        if (excess := degree(p) - top) < 0:
            return size * _words(length)
        chain = reached = choose(variables, excess)
        if descends:
            chain, reached = excess + 1, min(reached, choose(own_size - 1, excess))
        terms = min(size * reached, choose(p.context().nvars(), excess))
        return (size + terms * own_size) * _multiplying(length + 2 * own * chain, own)


def long_division(p: Poly, divisor: Poly) -> tuple[Poly, Poly]:
    """The quotient and the remainder."""
    return Divisor(divisor).divide(p)[:2]


def is_tiny(p: Poly) -> bool:
    """Whether it has so few terms and digits that a bound on a product would cost more than the product."""
    return isinstance(p, Poly) and len(p) <= _FEW and sum(map(fmpq.height_bits, p.coeffs())) < 4 * _WORD


def multiplied(p: Poly, q: Poly) -> Poly:
    return guarded(lambda: p * q, lambda: product_bound(p, q))


def derivation(p: Poly, images: Mapping[int, Poly]) -> Poly:
    """The sum of ∂p/∂x_i times the image of x_i. No partial derivative has more terms than p."""

    def bound() -> int:
        length = bits(p) + degree(p).bit_length()
        return len(p) * sum(len(q) * _multiplying(length, bits(q)) for q in images.values())

    return guarded(lambda: sum((p.derivative(i) * q for i, q in images.items()), p * 0), bound)


def substituted(p: Poly, images: Sequence[Poly], target: fmpq_mpoly_ctx | None = None) -> Poly:
    """p with the images for its variables."""
    context = target or p.context()

    def step() -> Poly:
        if degree(p) > _HIGH and context is p.context():
            changed = {i: images[i] for i in support(p) if images[i] != context.gen(i)}
            if all(image.is_constant() for image in changed.values()):
                return p.subs({i: image.leading_coefficient() for i, image in changed.items()})
        return p.compose(*images, ctx=context)

    return guarded(step, lambda: substitution_bound(p, images))


def gcd(p: P, q: P) -> P:
    return as_gcd(lambda: p.gcd(q), p, q)


def as_gcd(step: Callable[[], T], *operands: Any) -> T:
    """A step that is made of Euclid's algorithm on factors of these polynomials, modulo primes."""

    def bound() -> int:
        terms, total, words = map(sum, zip(*map(_dense, operands), strict=True))
        return terms * words * (total + words)

    return guarded(step, bound)


def factorisation(p: P, squarefree: bool = False) -> tuple[Any, list[tuple[P, int]]]:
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


def eliminated(matrix: Any, method: Callable[[Any], T]) -> T:
    """The result of a method that eliminates, such as `rank` or `nullspace`.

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

    return guarded(lambda: method(matrix), bound)


def rref(matrix: Any) -> Any:
    """The reduced echelon form, as FLINT gives it for this type of matrix."""
    return eliminated(matrix, type(matrix).rref)


def bits(p: Any) -> int:
    """Over a common denominator d, neither d nor the sum of the numerators' absolute values has more bits.

    Residues count for none, as they never grow.
    """
    if not p or not isinstance(p, _EXACT):
        return 0
    if len(p) == 1:
        return p.leading_coefficient().height_bits()
    # The product of the denominators is a common one, and over it no numerator has more bits than all have.
    if len(p) <= _FEW and isinstance(p, Poly) and (total := sum(map(fmpq.height_bits, p.coeffs()))) < _WORD:
        return total + len(p).bit_length()
    return _measured(_Identity(p)) if len(p) <= _REMEMBERED else _measured.__wrapped__(_Identity(p))


@frozen
class _Identity:
    """A key for one of FLINT's polynomials, which have no hash."""

    poly: Any = field(eq=id)


@lru_cache(maxsize=128)  # The same images and divisors come up again and again.
def _measured(key: _Identity) -> int:
    p, scale = key.poly, 1
    if isinstance(p, Poly) and len(p) > _FEW:
        # Reading a fraction costs a gcd. A few denominators hold most of the common one, so clear them first.
        scale = lcm(*(int(p.coefficient(i).q) for i in (0, len(p) // 2, len(p) - 1)))
        p = p * scale
    common = fmpq_poly(p.coeffs())
    return max(common.numer().height_bits() + len(p).bit_length(), (common.denom() * scale).bit_length())


def product_bound(p: Poly, q: Poly) -> int:
    return len(p) * len(q) * _multiplying(bits(p), bits(q))


def power_bound(p: Poly, exponent: int, terms: int) -> int:
    """For a power with at most so many terms. Each is a sum of len(p) multiples of earlier ones."""
    length = bits(p)
    return terms * len(p) * _multiplying(exponent * length, exponent * length if len(p) == 1 else length)


def value_bound(p: Poly, length: int) -> int:
    """If no monomial's value has more bits. Beyond that, evaluating passes once over the coefficients."""
    return len(p) * p.context().nvars() * _multiplying(length, length)


def substitution_bound(p: Poly, images: Sequence[Poly]) -> int:
    """Each term of p becomes a product of at most deg p images, which is multiplied out one by one.

    Such a product has no more terms than there are ways to choose them, or monomials of its degree.
    If image i has the denominator d_i, and p the degree e_i in that variable, then the product of the
    d_i^e_i is a common denominator. Over it, image i adds at most e_i times its bits to any coefficient.
    """
    degrees = p.degrees()
    if not (used := [i for i, e in enumerate(degrees) if e > 0]):
        return 0
    top, lengths = degree(p), {i: bits(images[i]) for i in used}
    longest, highest = max(len(images[i]) for i in used), max(0, *(degree(images[i]) for i in used))
    dense = choose(images[0].context().nvars(), top * highest)
    result_bits = bits(p) + sum(int(degrees[i]) * lengths[i] for i in used)
    each = top * _multiplying(result_bits, max(lengths.values()))
    ways, left = 1, top  # The most pairs in any one product: a term takes the longest images first.
    for i in sorted(used, key=lambda i: -len(images[i])):
        taken = min(left, int(degrees[i]))
        ways *= max(1, len(images[i])) ** min(taken, 100)  # 2^100 is RUINOUS, which `dense` never exceeds.
        left -= taken
    rough = len(p) * min(dense * longest, ways) * each
    if rough <= SAFE or len(p) * each > SAFE:  # A count term by term would not change the outcome.
        return rough
    sizes = (max(0, len(image) - 1) for image in images)
    counts = [[choose(n, e) for e in range(most + 1)] for n, most in zip(sizes, degrees, strict=True)]
    return each * longest * sum(min(dense, prod(map(getitem, counts, m))) for m in p.monoms())


def _dense(p: Any) -> tuple[int, int, int]:
    """For any factor of p: its terms, the sum of its degrees, and the words in a coefficient.

    By Gelfond's inequality, a factor's coefficients are longer by at most 2 bits for each degree.
    """
    if not hasattr(p, "degrees"):  # It is dense, in one variable.
        terms = total = len(p)
    else:
        degrees = [int(d) for d in p.degrees() if d > 0]
        terms = min(prod(d + 1 for d in degrees), choose(len(degrees), max(0, degree(p))))
        total = sum(degrees)
    return terms, total, _words(bits(p) + 2 * total)


def _words(length: int) -> int:
    return length // _WORD + 1


def _multiplying(first: int, second: int) -> int:
    """For two numbers of so many bits. Long ones are multiplied by Fourier transforms."""
    if first < _WORD or second < _WORD:
        return (first + second) // _WORD + 1
    short, long = min(first, second) // _WORD + 1, max(first, second) // _WORD + 1
    return long * min(short, 4 * long.bit_length())
