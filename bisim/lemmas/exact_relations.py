"""Candidate identities in a domain, from exact coefficients. Flows are of no use: they divide by n!."""

from __future__ import annotations

import random
from collections.abc import Sequence
from itertools import islice
from math import prod

from attrs import evolve, frozen
from flint import fmpq, fmpq_mat, fmpz_mod_ctx, fmpz_mod_mat

from bisim.lemmas.monomials import Monomials
from coalg.alphabet import Word
from coalg.domain import Domain
from coalg.fields import EXACT, Residues
from coalg.linear.elimination import dependencies
from coalg.polynomials import Poly, Polynomial, as_number, ring
from coalg.runtime.work import Work, report
from coalg.scalars import ZERO, Scalar
from products import Product, State
from products.automata.system import System
from products.coefficients.in_domain import coefficient
from products.coefficients.jets import Motion
from products.coefficients.streams import powers
from products.rules.structure import Kind

_MARGIN = 20  # Samples beyond the number of monomials. Over a small field, many repeat each other.
_DERIVATIONS = 7  # In one walk. Each doubles the cost of a step.


@frozen
class ExactRelations:
    """Every true identity holds on the samples. The words are those on which earlier guesses have failed."""

    system: System
    product: Product
    domain: Domain
    words: tuple[Word, ...] = ((),)

    def refined(self, word: Word | None) -> ExactRelations:
        return self if word is None else evolve(self, words=(*self.words, word))

    def among(self, coordinates: Sequence[Poly], monomials: Monomials) -> Work[list[Poly]]:
        """The relations among the monomials in the coordinates, each with a leading monomial of its own."""
        columns = [monomials.exponents(m) for m in reversed(monomials.columns())]
        report(f"looking for identities of degree {monomials.degree} among {len(columns):,} monomials")
        yield 30 * len(columns) * len(coordinates)
        one = self.system.ring.constant(1)
        products = [
            prod((p**e for p, e in zip(coordinates, m, strict=True) if e), start=one) for m in columns
        ]
        states = [
            State(self.product, self.system.structures, Polynomial(self.system.variables, p))
            for p in products
        ]
        rows = yield from self._by_motion(products)
        for word in self.words:
            yield 200 * len(products) * 2.0 ** min(len(word), 10)
            rows += _split([coefficient(f, word, self.domain) for f in states])
        yield len(rows) * len(columns) * (1 + len(columns) / 100)
        found = _null_space(rows, len(columns), self.domain.modulus)
        return [ring(monomials.size).from_dict({columns[j]: c for j, c in v.items()}) for v in found]

    def _by_motion(self, polys: Sequence[Poly]) -> Work[list[list[fmpq]]]:
        """Where a point can be moved, one step gives a sample for all the monomials."""
        system, p = self.system, self.domain.modulus
        kinds = {s.kind for s in system.structures.values()}
        movable = kinds <= {Kind.ENDOMORPHISM, Kind.DERIVATION, Kind.CAUCHY} and not system.parameters
        if not movable or not p or p >= 2**62:
            return []
        wanted = 2 * len(polys) + _MARGIN
        flow = kinds == {Kind.DERIVATION} and len(system.alphabet) == 1
        motion = Motion(system, EXACT if flow else Residues(p), {})
        circuit, rows = motion.circuit(polys), []
        if len(system.alphabet) == 1:
            for n, values in enumerate(islice(powers(motion, polys), wanted)):
                yield circuit.cost * (10 + n if flow else 10)
                rows.append([as_number(self.domain.reduced(c) if flow else int(c)) for c in values])
            return rows
        chance, jet = random.Random(len(polys)), motion.start
        while len(rows) < wanted:
            jet = motion.start if jet.order == _DERIVATIONS or not chance.randrange(_MARGIN) else jet
            jet = yield from motion.move(jet, chance.choice(system.alphabet.letters))
            rows.append([fmpq(int(c)) for c in (yield from motion.read(circuit, jet))])
        return rows


def _split(values: Sequence[Scalar]) -> list[list[fmpq]]:
    """An identity has numbers as coefficients, so it holds for each monomial in the parameters."""
    terms = [{frozenset(m): c for m, c in Polynomial.of(value).terms()} for value in values]
    return [[t.get(m, ZERO) for t in terms] for m in dict.fromkeys(m for t in terms for m in t)]


def _null_space(rows: Sequence[Sequence[fmpq]], width: int, modulus: int | None) -> list[dict[int, fmpq]]:
    rows = rows or [[ZERO] * width]
    entries = [c for row in rows for c in row]
    if not modulus:
        return list(dependencies(fmpq_mat(len(rows), width, entries)))
    matrix = fmpz_mod_mat(len(rows), width, [c.p for c in entries], fmpz_mod_ctx(modulus))
    return [{j: fmpq(int(c)) for j, c in vector.items()} for vector in dependencies(matrix)]
