"""Candidate identities in a domain, from exact coefficients. Flows are of no use: they divide by n!."""

from __future__ import annotations

import random
from collections.abc import Sequence
from itertools import islice
from math import prod
from typing import Any

from flint import fmpq_mat, fmpz_mod_ctx, fmpz_mod_mat

from bisim.lemmas.monomials import Monomials
from bisim.theories.quotient.coefficients import coefficient
from coalg.alphabet import Word
from coalg.domain import Domain
from coalg.fields import EXACT, Residues
from coalg.polynomials import Poly, Polynomial, ring
from coalg.runtime.work import Work, report
from coalg.scalars import Scalar
from products import State
from products.automata.system import System
from products.coefficients.jets import Motion
from products.coefficients.streams import powers
from products.rules.structure import Kind

_MARGIN = 20  # Samples beyond the number of monomials. Over a small field, many repeat each other.
_DERIVATIONS = 7  # In one walk. Each doubles the cost of a step.


class Samples:
    """Every true identity holds on them. The words are those on which earlier guesses have failed."""

    def __init__(self, coordinates: Sequence[State], domain: Domain) -> None:
        self.coordinates, self.domain = coordinates, domain
        self.system = System(coordinates[0].structures, [f.polynomial for f in coordinates])
        self.words: list[Word] = [()]

    def relations(self, monomials: Monomials) -> Work[list[Poly]]:
        """Among the monomials in the coordinates, each with a leading monomial of its own."""
        columns = [monomials.exponents(m) for m in reversed(monomials.columns())]
        report(f"looking for identities of degree {monomials.degree} among {len(columns):,} monomials")
        yield 30 * len(columns) * len(self.coordinates)
        one = Polynomial.of(1)
        products = [
            prod((f.polynomial**e for f, e in zip(self.coordinates, m, strict=True) if e), start=one)
            for m in columns
        ]
        rows = yield from self._by_motion(products)
        for word in self.words:
            yield 200 * len(products) * 2.0 ** min(len(word), 10)
            rows += _split([coefficient(self.coordinates[0].sibling(p), word, self.domain) for p in products])
        yield len(rows) * len(columns) * (1 + len(columns) / 100)
        kernel = _kernel(rows, len(columns), self.domain.modulus)
        return [ring(monomials.size).from_dict({columns[j]: c for j, c in v.items()}) for v in kernel]

    def _by_motion(self, products: Sequence[Polynomial]) -> Work[list[list[Scalar]]]:
        """Where a point can be moved, one step gives a sample for all the monomials."""
        system, p = self.system, self.domain.modulus
        kinds = {s.kind for s in system.structures.values()}
        if (
            not p
            or p >= 2**62
            or system.parameters
            or not kinds <= {Kind.ENDOMORPHISM, Kind.DERIVATION, Kind.CAUCHY}
        ):
            return []
        polys, wanted = [system.poly(q) for q in products], 2 * len(products) + _MARGIN
        flow = kinds == {Kind.DERIVATION} and len(system.alphabet) == 1
        motion = Motion(system, EXACT if flow else Residues(p), {})
        circuit, rows = motion.circuit(polys), []
        if len(system.alphabet) == 1:
            for n, values in enumerate(islice(powers(motion, polys), wanted)):
                yield circuit.cost * (10 + flow * n)
                rows.append([self.domain.reduced(c) if flow else int(c) for c in values])
            return rows
        chance, jet = random.Random(len(products)), motion.start
        while len(rows) < wanted:
            jet = motion.start if jet.order == _DERIVATIONS or not chance.randrange(_MARGIN) else jet
            jet = yield from motion.move(jet, chance.choice(system.alphabet.letters))
            rows.append([int(c) for c in (yield from motion.read(circuit, jet))])
        return rows


def _split(values: Sequence[Scalar]) -> list[list[Scalar]]:
    """An identity has numbers as coefficients, so it holds for each monomial in the parameters."""
    terms = [{frozenset(m): c for m, c in Polynomial.of(value).terms()} for value in values]
    return [[t.get(m, 0) for t in terms] for m in dict.fromkeys(m for t in terms for m in t)]


def _kernel(rows: Sequence[Sequence[Scalar]], width: int, modulus: int | None) -> list[dict[int, Scalar]]:
    """Each column that depends on the earlier ones gives a relation."""
    entries = [c for row in rows for c in row]
    matrix: Any = (
        fmpz_mod_mat(len(rows), width, [int(c) for c in entries], fmpz_mod_ctx(modulus))
        if modulus
        else fmpq_mat(len(rows), width, entries)
    )
    reduced, rank = matrix.rref() if rows else (matrix, 0)
    echelon = {next(j for j, c in enumerate(row) if c != 0): row for row in reduced.tolist()[:rank]}
    return [
        {j: 1} | {i: int(-row[j]) if modulus else -row[j] for i, row in echelon.items() if row[j] != 0}
        for j in range(width)
        if j not in echelon
    ]
