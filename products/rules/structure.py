"""The rules that admit polynomial automata.

The bilinear, associative and commutative rules in f, f', g and g' are exactly

    (f*g)' = α f*g + β (f'*g + f*g') + γ f'*g'    with αγ = β(β − 1)

(L. Clemente, Commutative algebras of series, LICS 2026). Cauchy's rule is outside this family, and
joins it over one letter.
"""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum
from typing import TypeAlias

from attrs import frozen

from coalg.polynomials import Polynomial
from coalg.scalars import ZERO, Scalar


class Kind(Enum):
    ENDOMORPHISM = "endomorphism"  # β + γΔ preserves products.
    DERIVATION = "derivation"  # Δ + α obeys Leibniz's rule.
    DEGENERATE = "degenerate"  # Δ − α sends every product to 0.
    CAUCHY = "Cauchy"


@frozen
class Triple:
    alpha: Scalar
    beta: Scalar
    gamma: Scalar

    @property
    def kind(self) -> Kind:
        return Kind.ENDOMORPHISM if self.gamma else Kind.DERIVATION if self.beta else Kind.DEGENERATE

    @property
    def shift(self) -> Scalar:
        """The map that gives the kind its name is shift + scale·Δ."""
        return self.beta if self.gamma else self.alpha if self.beta else -self.alpha

    @property
    def scale(self) -> Scalar:
        return self.gamma or ZERO + 1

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
    scale = ZERO + 1


CAUCHY = Cauchy()

Structure: TypeAlias = Triple | Cauchy


def have_unit(structures: Mapping[str, Structure]) -> bool:
    return all(structure.unit_rate is not None for structure in structures.values())
