"""Guess a recurrence, or an algebraic equation, from terms modulo primes. Nothing here is trusted."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count, islice, product
from math import prod
from typing import TypeAlias

from attrs import frozen
from flint import fmpq, nmod_mat, nmod_poly

from bisim.theories.holonomic.budgets import MAX_PARAMETER_MONOMIALS, MAX_PRIMES
from coalg.fields import chinese, fraction_of, primes
from coalg.linear.elimination import dependencies
from coalg.polynomials import Monomial, Polynomial
from coalg.polynomials.primitives import eliminated
from coalg.runtime.work import Work, report
from products.holonomic.recurrence import INDEX, Indeterminate

# The first so many terms, modulo a prime, at values of the parameters.
Sampler: TypeAlias = Callable[[int, Mapping[str, int], int], Work[list[int]]]
# The coefficients of an equation modulo a number, by column and by monomial in the parameters.
SolutionResidues: TypeAlias = dict[tuple[int, tuple[int, ...]], int]

_SPARE = 8  # Equations beyond the number of unknowns, against accidents.
_ORDERS = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24)


@frozen
class RecurrenceAnsatz:
    """The column j, i is nʲ·f(n + i). The terms begin at the index `start`."""

    start: int = 0
    variable = INDEX

    def columns(self, terms: Sequence[int], order: int, prime: int) -> Iterator[list[int]]:
        level = [list(terms[i : len(terms) - order + i]) for i in range(order + 1)]
        while True:
            yield from level
            level = [[n * c % prime for n, c in enumerate(column, self.start)] for column in level]


class AlgebraicAnsatz:
    """The column j, i is xʲ·fⁱ."""

    variable = Indeterminate.X

    def columns(self, terms: Sequence[int], order: int, prime: int) -> Iterator[list[int]]:
        size, series = len(terms), nmod_poly(list(terms), prime)
        level = [[*map(int, series.pow_trunc(i, size).coeffs()), *[0] * size] for i in range(order + 1)]
        for j in count():
            yield from (([0] * j + column)[:size] for column in level)


# The equation Σ c[j, i]·(column j, i) = 0, for i up to an order and j up to a degree. Columns come by degree.
Ansatz: TypeAlias = RecurrenceAnsatz | AlgebraicAnsatz


@frozen
class _Size:
    order: int
    width: int  # The number of columns that the solution uses.
    terms: int  # The number of terms that determine it.


class Guesser:
    def __init__(self, ansatz: Ansatz, sample: Sampler, parameters: Sequence[str]) -> None:
        self.ansatz, self.sample, self.parameters = ansatz, sample, parameters
        self.chance, self.primes = random.Random(0), primes("holonomic")

    def guess(self, max_terms: int, max_order: int = _ORDERS[-1]) -> Work[list[Polynomial] | None]:
        """The coefficients of an equation of low order that fits the terms."""
        prime, point = next(self.primes), self._point()
        size, found = min(28, max_terms), None
        while True:
            report(f"guessing an equation from {size} terms")
            terms = yield from self.sample(prime, point, size)
            for order in (*(r for r in _ORDERS if r < max_order), max_order):
                if found := (yield from self._fit(terms, order, prime)):
                    break
            if found or size == max_terms:
                break
            size = min(2 * size, max_terms)
        if not found:
            return None
        # A lower order may need a higher degree, and so more terms.
        terms = yield from self.sample(prime, point, min(2 * size, max_terms))
        while order and (lower := (yield from self._fit(terms, order - 1, prime))):
            order, found = order - 1, lower
        enough = size = max(len(found), order + 1) + order + _SPARE
        while enough < len(terms) and (yield from self._fit(terms[:enough], order, prime)) != found:
            enough += size
        return (yield from self._lifted(_Size(order, len(found), min(enough, len(terms)))))

    def _point(self) -> dict[str, int]:
        return {name: self.chance.getrandbits(60) for name in self.parameters}

    def _fit(self, terms: Sequence[int], order: int, prime: int) -> Work[list[int] | None]:
        """The solution that ends soonest, with 1 as its last entry."""
        width = len(terms) - order - _SPARE
        if width <= order:
            return None
        yield width * len(terms) * (0.4 + width / 2000)
        columns = list(islice(self.ansatz.columns(terms, order, prime), width))
        found = _first_dependency(columns, prime)
        # Where many terms are 0, few equations count. So the last ones must not have been needed.
        fewer = [column[:-_SPARE] for column in columns[: len(found or ())]]
        return found if found and _first_dependency(fewer, prime) == found else None

    def _solution(self, size: _Size, prime: int, point: Mapping[str, int]) -> Work[list[int] | None]:
        terms = yield from self.sample(prime, point, size.terms)
        yield size.width * size.terms * (0.4 + size.width / 2000)
        columns = list(islice(self.ansatz.columns(terms, size.order, prime), size.width))
        found = _first_dependency(columns, prime)
        return found if found and len(found) == size.width else None

    def _lifted(self, size: _Size) -> Work[list[Polynomial] | None]:
        """Combine solutions modulo more and more primes, until the residues are those of small fractions."""
        residues: SolutionResidues = {}
        modulus, degree = 1, 0
        for prime in islice(self.primes, MAX_PRIMES):
            if (found := (yield from self._interpolated(size, prime, degree))) is None:
                return None
            degree, new = found
            residues, modulus = chinese(residues, modulus, new, prime), modulus * prime
            with suppress(ArithmeticError):
                return self._coefficients(size.order, residues, modulus)
        return None

    def _coefficients(self, order: int, residues: SolutionResidues, modulus: int) -> list[Polynomial]:
        terms: list[list[tuple[Monomial, fmpq]]] = [[] for _ in range(order + 1)]
        for (column, exponents), residue in residues.items():
            j, i = divmod(column, order + 1)
            monomial = ((self.ansatz.variable, j), *zip(self.parameters, exponents, strict=True))
            terms[i].append((monomial, fraction_of(residue, modulus)))
        return [Polynomial.from_terms(part).trimmed() for part in terms]

    def _interpolated(self, size: _Size, prime: int, least: int) -> Work[tuple[int, SolutionResidues] | None]:
        """The solution as polynomials in the parameters, with their degree.

        At each point it is known up to a factor. A random combination of its entries is a rational function,
        whose denominator is that factor.
        """
        weights = [self.chance.randrange(prime) for _ in range(size.width)]
        points: list[tuple[dict[str, int], list[int]]] = []
        for degree in count(least):
            monomials = [
                m for m in product(range(degree + 1), repeat=len(self.parameters)) if sum(m) <= degree
            ]
            if len(monomials) > MAX_PARAMETER_MONOMIALS:
                return None
            while len(points) < (2 * len(monomials) + 1 if self.parameters else 1):
                point = self._point()
                if (solution := (yield from self._solution(size, prime, point))) is None:
                    return None
                points.append((point, solution))
            yield len(monomials) * len(points) * (3 + size.width / 10)
            values = [[_power(point, m, prime) for point, _ in points] for m in monomials]
            mixed = [sum(map(int.__mul__, weights, solution)) for _, solution in points]
            products = [[v * u % prime for v, u in zip(column, mixed, strict=True)] for column in values]
            if found := _first_dependency(values + products, prime):
                return degree, _cleared(found[len(monomials) :], monomials, values, points, prime)
        raise AssertionError


def _power(point: Mapping[str, int], exponents: Sequence[int], prime: int) -> int:
    return prod(pow(v, e, prime) for v, e in zip(point.values(), exponents, strict=True)) % prime


def _cleared(
    denominator: Sequence[int],
    monomials: Sequence[tuple[int, ...]],
    values: Sequence[Sequence[int]],
    points: Sequence[tuple[dict[str, int], list[int]]],
    prime: int,
) -> SolutionResidues:
    size = len(monomials)
    square = nmod_mat([[column[k] for column in values] for k in range(size)], prime)
    factors = [
        sum(c * column[k] for c, column in zip(denominator, values, strict=False)) for k in range(size)
    ]
    right = nmod_mat([[c * factor for c in points[k][1]] for k, factor in enumerate(factors)], prime)
    rows = zip(monomials, eliminated(square, lambda matrix: matrix.solve(right)).tolist(), strict=True)
    return {(column, m): int(c) for m, row in rows for column, c in enumerate(row) if c}


def _first_dependency(columns: Sequence[Sequence[int]], prime: int) -> list[int] | None:
    """The first column that depends on those before it has the coefficient 1."""
    found = next(dependencies(nmod_mat(list(columns), prime).transpose()), None)
    return None if found is None else [int(found.get(k, 0)) for k in range(max(found) + 1)]
