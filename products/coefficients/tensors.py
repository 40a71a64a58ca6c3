"""Coefficients under a rule across letters, without expansion.

A letter moves a point x to x·e_ε + Σ Δ_a X(x)·e_a, over the algebra A of the product. After n moves, the
value of p is in A ⊗ ... ⊗ A, and its coordinates are the coefficients of all words of up to n letters.
Splitting A into local factors splits that point into many small ones.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any, TypeAlias

from coalg.alphabet import Word
from coalg.caching import cached_property
from coalg.fields import Field
from coalg.linear.krylov import Witness
from coalg.polynomials import Exponents, Poly
from coalg.runtime.work import RUINOUS, Work, report
from coalg.scalars import Scalar
from products.coefficients.circuit import Circuit, modulo
from products.coefficients.jets import Motion
from products.rules.factors import LocalFactor, Number, Terms, local_factors
from products.rules.form import EPSILON

_LARGEST = 10**6  # A point with more coordinates than this is out of reach.

Table: TypeAlias = dict[tuple[Word, Exponents], Number]  # For words u, the value of Δ_u p at a point.


class Point:
    """Values for the variables of a system, in a tensor product of factors."""

    def __init__(
        self, field: Field, values: Sequence[Any], relations: Sequence[Any] = (), dimension: int = 1
    ) -> None:
        self.field, self.values, self.relations, self.dimension = field, values, relations, dimension
        self.variables = relations[0].context().nvars() if relations else 0
        self.one = relations[0] ** 0 if relations else field.number(1)
        self.multiply = modulo(relations)
        self.moved: dict[LocalFactor, Point] = {}

    def evaluate(self, circuit: Circuit) -> Work[list[Any]]:
        bits = circuit.bits(self.values)
        self.field.admit(bits * self.dimension)
        size = self.dimension
        arithmetic = 0.2 + (bits / 2000) ** 1.1
        if not self.relations:
            yield 15 + circuit.cost * arithmetic
            return circuit.at(self.values)
        multiplying = len(circuit.products) * (10 * len(self.relations) + size**1.5 * (4 if bits else 1))
        yield 15 + (circuit.cost * (10 + size / 8) + multiplying) * arithmetic
        return [self.relations[0] * 0 + value for value in circuit(self.values, self.multiply)]

    def terms(self, value: Any) -> Terms:
        """The coordinates of a value at this point."""
        if not self.relations:
            return {(): value} if value else {}
        return {m: self.field.number(c) for m, c in value.terms()}

    def over(self, factor: LocalFactor, parts: Mapping[str, Sequence[Any]], size: int) -> Point:
        """The point Σ parts[c]·e_c, in the tensor product with one more factor.

        The variables after the first `size` are parameters, which stay as they are.
        """
        old = self.variables
        ring = self.field.variables(old + factor.variables)[0].context() if factor.variables else None

        def lifted(value: Any) -> Any:
            return value if not ring else value.project_to_context(ring) if old else ring.constant(0) + value

        def element(terms: Terms) -> Any:
            if not ring:
                return terms[()]
            return ring.constant(0) + sum(ring.term(exp_vec=(0,) * old + m) * c for m, c in terms.items())

        images = {c: element(factor.images[c]) for c in parts}
        values = [sum(lifted(parts[c][k]) * e for c, e in images.items()) for k in range(size)]
        return Point(
            self.field,
            [*values, *map(lifted, self.values[size:])],
            [*map(lifted, self.relations), *map(element, factor.relations)],
            self.dimension * len(factor.coordinates),
        )


class Tensors:
    """The points that a system reaches from its outputs, at given values of the parameters."""

    def __init__(self, motion: Motion, assignment: Mapping[str, Scalar] | None = None) -> None:
        assignment = motion.assignment if assignment is None else assignment
        assert motion.system.algebra
        self.motion, self.field, self.system = motion, motion.field, motion.system
        self.algebra = motion.system.algebra.specialised(assignment)
        self.start = Point(self.field, motion.start_at(assignment).values)
        self._circuits: dict[tuple[str, ...], Circuit] = {}

    def factors(self, letters: Sequence[str]) -> list[LocalFactor]:
        """The local factors that the coordinates of these letters depend on."""
        needed = {c for letter in letters for c in self.algebra.needs(letter)}
        found = local_factors(self.algebra, tuple(c for c in self.algebra.basis if c in needed), self.field)
        return [f for f in found if any(a in row for row in f.coordinates.values() for a in letters)]

    @cached_property
    def all_factors(self) -> list[LocalFactor]:
        return self.factors(self.algebra.letters)

    def move(self, point: Point, factor: LocalFactor) -> Work[Point]:
        if factor.trivial:
            return point
        while point.dimension * len(factor.coordinates) > _LARGEST:
            yield RUINOUS
        letters = tuple(a for a in self.algebra.letters if factor.images.get(a))
        if letters not in self._circuits:
            polys = [p for a in letters for p in self.system.images[a]]
            yield 30 * sum(map(len, polys))
            self._circuits[letters] = self.motion.circuit(polys)
        images, size = (yield from point.evaluate(self._circuits[letters])), len(self.system.generators)
        parts = {a: images[k * size : (k + 1) * size] for k, a in enumerate(letters)}
        if factor.images.get(EPSILON):
            parts[EPSILON] = list(point.values)
        yield 30 + size * len(parts) * (5 + point.dimension / 10)
        return point.over(factor, parts, size)

    def moved(self, points: Sequence[Point], factors: Sequence[LocalFactor]) -> Work[list[Point]]:
        """Move each point by each factor. The points remember these moves."""
        for point in points:
            for factor in factors:
                if factor not in point.moved:
                    point.moved[factor] = yield from self.move(point, factor)
            yield 5
        return list(dict.fromkeys(point.moved[factor] for point in points for factor in factors))

    def coefficients(self, circuit: Circuit, choices: Sequence[Sequence[str]]) -> Work[dict[Word, Number]]:
        """The coefficients of one polynomial on the words with one of the choices at each place."""
        by_letters = {letters: self.factors(letters) for letters in set(map(tuple, choices))}
        steps = [(letters, by_letters[tuple(letters)]) for letters in choices]
        levels = [[self.start]]
        for _, factors in reversed(steps):
            levels.append((yield from self.moved(levels[-1], factors)))
            report(f"{len(levels) - 1:,} of {len(steps):,} letters read")
        tables: dict[Point, Table] = {}
        for point in levels.pop():
            (value,) = yield from point.evaluate(circuit)
            yield 5 + 3 * point.dimension
            tables[point] = {((), m): c for m, c in point.terms(value).items()}
        for letters, factors in steps:
            later, tables = tables, {}
            for point in levels.pop():
                parts = [(factor, later[point.moved[factor]]) for factor in factors]
                yield 5 + sum(len(table) for _, table in parts) * (1 + len(letters) / 2)
                tables[point] = _contracted(parts, letters, point.variables)
        return {word: c for (word, _), c in tables[self.start].items()}


def _contracted(parts: Sequence[tuple[LocalFactor, Table]], letters: Sequence[str], kept: int) -> Table:
    """From the values of Δ_u p after one more move, those of Δ_a Δ_u p before it."""
    total: Table = defaultdict(int)
    for factor, table in parts:
        readers = {m: [(a, row[a]) for a in letters if a in row] for m, row in factor.coordinates.items()}
        for (word, monomial), value in table.items():
            for letter, weight in readers[monomial[kept:]]:
                total[(*word, letter), monomial[:kept]] += value * weight
    return {key: c for key, c in total.items() if c}


def coefficient(motion: Motion, p: Poly, word: Word) -> Work[Number]:
    found = yield from Tensors(motion).coefficients(motion.circuit([p]), [(a,) for a in word])
    return found.get(tuple(word), motion.field.number(0))


def table(motion: Motion, p: Poly, up_to: int) -> Work[dict[Word, Number]]:
    tensors, circuit, letters = Tensors(motion), motion.circuit([p]), motion.system.alphabet.letters
    found: dict[Word, Number] = {}
    for length in range(up_to + 1):
        level = yield from tensors.coefficients(circuit, [letters] * length)
        found.update(sorted(level.items(), key=lambda term: list(map(letters.index, term[0]))))
    return found


def first_nonzero(motion: Motion, goals: Sequence[Poly], lengths: Sequence[int]) -> Work[Witness | None]:
    """A word of a goal, for which the goal's length plus the word's is least.

    None if the product has its laws in a domain only. Otherwise it never gives up.
    """
    if not (motion.system.algebra and motion.system.algebra.lawful):
        return None
    tensors, letters = Tensors(motion), motion.system.alphabet.letters
    circuits = [motion.circuit([goal]) for goal in goals]
    for total in count(min(lengths)):
        for index, (circuit, length) in enumerate(zip(circuits, lengths, strict=True)):
            if length <= total and (
                found := (yield from tensors.coefficients(circuit, [letters] * (total - length)))
            ):
                return Witness(index, min(found, key=lambda word: list(map(letters.index, word))))
        report(f"no difference on words of up to {total:,} letters", reach=total)
        yield 50
    return None
