"""The rules that admit polynomial automata.

A rule without outputs is lawful when its algebra is commutative and associative. If it derives by its
own letter only, that means

    (f*g)' = α f*g + β (f'*g + f*g') + γ f'*g'    with αγ = β(β − 1)

(L. Clemente, Commutative algebras of series, LICS 2026). Cauchy's rule is outside this family, and
joins it over one letter.
"""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum
from functools import cached_property
from typing import TypeAlias

from attrs import frozen

from coalg.polynomials import Polynomial
from coalg.scalars import ONE, ZERO, Scalar, specialised
from products.rules.algebra import Algebra, Weights
from products.rules.form import EPSILON


class Kind(Enum):
    ENDOMORPHISM = "endomorphism"  # β + γΔ preserves products.
    DERIVATION = "derivation"  # Δ + α obeys Leibniz's rule.
    DEGENERATE = "degenerate"  # Δ − α sends every product to 0.
    CAUCHY = "Cauchy"
    ALGEBRA = "algebra"  # The letters act together, as the coordinates of a map into an algebra.


@frozen
class Triple:
    alpha: Scalar
    beta: Scalar
    gamma: Scalar

    @staticmethod
    def of(weights: Weights, letter: str) -> Triple | None:
        """The triple of a letter's weights, or None unless they are lawful by themselves."""
        pairs = [(i, j) for j in (EPSILON, letter) for i in (EPSILON, letter)]
        alpha, beta, other, gamma = (weights.get(pair, ZERO) for pair in pairs)
        lawful = weights.keys() <= set(pairs) and beta == other and alpha * gamma == beta * (beta - 1)
        return Triple(alpha, beta, gamma) if lawful else None

    @property
    def scalars(self) -> tuple[Scalar, ...]:
        return self.alpha, self.beta, self.gamma

    def reads(self, letter: str) -> tuple[str, ...]:
        return (letter,)

    def specialised(self, values: Mapping[str, Scalar]) -> Triple:
        return Triple(*(specialised(c, values) for c in self.scalars))

    @property
    def kind(self) -> Kind:
        return Kind.ENDOMORPHISM if self.gamma else Kind.DERIVATION if self.beta else Kind.DEGENERATE

    @property
    def shift(self) -> Scalar:
        """The map that gives the kind its name is shift + scale·Δ."""
        return self.beta if self.gamma else self.alpha if self.beta else -self.alpha

    @property
    def scale(self) -> Scalar:
        return self.gamma or ONE

    @property
    def unit_rate(self) -> Scalar | None:
        """The u with Δ1 = u·1, or None if there is no unit whose coefficients are polynomials."""
        if not self.gamma:
            return -self.alpha if self.beta else None
        rate = Polynomial.of(1 - self.beta).quotient(self.gamma)
        return None if rate is None else rate.simplest()


@frozen
class Cauchy:
    kind = Kind.CAUCHY
    shift = unit_rate = ZERO
    scale = ONE
    scalars = ()

    def reads(self, letter: str) -> tuple[str, ...]:
        return (letter,)

    def specialised(self, values: Mapping[str, Scalar]) -> Cauchy:
        return self


@frozen(cache_hash=True)
class Coordinate:
    """A letter of a product that is lawful only as a whole, or only in a domain. Then every letter is one."""

    algebra: Algebra
    letter: str
    unit_rate: Scalar | None

    kind = Kind.ALGEBRA
    shift, scale = ZERO, ONE

    @property
    def weights(self) -> Weights:
        return self.algebra.weights[self.letter]

    @property
    def scalars(self) -> tuple[Scalar, ...]:
        return (*map(Polynomial.variable, self.algebra.parameters), self.unit_rate or ZERO)

    def reads(self, letter: str) -> tuple[str, ...]:
        """The letters by which the generators are derived, when a polynomial is derived by this one."""
        return tuple(a for a in self.algebra.needs(letter) if a != EPSILON)

    def specialised(self, values: Mapping[str, Scalar]) -> Coordinate:
        rate = self.unit_rate and specialised(self.unit_rate, values)
        return Coordinate(self.algebra.specialised(values), self.letter, rate)

    @cached_property
    def triple(self) -> Triple | None:
        """The letter's own structure, if it has one whose map is Δ itself."""
        triple = Triple.of(self.weights, self.letter)
        plain = triple and not triple.shift and triple.scale == 1 and triple.unit_rate == self.unit_rate
        return triple if plain else None

    @cached_property
    def depth(self) -> int | None:
        """The most letters that can merge into this one, if there is a bound."""
        letters = self.reads(self.letter)
        reached = set(letters)
        for depth in range(1, len(letters) + 1):
            reached = {
                c for c in letters for i, j in self.algebra.weights[c] if i in reached and j != EPSILON
            }
            if not reached:
                return depth
        return None


CAUCHY = Cauchy()

Structure: TypeAlias = Triple | Cauchy | Coordinate


def have_unit(structures: Mapping[str, Structure]) -> bool:
    return all(structure.unit_rate is not None for structure in structures.values())


def algebra_of(structures: Mapping[str, Structure]) -> Algebra | None:
    """The algebra whose coordinates the letters are. None if each has a structure of its own."""
    first = next(iter(structures.values()))
    return first.algebra if isinstance(first, Coordinate) else None
