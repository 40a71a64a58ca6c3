"""Long runs of one letter, by powers of x modulo a minimal polynomial (Fiduccia's method).

The polynomial is found modulo primes by Berlekamp and Massey's algorithm, and then confirmed exactly.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, islice

from flint import fmpq, fmpq_poly, fmpz_mod_poly_ctx, nmod

from coalg.alphabet import Word
from coalg.fields import EXACT, chinese, fraction_of, primes
from coalg.linear.representation import Representation, Vector, combined
from coalg.polynomials import as_number
from coalg.runtime.work import announce
from coalg.scalars import ZERO, Scalar, parameters_in

_X = fmpq_poly([0, 1])


def after_word(representation: Representation, vector: Vector, word: Word) -> Vector:
    for letter, run in groupby(word):
        vector = after_run(representation, vector, letter, sum(1 for _ in run))
    return vector


def is_long(representation: Representation, vector: Vector, length: int) -> bool:
    """Whether a minimal polynomial is a shorter way than the steps themselves."""
    if length < 500 + 8 * len(representation):
        return False
    return not representation.parameters and not parameters_in(vector.values())


def after_run(representation: Representation, vector: Vector, letter: str, length: int) -> Vector:
    if not is_long(representation, vector, length):
        for _ in range(length):
            if not (vector := representation.derive(vector, letter)):
                break
        return vector
    size, chance = len(representation), random.Random(0)
    vectors = list(islice(_orbit(representation, vector, letter), 2 * size))

    def projected(prime: int) -> list[nmod]:
        mix = [nmod(chance.randrange(prime), prime) for _ in range(size)]
        return [sum((mix[j] * as_number(c) for j, c in v.items()), nmod(0, prime)) for v in vectors]

    minimal = _minimal(projected, lambda p: not combined(zip(p.coeffs(), vectors, strict=False)))
    return combined(zip(_power_of_x(length, minimal).coeffs(), vectors, strict=False))


class FarTerms:
    """The outputs along the only letter. States that the outputs never show do not make numbers grow."""

    def __init__(self, representation: Representation, vector: Vector) -> None:
        size, orbit = len(representation), _orbit(representation, vector, representation.alphabet.letter())
        self.terms = [as_number(representation.output(v)) for v in islice(orbit, 2 * size)]
        backwards = fmpq_poly(self.terms[::-1])

        def annihilates(p: fmpq_poly) -> bool:
            """What p leaves is again a stream of `size` states, so it is 0 if so many of its terms are."""
            return p.degree() <= size and not (p * backwards).truncate(2 * size).right_shift(size)

        self.minimal = _minimal(lambda prime: [nmod(c, prime) for c in self.terms], annihilates)
        self._last = 0, _power_of_x(0, self.minimal)

    def __getitem__(self, n: int) -> Scalar:
        start, power = self._last
        if 0 <= n - start <= len(self.terms):
            power = power.left_shift(n - start) % self.minimal
        else:
            power = _power_of_x(n, self.minimal)
        self._last = n, power
        return sum((c * term for c, term in zip(power.coeffs(), self.terms, strict=False)), ZERO)


def _orbit(representation: Representation, vector: Vector, letter: str) -> Iterator[Vector]:
    while True:
        yield vector
        announce(2 + 2 * len(vector))
        vector = representation.derive(vector, letter)


def _minimal(residues: Callable[[int], Sequence[nmod]], holds: Callable[[fmpq_poly], bool]) -> fmpq_poly:
    """Lift the minimal polynomials of the residues, from ever more primes, until the result holds."""
    lifted, modulus, used = dict[int, int](), 1, 0
    for prime in primes("minimal polynomial"):
        try:
            terms = [int(c) for c in residues(prime)]
        except ZeroDivisionError:
            continue
        announce(50 + 20 * len(terms))
        found = dict(enumerate(map(int, fmpz_mod_poly_ctx(prime).minpoly(terms).coeffs())))
        if len(found) < len(lifted):  # An unlucky prime loses a factor.
            continue
        if len(found) > len(lifted):
            lifted, modulus, used = {}, 1, 0
        lifted, modulus, used = chinese(lifted, modulus, found, prime), modulus * prime, used + 1
        if used & (used - 1):
            continue
        try:
            coefficients: list[fmpq] = [fraction_of(lifted[k], modulus) for k in range(len(lifted))]
        except ArithmeticError:
            continue
        if holds(candidate := fmpq_poly(coefficients)):
            return candidate
    raise AssertionError("there are infinitely many primes")


def _power_of_x(exponent: int, modulus: fmpq_poly) -> fmpq_poly:
    power = fmpq_poly([1]) % modulus
    for digit in f"{exponent:b}":
        bits = max(power.numer().height_bits(), power.denom().bit_length())
        EXACT.admit(2 * bits)
        announce(5 + len(power) * (1 + bits / 20))
        power = (power * power * _X if digit == "1" else power * power) % modulus
    return power
