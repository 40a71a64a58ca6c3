"""Sampling the states that an automaton reaches under a rule across letters, modulo a prime.

Each character of the algebra gives an endomorphism, and its nilpotent letters give derivations. Those
make an automaton under Hadamard and shuffle letters, which has all the identities of the given one and
seldom more. Points over tensor powers of the algebra, which are complete but dear, catch the rest.
"""

from __future__ import annotations

import random
from collections.abc import Mapping, Sequence
from itertools import count, islice

from flint import fmpq

from bisim.lemmas.algebra_logarithms import Expansions, logarithms
from bisim.lemmas.null_space import NullSpace
from bisim.lemmas.sampling import Sampler
from coalg.alphabet import Word
from coalg.fields import Residues, primes
from coalg.polynomials import Poly, Polynomial, as_number
from coalg.runtime.costs import DERIVATIONS
from coalg.runtime.work import Work, within
from coalg.scalars import ONE, ZERO, Scalar, specialised
from products.automata.generator import Generator
from products.automata.system import System
from products.coefficients.jets import Motion
from products.coefficients.tensors import Point, Tensors
from products.rules.factors import LocalFactor, local_factors
from products.rules.form import EPSILON
from products.rules.structure import Triple

_TERMS = 300  # Of the derivations, at the least effort. Longer ones seldom lead anywhere new.
_DIMENSION = 8  # Of a point on a walk. Its arithmetic is about quadratic in this.
_SEARCH = 30  # Primes that are tried, for one at which the algebra splits. A cubic does at one in six.

_HADAMARD, _SHUFFLE = Triple(ZERO, ZERO, ONE), Triple(ZERO, ONE, ZERO)


class AlgebraSampler:
    """It samples as `Sampler` does, with more effort after each failed guess, and on the words of those."""

    def __init__(self, motion: Motion, effort: int, words: Sequence[Word]) -> None:
        assert isinstance(motion.field, Residues) and motion.system.algebra
        self.system, self.algebra = motion.system, motion.system.algebra
        self.effort, self.words = effort, words
        self.prime = motion.field.prime
        self.chance = random.Random(self.prime)
        self.expansions = Expansions(self.system)
        self._episodes: list[tuple[Tensors, Sampler | None]] = []
        # Take a prime at which the algebra splits, if there is one among the first few.
        for prime in islice(primes(self.prime, self.prime.bit_length()), _SEARCH << self.effort):
            self.field, self.prime, assignment = Residues(prime), prime, self._assignment()
            self.motion = Motion(self.system, self.field, assignment)
            if self._splits(assignment):
                break

    def _assignment(self) -> dict[str, Scalar]:
        return {name: fmpq(self.chance.getrandbits(30)) for name in self.system.parameters}

    def _splits(self, assignment: Mapping[str, Scalar]) -> bool:
        factors = local_factors(self.algebra.specialised(assignment), self.algebra.basis, self.field)
        return all(factor.character is not None for factor in factors)

    def saturate(self, space: NullSpace) -> Work[None]:
        """Where the algebra has parameters, it splits in another way for each of their values."""
        for episode in count():
            if episode == len(self._episodes):
                self._episodes.append((yield from self._episode()))
            (tensors, sampler), before = self._episodes[episode], space.nullity
            if sampler:
                yield from sampler.saturate(space)
            yield from self._on_tensors(space, tensors, self.words if episode < 2 else ())
            if not self.system.parameters or space.nullity in (0, before):
                return

    def _episode(self) -> Work[tuple[Tensors, Sampler | None]]:
        yield 1000
        assignment = self.motion.assignment
        for _ in range(_SEARCH if self._episodes else 0):
            assignment = self._assignment()
            if not self.algebra.parameters or self._splits(assignment):
                break
        tensors = Tensors(self.motion, assignment)
        if self._episodes and not self.algebra.parameters:
            return tensors, None  # The first sampler varies the parameters by itself.
        maps = [(_HADAMARD, self._endomorphism(c)) for c in _characters(tensors.all_factors)]
        for logarithm in logarithms(tensors.algebra) if tensors.algebra.lawful else ():
            budget = DERIVATIONS << 3 * self.effort
            operator = yield from within(logarithm, budget)
            images = operator and (yield from within(self.expansions.applied(operator), budget))
            long = operator and images and max(map(len, operator)) > 1
            if not images or (long and sum(map(len, images)) > _TERMS << 3 * self.effort):
                break
            maps.append((_SHUFFLE, images))
        if not maps:
            return tensors, None
        yield 50 * sum(len(p) for _, images in maps for p in images)
        surrogate = self._surrogate(maps, assignment)
        values = {name: assignment[name] for name in surrogate.parameters}
        return tensors, Sampler(Motion(surrogate, self.field, values), self.effort, ())

    def _endomorphism(self, character: LocalFactor) -> list[Poly]:
        values = {c: int(image[()]) for c, image in character.images.items() if image}
        images = {**self.system.images, EPSILON: self.system.ring.gens()}
        zero = self.system.ring.constant(0)
        return [
            sum((images[c][k] * value for c, value in values.items()), zero)
            for k in range(len(self.system.generators))
        ]

    def _surrogate(
        self, maps: Sequence[tuple[Triple, Sequence[Poly]]], assignment: Mapping[str, Scalar]
    ) -> System:
        """An automaton in the same variables, with a letter for each map.

        If the maps depend on the values of the parameters, those become constant generators.
        """
        system, fixed = self.system, assignment if self.algebra.parameters else {}
        structures = {f"m{i}": triple for i, (triple, _) in enumerate(maps)}

        def generator(k: int, output: Scalar) -> Generator:
            def derivative(triple: Triple, images: Sequence[Poly]) -> Polynomial:
                constant = system.ring.gen(k) * as_number(triple.gamma)
                return Polynomial(variables, images[k] if k < len(images) else constant)

            return Generator(
                f"x{k}", output, lambda: {a: derivative(*m) for a, m in zip(structures, maps, strict=True)}
            )

        outputs = [*(specialised(g.output, fixed) for g in system.generators), *fixed.values()]
        generators = [generator(k, output) for k, output in enumerate(outputs)]
        variables = (*generators, *system.variables[len(generators) :])
        return System(structures, [Polynomial.variable(v) for v in variables])

    def _on_tensors(self, space: NullSpace, tensors: Tensors, words: Sequence[Word]) -> Work[None]:
        """Sample the empty word, the given words, and then walks, until one breaks no relation."""
        if not space.nullity:
            return
        yield from _cut(space, [tensors.start])
        for word in words:
            level = [tensors.start]
            for letter in reversed(word):
                level = yield from tensors.moved(level, tensors.factors([letter]))
            yield from _cut(space, level)
        while space.nullity and (yield from _cut(space, (yield from self._walks(tensors)))):
            pass

    def _walks(self, tensors: Tensors) -> Work[list[Point]]:
        """The points on walks from the outputs, by each factor and then by random ones, up to a dimension."""
        factors = [factor for factor in tensors.all_factors if not factor.trivial]
        limit = max([_DIMENSION, *(len(f.coordinates) ** 2 for f in factors)]) << self.effort
        characters, points = _characters(factors), []
        for factor in factors:
            point = tensors.start
            for _ in range(self.chance.randrange(4 << self.effort) if characters else 0):
                point = yield from tensors.move(point, self.chance.choice(characters))
            for _ in range(8 << self.effort):
                if point.dimension * len(factor.coordinates) > limit:
                    break
                points.append(point := (yield from tensors.move(point, factor)))
                factor = self.chance.choice([*factors, *characters])
        return points


def _characters(factors: Sequence[LocalFactor]) -> list[LocalFactor]:
    """The characters of the factors, without those that move no point."""
    return [c for factor in factors if (c := factor.character) and not c.trivial and any(c.images.values())]


def _cut(space: NullSpace, points: Sequence[Point]) -> Work[bool]:
    """Each coordinate of a point is a sample."""
    rows: list[list[int]] = []
    for point in points if space.nullity else ():
        coordinates = yield from point.evaluate(space.coordinates)
        yield 15 + space.products * (
            3 + 2 * len(point.relations) + 3 * point.dimension + point.dimension**1.5 / 5
        )
        columns = list(map(point.terms, space.monomials_at(coordinates, point.one, point.multiply)))
        rows += ([int(column.get(m, 0)) for column in columns] for m in sorted(set().union(*columns)))
    return (yield from space.cut(rows))
