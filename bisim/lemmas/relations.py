"""Candidate identities, degree by degree: sampled modulo primes, and lifted to the rationals."""

from __future__ import annotations

from collections.abc import Sequence

from bisim.lemmas.algebra_sampling import AlgebraSampler
from bisim.lemmas.monomials import Factors, Monomials
from bisim.lemmas.null_space import NullSpace, Relation
from bisim.lemmas.sampling import Sampler
from coalg.alphabet import Word
from coalg.fields import chinese, fraction_of
from coalg.polynomials import Poly, ring
from coalg.runtime.costs import SCOUTED_WIDTH, SHORT_PRIME_BITS
from coalg.runtime.work import Work, report
from products.automata.system import System
from products.coefficients.modular import modular_motions


class Relations:
    """The samplers of one system, at one level of effort."""

    def __init__(self, system: System, effort: int = 0, words: Sequence[Word] = ()) -> None:
        self.system, self.effort, self.words = system, effort, words
        self._motions = {bits: modular_motions(system, [], effort, bits) for bits in (SHORT_PRIME_BITS, 62)}
        self._samplers: dict[tuple[int, int], Sampler | AlgebraSampler] = {}

    def refined(self, word: Word | None) -> Relations:
        """New samplers, with more effort, and with the word on which a guess has failed."""
        return Relations(self.system, self.effort + 1, [*self.words, word] if word else self.words)

    def among(
        self, coordinates: Sequence[Poly], monomials: Monomials, parts: Sequence[Sequence[Factors]] = ()
    ) -> Work[list[Poly] | None]:
        """The relations among the monomials in the coordinates, or within the given parts of them.

        They have distinct leading monomials, and there are at least as many as true ones. None if they do
        not lift: the samples were too few, or the coefficients are too long for this effort.
        """
        parts = parts or [monomials.columns()]
        report(f"looking for identities of degree {monomials.degree} among {len(monomials):,} monomials")
        keys = [(62, k) for k in range(3 << self.effort)]
        if max(map(len, parts)) > SCOUTED_WIDTH:
            keys.insert(0, (SHORT_PRIME_BITS, 0))
        residues: dict[Factors, Relation] = {}
        modulus = 1
        for key in keys:
            sampler = yield from self._sampler(*key)
            yield 30 + 20 * len(coordinates) + 2 * sum(map(len, parts))
            space = NullSpace(parts, sampler.motion.circuit(coordinates), sampler.prime)
            yield from sampler.saturate(space)
            by_part = yield from space.relations()
            found = {next(iter(row)): row for rows in by_part for row in rows}
            if residues and found.keys() != residues.keys():
                return None
            # The next prime only has to look at the monomials that occur.
            occurring = {m for row in found.values() for m in row}
            parts = [
                [m for m in part if m in occurring] for part, rows in zip(parts, by_part, strict=True) if rows
            ]
            yield (8 + modulus.bit_length() / 10 + monomials.size / 2) * sum(map(len, found.values()))
            residues = {
                m: chinese(residues.get(m, {}), modulus, row, sampler.prime) for m, row in found.items()
            }
            modulus *= sampler.prime
            if (key[0] == 62 or not found) and (lifted := _lifted(residues, modulus, monomials)) is not None:
                return lifted
        return None

    def _sampler(self, bits: int, k: int) -> Work[Sampler | AlgebraSampler]:
        if (bits, k) not in self._samplers:
            yield 200 + 10 * sum(len(p) for images in self.system.images.values() for p in images)
            kind = AlgebraSampler if self.system.algebra else Sampler
            self._samplers[bits, k] = kind(next(self._motions[bits]), self.effort, self.words)
        return self._samplers[bits, k]


def _lifted(residues: dict[Factors, Relation], modulus: int, monomials: Monomials) -> list[Poly] | None:
    """The relations over the rationals, the lowest first, or None if a coefficient is no short fraction."""
    rows = [residues[m] for m in sorted(residues, key=lambda m: (-len(m), m), reverse=True)]
    try:
        fractions = {c: fraction_of(c, modulus) for c in {c for row in rows for c in row.values()}}
    except ArithmeticError:
        return None
    exponents = {m: monomials.exponents(m) for m in {m for row in rows for m in row}}
    return [
        ring(monomials.size).from_dict({exponents[m]: fractions[c] for m, c in row.items()}) for row in rows
    ]
