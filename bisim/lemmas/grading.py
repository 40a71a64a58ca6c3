"""The finest grading in which a system's equations and some polynomials are homogeneous.

Derivatives then keep polynomials homogeneous, so the homogeneous identities form a closed ideal that
holds the goals, if those are true. Lemmas can be sought in each degree by itself. Symmetries such as
sn ↦ −sn give degrees in a finite group, and split a large null space into dozens of small ones.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from operator import add, sub

from flint import fmpz_mat

from bisim.lemmas.monomials import Factors
from coalg.polynomials import Exponents, Poly
from coalg.polynomials.primitives import eliminated
from coalg.runtime.work import Work
from products.automata.system import System
from products.rules.structure import Kind


class LatticeGrading:
    """Degrees are exponent vectors modulo a lattice, which is given in Hermite's normal form."""

    def __init__(self, lattice: Sequence[Sequence[int]], size: int) -> None:
        self._rows = [(next(j for j, c in enumerate(row) if c), row) for row in lattice]
        self._units = [self._reduced(tuple(int(i == j) for j in range(size))) for i in range(size)]
        self._rows = [(j, row) for j, row in self._rows if row[j] > 1]
        self._zero = (0,) * size

    def _reduced(self, vector: Exponents) -> Exponents:
        for pivot, row in self._rows:
            if times := vector[pivot] // row[pivot]:
                vector = tuple(a - times * b for a, b in zip(vector, row, strict=True))
        return vector

    def split(self, monomials: Sequence[Factors], variables: Sequence[int]) -> list[list[Factors]]:
        """Monomials in the given variables, by degree. Each part also has 1, as a lemma may be p = 1."""
        degrees: dict[Factors, Exponents] = {(): self._zero}
        sums: dict[tuple[Exponents, int], Exponents] = {}

        def degree(m: Factors) -> Exponents:
            if m not in degrees:
                if (key := (degree(m[1:]), m[0])) not in sums:
                    sums[key] = self._reduced(tuple(map(add, key[0], self._units[variables[m[0]]])))
                degrees[m] = sums[key]
            return degrees[m]

        parts: dict[Exponents, list[Factors]] = {}
        for m in filter(None, reversed(monomials)):
            parts.setdefault(degree(m), []).append(m)
        constant: list[Factors] = [()] if () in monomials[-1:] else []
        return [part[::-1] + constant for part in parts.values()]


def grading_of(system: System, polys: Sequence[Poly]) -> Work[LatticeGrading | None]:
    """That grading, or None if it gives all monomials one degree."""
    if system.algebra:
        return None
    size = len(system.variables)
    width, lattice = size + len(system.alphabet), list[Sequence[int]]()
    differences = _differences(system, polys)
    while rows := list(islice(differences, 2 * width)):
        yield 50 + len(rows) * width * (4 + width / 30)
        form = eliminated(fmpz_mat([*lattice, *rows]), fmpz_mat.hnf).tolist()
        lattice = [list(map(int, row)) for row in form if any(row)]
        if len(lattice) == width and all(lattice[j][j] == 1 for j in range(width - size, width)):
            return None
    # The letters' degrees come first, so the rows that begin after them speak of the variables alone.
    return LatticeGrading([row[-size:] for row in lattice if not any(row[:-size])], size)


def _differences(system: System, polys: Sequence[Poly]) -> Iterator[Exponents]:
    """Vectors that must have the degree 0. A letter that is no endomorphism adds a degree of its own."""
    letters = len(system.alphabet)
    width = letters + len(system.variables)

    def unit(*places: int) -> Exponents:
        return tuple(int(j in places) for j in range(width))

    def monomials(p: Poly) -> Iterator[Exponents]:
        return ((0,) * letters + tuple(map(int, p.monomial(k))) for k in range(len(p)))

    for p in filter(None, polys):
        lead, others = next(monomials(p)), islice(monomials(p), 1, None)
        yield from (tuple(map(sub, m, lead)) for m in others)
    for k, (letter, structure) in enumerate(system.structures.items()):
        if structure.kind is Kind.ENDOMORPHISM:
            yield unit(k)
        for i, move in enumerate(system.delta[letter].moves):
            own = unit(k, letters + i)
            yield from (tuple(map(sub, m, own)) for m in monomials(move))
            if structure.kind is Kind.CAUCHY and system.generators[i].output:  # The rule uses it.
                yield unit(letters + i)
