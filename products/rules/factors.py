"""A lawful algebra over a field is a product of local ones, and each is a quotient of a polynomial ring.

A unit is always adjoined. If the algebra has its own, the new one splits off and is dropped.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement
from typing import Any, TypeAlias

from attrs import frozen
from flint import fmpq_mat, nmod_mat

from coalg.fields import Field, Residues
from coalg.polynomials import Exponents, as_number
from coalg.polynomials.primitives import eliminated, factorisation, rref
from products.rules.algebra import Algebra
from products.rules.form import EPSILON

Number: TypeAlias = Any  # An element of the field, as FLINT has it.
Matrix: TypeAlias = Any  # FLINT's, over the field. An element of the algebra is a column.
Terms: TypeAlias = Mapping[Exponents, Number]

_TRIALS = 3  # Random elements that are tried as a generator. A poor one only makes the factors larger.


@frozen(eq=False)
class LocalFactor:
    """The polynomials in a few variables, modulo relations that each reduce a product in one pass."""

    variables: int
    relations: Sequence[Terms]
    images: Mapping[str, Terms]  # The image of each basis vector of the algebra.
    coordinates: Mapping[Exponents, Mapping[str, Number]]  # Each reduced monomial, in the algebra.
    split: bool  # Whether its variables are nilpotent, so that it has the given field as a quotient.

    @cached_property
    def character(self) -> LocalFactor | None:
        """The field as its quotient, if it is split. That has no coordinates in the algebra."""
        if not self.split:
            return None
        one = (0,) * self.variables
        images: dict[str, dict[Exponents, Number]] = {
            c: {(): image[one]} if one in image else {} for c, image in self.images.items()
        }
        return LocalFactor(0, (), images, {(): {}}, True)

    @property
    def trivial(self) -> bool:
        """Whether it is the coordinate ε, which leaves every series as it is."""
        return not self.variables and {c for c, image in self.images.items() if image} == {EPSILON}


def matrix(field: Field, rows: Sequence[Sequence[Number]]) -> Matrix:
    return nmod_mat(list(rows), field.prime) if isinstance(field, Residues) else fmpq_mat(list(rows))


@lru_cache(maxsize=64)
def local_factors(algebra: Algebra, basis: tuple[str, ...], field: Field) -> list[LocalFactor]:
    """The local factors of the quotient with these coordinates. The algebra has no parameters."""
    hull = _Hull(algebra, basis, field)
    z = hull.generator()
    minimal, factors = eliminated(z, type(z).minpoly), []
    for prime, exponent in factorisation(minimal)[1]:
        rest = minimal // prime**exponent
        idempotent = hull.polynomial(rest * rest.xgcd(prime**exponent)[1], z)
        root = -prime[0] / prime[1] if prime.degree() == 1 else 0
        factors.append(hull.factor(idempotent, z - hull.identity * root))
    return [factor for factor in factors if any(factor.images.values())]


class _Hull:
    """The algebra as matrices that multiply columns. The last coordinate is that of the new unit."""

    def __init__(self, algebra: Algebra, basis: tuple[str, ...], field: Field) -> None:
        self.basis, self.field, size = basis, field, len(basis) + 1
        self.identity = matrix(field, [[int(i == j) for j in range(size)] for i in range(size)])
        self.one = matrix(field, [[int(i == size - 1)] for i in range(size)])

        def row(i: str, c: str) -> list[Number]:
            return [*(field.number(as_number(algebra.weights[c].get((i, j), 0))) for j in basis), int(i == c)]

        self.vectors = [matrix(field, [*(row(i, c) for c in basis), [0] * size]) for i in basis]

    def generator(self) -> Matrix:
        """An element with as many independent powers as can be found, and a plain one if possible."""
        chance, zero = random.Random(0), self.identity * 0
        plain = [self.vectors[0] + e for e in self.vectors[1:2]]
        mixed = [
            sum((e * chance.randint(1, 4**k) for e in self.vectors), zero) for k in range(1, _TRIALS + 1)
        ]
        return max((*plain, *mixed), key=lambda z: eliminated(z, type(z).minpoly).degree())

    def polynomial(self, p: Any, z: Matrix) -> Matrix:
        value = self.identity * 0
        for c in reversed(p.coeffs()):
            value = value * z + self.identity * c
        return value

    def factor(self, idempotent: Matrix, z: Matrix) -> LocalFactor:
        images = [idempotent * e for e in self.vectors]
        powers = [idempotent]
        for _ in range(eliminated(idempotent, type(idempotent).rank)):
            powers.append(powers[-1] * z)
        if len(self._independent(powers)) == len(powers) - 1 > 1:
            basis: dict[Exponents, Matrix] = {(k,): power for k, power in enumerate(powers[:-1])}
            products: dict[Exponents, Matrix] = {(len(basis),): powers[-1]}
        else:
            # An element of a local algebra is its mean eigenvalue, plus a nilpotent.
            centred = [x - idempotent * (self._trace(x) / self._trace(idempotent)) for x in images]
            _, *others = self._independent([idempotent, *centred])

            def monomial(*chosen: int) -> Exponents:
                return tuple(map(chosen.count, range(len(others))))

            basis = {monomial(): idempotent} | {monomial(k): x for k, x in enumerate(others)}
            pairs = combinations_with_replacement(range(len(others)), 2)
            products = {monomial(i, j): others[i] * others[j] for i, j in pairs}
        lower = self._expressed([-x for x in products.values()], basis)
        return LocalFactor(
            len(next(iter(basis))),
            [{m: self.field.number(1), **terms} for m, terms in zip(products, lower, strict=True)],
            dict(zip(self.basis, self._expressed(images, basis), strict=True)),
            {
                m: {c: v for c, v in zip(self.basis, self._column(x), strict=False) if v}
                for m, x in basis.items()
            },
            not any(any(self._column(x ** len(basis))) for m, x in basis.items() if sum(m) == 1),
        )

    def _trace(self, x: Matrix) -> Number:
        return sum(x[k, k] for k in range(x.nrows()))

    def _column(self, x: Matrix) -> list[Number]:
        return list((x * self.one).entries())

    def _echelon(self, elements: Sequence[Matrix]) -> list[list[Number]]:
        echelon, rank = rref(matrix(self.field, list(map(self._column, elements))).transpose())
        return list(echelon.tolist()[:rank])

    def _independent(self, elements: Sequence[Matrix]) -> list[Matrix]:
        return [elements[next(k for k, c in enumerate(row) if c)] for row in self._echelon(elements)]

    def _expressed(self, elements: Sequence[Matrix], basis: Mapping[Exponents, Matrix]) -> Iterator[Terms]:
        rows = dict(zip(basis, self._echelon([*basis.values(), *elements]), strict=True))
        for k in range(len(basis), len(basis) + len(elements)):
            yield {m: row[k] for m, row in rows.items() if row[k]}
