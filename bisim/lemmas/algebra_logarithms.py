"""The derivations that a rule across letters hides: the logarithm of its step (Hoffman's isomorphism).

The step φ sends p to Σ Δ_i p·e_i. Modulo the power of the letters at which their powers stop shrinking,
the letters are nilpotent, and φ − 1 = Σ (Δ_a − u_a)·e_a is too. So log φ is a finite sum, and each of its
coordinates is a derivation. It is a combination of derivatives, so it keeps every identity.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from flint import fmpq, fmpq_mat

from coalg.alphabet import Word
from coalg.linear.elimination import dependencies
from coalg.linear.representation import Vector, combined
from coalg.polynomials import Poly, as_number, in_pairs
from coalg.polynomials.primitives import rref
from coalg.runtime.work import Work
from coalg.scalars import ONE, ZERO
from products.automata.system import System
from products.rules.algebra import Algebra
from products.rules.form import EPSILON

Operator: TypeAlias = dict[Word, fmpq]  # Σ c·Δ_w.


def logarithms(algebra: Algebra) -> Iterator[Work[Operator]]:
    """A basis of those derivations, with the shortest words first. The algebra must have no parameters."""
    letters: list[Vector] = [{a: ONE} for a in algebra.letters]
    rates, power, known = _rates(algebra), letters, list[Vector]()
    for depth in range(1, len(letters) + 1):
        power = _span([algebra.times(x, a) for x in power for a in letters], algebra.letters)
        for weights in dependencies(_matrix(power, algebra.letters)):
            functional: Vector = {
                algebra.letters[j]: fmpq(c) for j, c in weights.items()
            }  # It is 0 on the power.
            if len(_span([*known, functional], algebra.letters)) > len(known):
                known.append(functional)
                yield _logarithm(algebra, functional, rates, depth)


def _rates(algebra: Algebra) -> Vector:
    """The u_a of the unit modulo those powers, 1 − (1 − e_ε)^n."""
    unit: Vector = {EPSILON: ONE}
    for _ in algebra.letters:
        unit = combined([(ONE, unit), (ONE, {EPSILON: ONE}), (-ONE, algebra.times(unit, {EPSILON: ONE}))])
    return unit


def _logarithm(algebra: Algebra, functional: Vector, rates: Vector, depth: int) -> Work[Operator]:
    """A coordinate of Σ ±(φ − 1)^k / k. A level has the terms of a power: an element for each word."""
    total: Operator = {}
    step: dict[Word, Vector] = {(a,): {a: ONE} for a in algebra.letters}
    step[()] = {a: -u for a, u in rates.items() if a}
    level = step
    for k in range(1, depth + 1):
        yield 20 * len(level) * len(step)
        for word, x in level.items():
            value = sum((c * functional.get(a, ZERO) for a, c in x.items()), ZERO)
            total[word] = total.get(word, ZERO) + as_number(value) * fmpq((-1) ** (k + 1), k)
        following: dict[Word, Vector] = {}
        for u, x in level.items() if k < depth else ():
            for v, y in step.items():
                if product := algebra.times(x, y):
                    following[u + v] = combined([(ONE, following.get(u + v, {})), (ONE, product)])
        level = following
    return {word: c for word, c in total.items() if c}


def _matrix(vectors: Sequence[Vector], letters: Word) -> fmpq_mat:
    return fmpq_mat(len(vectors), len(letters), [as_number(v.get(a, ZERO)) for v in vectors for a in letters])


def _span(vectors: Sequence[Vector], letters: Word) -> list[Vector]:
    echelon, rank = rref(_matrix(vectors, letters))
    return [{a: c for a, c in zip(letters, row, strict=True) if c} for row in echelon.tolist()[:rank]]


class Expansions:
    """The derivatives of all generators by words, each computed once."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._known: dict[Word, Sequence[Poly]] = {(): system.ring.gens()[: len(system.generators)]}
        self._known |= {(a,): images for a, images in system.images.items()}

    def by(self, word: Word) -> Work[Sequence[Poly]]:
        if word not in self._known:
            images = []
            for p in (yield from self.by(word[:-1])):
                images.append((yield from self.system.derive(p, word[-1])))
            self._known[word] = images
        return self._known[word]

    def applied(self, operator: Operator) -> Work[list[Poly]]:
        rows = []
        for word, c in operator.items():
            rows.append([p * c for p in (yield from self.by(word))])
        return [in_pairs(column) for column in zip(*rows, strict=True)]
