"""The streams that sections are made of, and their term-by-term products."""

from __future__ import annotations

from collections.abc import Iterable
from math import comb, gcd, lcm
from typing import NamedTuple, TypeAlias

from flint import fmpq

from coalg.linear.representation import Vector
from coalg.scalars import ZERO, Scalar


class Irregular(Exception):
    """The method does not apply, for this reason."""


class Ramp(NamedTuple):
    """n^power where n has this residue, and 0 elsewhere. These span the polynomials and periodic streams."""

    period: int = 1
    residue: int = 0
    power: int = 0

    def value(self, n: int) -> Scalar:
        return fmpq(n**self.power) if n % self.period == self.residue else ZERO

    def times(self, other: Ramp) -> Ramp | None:
        """The product, term by term, or None if that is the zero stream."""
        period = lcm(self.period, other.period)
        residues = range(self.residue, period, self.period)
        residue = next((r for r in residues if r % other.period == other.residue), None)
        return None if residue is None else Ramp(period, residue, self.power + other.power)

    def section(self, base: int, digit: int) -> Vector:
        """n ↦ the value at base·n + digit."""
        common = gcd(base, self.period)
        if (self.residue - digit) % common:
            return {}
        period = self.period // common
        residue = (self.residue - digit) // common * pow(base // common, -1, period) % period
        weights = (comb(self.power, j) * base**j * digit ** (self.power - j) for j in range(self.power + 1))
        return {Monomial(Ramp(period, residue, j)): fmpq(c) for j, c in enumerate(weights) if c}


class Monomial(NamedTuple):
    """A ramp times some atoms, which a SectionAlgebra has numbered."""

    ramp: Ramp = Ramp()
    atoms: tuple[int, ...] = ()


Spike: TypeAlias = int  # The stream that is 1 at this index, and 0 elsewhere.
Element: TypeAlias = Monomial | Spike


def atoms_in(elements: Iterable[Element]) -> list[int]:
    return [atom for element in elements if isinstance(element, Monomial) for atom in element.atoms]
