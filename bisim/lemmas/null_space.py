"""The linear relations among monomials that hold on all samples so far, modulo a prime."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias, TypeVar

from flint import nmod, nmod_mat, nmod_poly

from bisim.lemmas.flows import on_series
from bisim.lemmas.monomials import Factors
from coalg.polynomials.primitives import eliminated, rref
from coalg.runtime.work import Work
from products.coefficients.circuit import Circuit

V = TypeVar("V")
Row: TypeAlias = Sequence[int | nmod]  # One sample: a value for each monomial.
Relation: TypeAlias = dict[Factors, int]  # Its leading monomial comes first.

_SPARE_ROWS = 8  # With so many more rows than unknowns, a part is nearly always settled.
_WIDE = 100  # Among more monomials, a few rows are not worth a null space.
_MANY_ENTRIES = 200_000  # A list of more would take longer to allocate than to fill.


class Columns(Sequence[Row]):
    """Some coefficients of power series, as rows. Unpacking them costs more than solving, so it waits."""

    def __init__(self, series: Sequence[nmod_poly], span: range) -> None:
        self.series, self.span = series, span

    def __len__(self) -> int:
        return len(self.span)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return Columns(self.series, self.span[index])
        return [f[self.span[index]] for f in self.series]

    def __iter__(self) -> Iterator[Row]:
        return zip(*map(self.column, range(len(self.series))), strict=True)

    def column(self, k: int) -> Row:
        known: Row = self.series[k].truncate(self.span.stop).right_shift(self.span.start).coeffs()
        return known if len(known) == len(self) else [*known, *[0] * (len(self) - len(known))]


class _Part:
    """The relations among some of the monomials."""

    def __init__(self, places: list[int], prime: int) -> None:
        self.places, self.prime = places, prime  # The places of the monomials that still occur in a relation.
        self.nullity = len(places)
        self.basis: nmod_mat | None = None  # Its columns span the null space. None stands for the identity.
        self._waiting: list[Row] = []  # Rows that count in the nullity, but have not cut the basis yet.

    def cut(self, rows: Sequence[Row]) -> Work[None]:
        """A few rows among many monomials wait for more, as their null space is large and dense."""
        if not rows or not self.nullity:
            return
        width, height = len(self.places), len(self._waiting) + len(rows)
        if self.basis is None and width > _WIDE and 8 * height < width:
            yield 10 + height * width * 0.5
            self.nullity = width - eliminated(self._matrix(rows), nmod_mat.rank)
            self._waiting += rows
        else:
            yield from self.settle(rows)

    def _matrix(self, rows: Sequence[Row]) -> nmod_mat:
        """The matrix of the waiting rows and the given ones."""
        width, height = len(self.places), len(self._waiting) + len(rows)
        if not isinstance(rows, Columns):
            entries = [row[k] for row in (*self._waiting, *rows) for k in self.places]
            return nmod_mat(height, width, entries, self.prime)
        if width * height > _MANY_ENTRIES:
            matrix = nmod_mat(width, height, self.prime)
            for i, k in enumerate(self.places):
                for j, c in enumerate([*(row[k] for row in self._waiting), *rows.column(k)]):
                    matrix[i, j] = c
            return matrix.transpose()
        entries = []
        for k in self.places:
            entries += [row[k] for row in self._waiting]
            entries += rows.column(k)
        return nmod_mat(width, height, entries, self.prime).transpose()

    def settle(self, rows: Sequence[Row] = ()) -> Work[None]:
        if not rows and not self._waiting:
            return
        width = len(self.places)
        before = width if self.basis is None else self.nullity
        yield 10 + (len(self._waiting) + len(rows)) * width * (
            0.45 + before * self.prime.bit_length() / 120_000
        )
        matrix, self._waiting = self._matrix(rows), []
        basis, self.nullity = eliminated(
            matrix if self.basis is None else matrix * self.basis, nmod_mat.nullspace
        )
        if self.nullity == before:
            return
        if not self.nullity:
            self.places = []
            return
        yield 20 + width * (2 + before * self.nullity / 700)
        basis *= self._selection(range(self.nullity), before).transpose()
        self.basis = basis if self.basis is None else self.basis * basis
        chance = random.Random(self.nullity)
        mix = nmod_mat(
            self.nullity, 1, [chance.randrange(self.prime) for _ in range(self.nullity)], self.prime
        )
        live = [k for k, c in enumerate((self.basis * mix).entries()) if c]
        if len(live) < 0.8 * width:
            basis = self._selection(live, width) * self.basis
            # A row that is not 0 gives 0 in the mix once in `prime` times. No relation may be lost by that.
            if self._selection(live, width).transpose() * basis == self.basis:
                self.basis, self.places = basis, [self.places[k] for k in live]

    def _selection(self, columns: Sequence[int], width: int) -> nmod_mat:
        matrix = nmod_mat(len(columns), width, self.prime)
        for row, column in enumerate(columns):
            matrix[row, column] = 1
        return matrix

    def echelon(self) -> list[dict[int, int]]:
        if self.basis is None or not self.nullity:
            return [{k: 1} for k in self.places]
        rows = rref(self.basis.transpose())[0].tolist()
        return [{k: int(c) for k, c in zip(self.places, row, strict=True) if c} for row in rows]


class NullSpace:
    """Each relation stays within one part. A part lists its monomials from the highest down."""

    def __init__(self, parts: Sequence[Sequence[Factors]], coordinates: Circuit, prime: int) -> None:
        self.coordinates, self.prime = coordinates, prime
        self._columns = list(dict.fromkeys(m for part in parts for m in part))
        places = {m: k for k, m in enumerate(self._columns)}
        self._parts = [_Part([places[m] for m in part], prime) for part in parts]
        self._plan()

    @property
    def nullity(self) -> int:
        return sum(part.nullity for part in self._parts)

    @property
    def wanted(self) -> int:
        """So many independent samples settle all the parts."""
        return max((part.nullity for part in self._parts), default=0)

    def _plan(self) -> None:
        """Each monomial that still matters is an earlier one times a variable."""
        self._live = {k for part in self._parts for k in part.places}
        nodes: dict[Factors, int] = {(): 0}
        self._recipes: list[tuple[int, int]] = []
        for m in (self._columns[k] for k in sorted(self._live, reverse=True)):
            for start in reversed(range(next(k for k in range(len(m) + 1) if m[k:] in nodes))):
                self._recipes.append((nodes[m[start + 1 :]], m[start]))
                nodes[m[start:]] = len(nodes)
        self._nodes = [nodes[m] if k in self._live else 0 for k, m in enumerate(self._columns)]

    @property
    def products(self) -> int:
        return len(self._recipes)

    def monomials_at(self, coordinates: Sequence[V], one: V, multiply: Callable[[V, V], V]) -> list[V]:
        """The values of the monomials, in any ring. One that no relation has any longer gets the value 1."""
        values = [one]
        for k, i in self._recipes:
            values.append(multiply(values[k], coordinates[i]))
        return [values[k] for k in self._nodes]

    def rows_of_point(self, point: Sequence[nmod]) -> Work[list[Row]]:
        yield 5 + self.coordinates.cost + len(self._recipes) / 4 + len(self._nodes) / 20
        coordinates, values, prime = [int(c) for c in self.coordinates(point)], [1], self.prime
        for k, i in self._recipes:
            values.append(values[k] * coordinates[i] % prime)
        return [[values[k] for k in self._nodes]]

    def rows_of_series(self, point: Sequence[nmod_poly], precision: int, start: int = 0) -> Work[Columns]:
        """One row for each coefficient, from the given one on."""
        coordinates = yield from on_series(self.coordinates, point, precision)
        length = precision - start
        yield len(self._recipes) * (2 + precision**1.3 / 40) + length * (
            len(self._live) / 2 + len(self._nodes) / 30
        )
        values = self.monomials_at(
            coordinates, nmod_poly([1], self.prime), lambda f, g: f.mul_low(g, precision)
        )
        return Columns(values, range(start, precision))

    def cut(self, rows: Sequence[Row]) -> Work[bool]:
        """Keep the relations that hold on the rows, and say whether any failed."""
        before, live = self.nullity, sum(len(part.places) for part in self._parts)
        for part in self._parts:
            enough = part.nullity + _SPARE_ROWS if len(rows) > 1.3 * part.nullity + _SPARE_ROWS else len(rows)
            yield from part.cut(rows[:enough])
            yield from part.cut(rows[enough:])
        if sum(len(part.places) for part in self._parts) < live:
            yield 5 + len(self._live) * 1.5 + len(self._nodes) / 10
            self._plan()
        return self.nullity < before

    def relations(self) -> Work[list[list[Relation]]]:
        """The relations of each part, in reduced echelon form."""
        for part in self._parts:
            yield from part.settle()
        yield sum(part.nullity * len(part.places) for part in self._parts) * 0.7
        return [
            [{self._columns[k]: c for k, c in row.items()} for row in part.echelon()] for part in self._parts
        ]
