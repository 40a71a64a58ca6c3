"""The linear relations among monomials that hold on all samples so far, modulo a prime."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from flint import nmod_mat, nmod_poly

from bisim.lemmas.flows import on_series
from coalg.ideals.groebner import order
from coalg.polynomials import Exponents, divides
from coalg.runtime.work import Work
from products.coefficients.circuit import Circuit


class Monomials:
    """All monomials up to a degree that no leading monomial of a known relation divides.

    If groups of variables are given, each monomial stays within one.
    """

    def __init__(self, size: int, required: int | None, groups: Sequence[Collection[int]] = ()) -> None:
        self.size, self.degree, self.groups = size, 0, groups or [range(size)]
        self.required = required  # Without a unit, a monomial needs one of the first so many variables.
        self.recipes: dict[Exponents, tuple[Exponents, int]] = {}  # Each is an earlier one times a variable.
        self.one = (0,) * size
        self._top = [self.one]
        self._leads: list[Exponents] = []

    def grow(self) -> Work[None]:
        yield 20 + len(self._top) * self.size * (1 + len(self._leads) / 2)
        lower, self._top, self.degree = self._top, [], self.degree + 1
        for m in lower:
            used = [i for i, e in enumerate(m) if e]
            near = {i for group in self.groups if all(j in group for j in used) for i in group}
            for i in sorted(i for i in near if i >= max(used, default=0)):
                higher = (*m[:i], m[i] + 1, *m[i + 1 :])
                if not any(divides(lead, higher) for lead in self._leads):
                    self.recipes[higher] = m, i
                    self._top.append(higher)

    def exclude(self, leads: Iterable[Exponents]) -> None:
        """Drop the leading monomials of relations of the top degree."""
        self._leads += leads
        for lead in self._leads:
            self.recipes.pop(lead, None)
        self._top = [m for m in self._top if m in self.recipes]

    def columns(self) -> list[Exponents]:
        """The highest first."""
        allowed = (m for m in (self.one, *self.recipes) if self.required is None or any(m[: self.required]))
        return sorted(allowed, key=order, reverse=True)


class Kernel:
    def __init__(self, monomials: Monomials, coordinates: Circuit, prime: int) -> None:
        self.coordinates, self.prime = coordinates, prime
        self.columns = monomials.columns()
        places = {m: k for k, m in enumerate((monomials.one, *monomials.recipes))}
        self._recipes = [(places[m], i) for m, i in monomials.recipes.values()]
        self._places = [places[m] for m in self.columns]
        self.nullity = len(self.columns)
        self._basis: Any = None  # Its columns span the kernel. None stands for the identity.

    def rows_of_point(self, point: Sequence[Any]) -> Work[list[list[int]]]:
        yield self.coordinates.cost + len(self._recipes) / 2
        coordinates, values, prime = [int(c) for c in self.coordinates(point)], [1], self.prime
        for k, i in self._recipes:
            values.append(values[k] * coordinates[i] % prime)
        return [[values[k] for k in self._places]]

    def rows_of_series(
        self, point: Sequence[Any], precision: int, start: int = 0
    ) -> Work[list[Sequence[Any]]]:
        """One row for each coefficient, from the given one on."""
        coordinates = yield from on_series(self.coordinates, point, precision)
        yield len(self._recipes) * (3 + precision / 4 + precision**1.3 / 40)
        values = [nmod_poly([1], self.prime)]
        for k, i in self._recipes:
            values.append(values[k].mul_low(coordinates[i], precision))
        columns = [values[k].right_shift(start).coeffs() for k in self._places]
        return list(zip(*(c + [0] * (precision - start - len(c)) for c in columns), strict=True))

    def cut(self, rows: Sequence[Sequence[Any]]) -> Work[bool]:
        """Keep the relations that hold on the rows, and say whether any failed."""
        if not rows or not self.nullity:
            return False
        width = len(self.columns)
        yield 20 + len(rows) * width * (0.4 + self.nullity / 2000)
        matrix = nmod_mat(len(rows), width, [c for row in rows for c in row], self.prime)
        basis, nullity = (matrix if self._basis is None else matrix * self._basis).nullspace()
        if nullity == self.nullity:
            return False
        first_columns = nmod_mat(self.nullity, nullity, self.prime)
        for k in range(nullity):
            first_columns[k, k] = 1
        basis *= first_columns
        self._basis, self.nullity = basis if self._basis is None else self._basis * basis, nullity
        return True

    def relations(self) -> dict[Exponents, dict[Exponents, int]]:
        """In reduced echelon form, by their leading monomials."""
        if self._basis is None:
            return {m: {m: 1} for m in self.columns}
        rows = self._basis.transpose().rref()[0].tolist() if self.nullity else []
        relations = [{m: int(c) for m, c in zip(self.columns, row, strict=True) if c} for row in rows]
        return {next(iter(relation)): relation for relation in relations}
