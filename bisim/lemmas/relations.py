"""Candidate identities, degree by degree: sampled modulo primes, and lifted to the rationals."""

from __future__ import annotations

from collections.abc import Sequence
from math import isqrt

from flint import fmpq

from bisim.lemmas.kernel import Kernel, Monomials
from bisim.lemmas.sampling import Sampler
from coalg.alphabet import Word
from coalg.polynomials import Exponents, Poly, ring
from coalg.runtime.work import Work, report
from products.automata.system import System
from products.coefficients.modular import modular_motions


class Relations:
    """The samplers of one system, at one level of effort."""

    def __init__(self, system: System, effort: int = 0, words: Sequence[Word] = ()) -> None:
        self.system, self.effort, self.words = system, effort, words
        self._motions = modular_motions(system, [], effort)
        self._samplers: list[Sampler] = []

    def refined(self, word: Word | None) -> Relations:
        """With more effort, and with the word on which a guess has failed."""
        return Relations(self.system, self.effort + 1, [*self.words, *([word] if word else [])])

    def among(self, coordinates: Sequence[Poly], monomials: Monomials) -> Work[list[Poly] | None]:
        """The relations among the monomials in the coordinates, with distinct leading monomials.

        There are at least as many as true ones. None if they do not lift: the samples were too few,
        or the coefficients are too long for this effort.
        """
        residues: dict[Exponents, dict[Exponents, int]] = {}
        modulus = 1
        for k in range(3 << self.effort):
            if k == len(self._samplers):
                yield 200 + 20 * sum(len(p) for delta in self.system.delta.values() for p in delta.moves)
                self._samplers.append(Sampler(next(self._motions), self.effort, self.words))
            sampler = self._samplers[k]
            kernel = Kernel(monomials, sampler.motion.circuit(coordinates), sampler.prime)
            report(f"looking for identities of degree {monomials.degree} among {kernel.nullity:,} monomials")
            yield from sampler.saturate(kernel)
            found = kernel.relations()
            if k and found.keys() != residues.keys():
                return None
            residues = {
                m: _combined(residues.get(m, {}), modulus, row, sampler.prime) for m, row in found.items()
            }
            modulus *= sampler.prime
            yield kernel.nullity * len(kernel.columns) / 3 + 5 * (k + 1) * sum(map(len, residues.values()))
            try:
                lifted = [{m: _rational(c, modulus) for m, c in row.items()} for row in residues.values()]
            except ArithmeticError:
                continue
            return [ring(monomials.size).from_dict(row) for row in reversed(lifted)]
        return None


def _combined(
    old: dict[Exponents, int], modulus: int, new: dict[Exponents, int], prime: int
) -> dict[Exponents, int]:
    """By the Chinese remainder theorem."""
    inverse = pow(modulus, -1, prime)
    return {
        m: old.get(m, 0) + modulus * ((new.get(m, 0) - old.get(m, 0)) * inverse % prime) for m in old | new
    }


def _rational(residue: int, modulus: int) -> fmpq:
    """Wang's reconstruction, with room to spare so that a random residue seldom passes."""
    bound = isqrt(modulus) >> 5
    r, next_r, t, next_t = modulus, residue, 0, 1
    while next_r > bound:
        q = r // next_r
        r, next_r, t, next_t = next_r, r - q * next_r, next_t, t - q * next_t
    if abs(next_t) > bound:
        raise ArithmeticError("no small fraction has this residue")
    return fmpq(next_r, next_t)
