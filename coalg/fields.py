"""The fields that coefficient algorithms run in: the rationals, and residues modulo a prime."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import isqrt
from typing import Any, TypeAlias, TypeVar

from attrs import frozen
from flint import fmpq, fmpq_poly, fmpz, nmod, nmod_mpoly_ctx, nmod_poly

from coalg.errors import LimitReached
from coalg.polynomials import Poly, height, ring

K = TypeVar("K")


@frozen
class Rationals:
    """Exact numbers of bounded size."""

    max_bits: int = 2**27

    def number(self, value: fmpq | int) -> Any:
        return fmpq(value)

    def series(self, coefficients: Sequence[Any]) -> Any:
        return fmpq_poly(list(coefficients))

    def variables(self, count: int) -> Sequence[Any]:
        return ring(count).gens()

    def polynomial(self, p: Poly) -> Any:
        return p

    def values(self, polynomials: Iterable[Any], point: Sequence[Any]) -> list[Any]:
        return [p(*point) for p in polynomials]

    def bits(self, values: Iterable[Any]) -> int:
        return max((v.height_bits() if isinstance(v, fmpq) else height(v) for v in values), default=0)

    def admit(self, bits: int) -> None:
        """Refuse to go on to numbers of this size."""
        if bits > self.max_bits:
            raise LimitReached(f"the values grow past {self.max_bits * 3 // 10:,} digits")


@frozen
class Residues:
    """Numbers modulo a prime that divides no denominator of the problem."""

    prime: int

    def number(self, value: fmpq | int) -> Any:
        return nmod(value, self.prime)

    def series(self, coefficients: Sequence[Any]) -> Any:
        return nmod_poly(list(coefficients), self.prime)

    def variables(self, count: int) -> Sequence[Any]:
        return nmod_mpoly_ctx.get(("x", count), modulus=self.prime).gens()

    def polynomial(self, p: Poly) -> Any:
        context = nmod_mpoly_ctx.get(("x", p.context().nvars()), modulus=self.prime)
        return context.from_dict({m: int(self.number(c)) for m, c in p.terms()})

    def values(self, polynomials: Iterable[Any], point: Sequence[Any]) -> list[Any]:
        residues = [int(c) for c in point]
        return [nmod(p(*residues), self.prime) for p in polynomials]

    def bits(self, values: Iterable[Any]) -> int:
        return 0

    def admit(self, bits: int) -> None:
        """Residues never grow."""


Field: TypeAlias = Rationals | Residues

EXACT = Rationals()


def primes(seed: object, bits: int = 62) -> Iterator[int]:
    """Random primes of this length, the same on every run."""
    chance = random.Random(str(seed))
    while True:
        candidate = chance.getrandbits(bits) | 1 << bits - 1 | 1
        if fmpz(candidate).is_prime():
            yield candidate


def chinese(old: Mapping[K, int], modulus: int, new: Mapping[K, int], prime: int) -> dict[K, int]:
    """Sparse vectors of residues, combined by the Chinese remainder theorem."""
    if modulus == 1:
        return dict(new)
    inverse = pow(modulus, -1, prime)
    return {
        k: old.get(k, 0) + modulus * ((new.get(k, 0) - old.get(k, 0)) * inverse % prime)
        for k in {**old, **new}
    }


def fraction_of(residue: int, modulus: int) -> fmpq:
    """Wang's reconstruction, with room to spare so that a random residue seldom passes."""
    bound = isqrt(modulus) >> 5
    r, next_r, t, next_t = modulus, residue, 0, 1
    while next_r > bound:
        q = r // next_r
        r, next_r, t, next_t = next_r, r - q * next_r, next_t, t - q * next_t
    if abs(next_t) > bound:
        raise ArithmeticError("no small fraction has this residue")
    return fmpq(next_r, next_t)
