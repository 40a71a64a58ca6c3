"""A term as it was written, evaluated by the definitions: modulo a prime, and at random parameters.

It uses none of the normal forms that proofs do. Only the terms of whole series come from elsewhere.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from itertools import islice
from math import comb, factorial, prod
from typing import Any, NamedTuple, Protocol, TypeAlias

from flint import fmpq, fmpz_mod_ctx, fmpz_mod_poly_ctx, nmod

from coalg.domain import Domain
from coalg.fields import primes
from coalg.operations.arbitrary import Coefficient, Variable
from coalg.polynomials import Polynomial, as_number
from coalg.ratios import Quotient, Ratio
from coalg.runtime.work import announce
from coalg.scalars import Reciprocal, Scalar
from coalg.series import Series
from coalg.streams import Stream
from coalg.terms import Operator, Sort, Term, number, rewritten, subterms, table

Number: TypeAlias = Any  # One of FLINT's rationals or residues.
Indices: TypeAlias = Mapping[Operator, int]

_TRIES = 12  # For a point that satisfies the assumptions.
_LARGEST = 1000  # Of the random values. Whole series are computed exactly, so larger ones cost more.
FARTHEST = 5000  # A later term of a whole series may take long in a single step.


class NoValue(ArithmeticError):
    """A term has no value here, or none that a sample can tell."""


class WholeSeries(Protocol):
    def series(self, term: Term) -> Series: ...

    def entry(self, term: Term, index: Sequence[int], of_power_series: bool = False) -> Quotient | None:
        """A term of a commutative series, or None before its first."""


class Wording(NamedTuple):
    """The two sides of a claim as they were written, and where the whole series in them come from."""

    sides: Sequence[Term]
    whole: WholeSeries


class RandomPoint:
    """Values for the parameters and the coefficients of arbitrary series, with a prime.

    Each gets a random whole number when it is first met, unless an assumption has been solved for it.
    """

    def __init__(self, prime: int, seed: int) -> None:
        self.prime, self.values, self._chance = prime, dict[Hashable, int](), random.Random(seed)
        self._solved: set[Hashable] = set()
        self._residue: Callable[[Any], Number] = (
            partial(nmod, mod=prime) if prime < 2**63 else fmpz_mod_ctx(prime)
        )

    def __call__(self, value: Quotient | int) -> Number:
        if isinstance(value, int):
            return self._residue(value)
        if isinstance(value, Ratio):
            return self(value.top) / self(value.bottom)
        if isinstance(value, Polynomial):
            announce(10 + len(value.poly) * len(value.variables))
            value = value.trimmed()
            value = value.poly(*(fmpq(self._value_of(v)) for v in value.variables))
        return self._residue(value.p) / self._residue(value.q)

    def _value_of(self, parameter: Hashable) -> int:
        if isinstance(parameter, Reciprocal):
            return int(1 / self(parameter.divisor))
        if isinstance(parameter, Coefficient) and parameter.inverted:
            return int(1 / self(self._value_of(parameter.opposite)))
        return self.values.setdefault(parameter, self._chance.randrange(1, min(self.prime, _LARGEST)))

    def specialised(self, value: Scalar) -> Scalar:
        """With the whole numbers in the place of their parameters. It has the same residue."""
        p = Polynomial.of(value)
        chosen = (v for v in p.used() if v not in self._solved and not _is_inverse(v))
        return p.substitute({v: fmpq(self._value_of(v)) for v in chosen}).simplest()

    def term(self, term: Term) -> Term:
        return rewritten(
            term, lambda t: number(self.specialised(t.details[0])) if t.operator is table.NUMBER else None
        )

    def series(self, variable: Variable) -> Series:
        """The value of an arbitrary series."""
        if len(letters := variable.alphabet.letters) == 1:
            return Stream(variable.alphabet, lambda n: self.specialised(variable.coefficient(letters * n)))
        return _Specialised(variable.series, self)

    def solve(self, equation: Polynomial) -> bool:
        """Make it 0 by the value of a parameter that has none yet, and tell whether it is 0."""
        if open_ones := [
            v for v in equation.used() if v not in self.values and not isinstance(v, Reciprocal)
        ]:
            last = open_ones[-1]
            weights = {dict(m).get(last, 0): int(self(c)) for m, c in equation.collect([last]).items()}
            p = fmpz_mod_poly_ctx(self.prime)([weights.get(e, 0) for e in range(max(weights) + 1)])
            announce(100 * p.degree() ** 2)
            if p.degree() > 0 and (roots := p.roots(multiplicities=False)):
                self.values[last] = int(self._chance.choice(roots))
                self._solved.add(last)
        return self(equation) == 0


def _is_inverse(parameter: Hashable) -> bool:
    return isinstance(parameter, Reciprocal) or (isinstance(parameter, Coefficient) and parameter.inverted)


class _Specialised(Series):
    def __init__(self, f: Series, point: RandomPoint) -> None:
        self._begin(f.alphabet)
        self.f, self.point = f, point

    def _output(self) -> Scalar:
        return self.point.specialised(self.f.exact_output)

    def _derivative(self, letter: str) -> Series:
        return _Specialised(self.f.derivative(letter), self.point)


def point_in(domain: Domain) -> RandomPoint | None:
    """A point at which the assumptions hold, if solving them one by one finds one."""
    equations = sorted((domain.assumed or Domain()).equations, key=lambda p: len(p.used()))
    for seed, prime in enumerate(islice(primes("sampling"), _TRIES)):
        point = RandomPoint(domain.modulus or prime, seed)
        try:
            if all(map(point.solve, equations)) and all(point(u.divisor) != 0 for u in domain.reciprocals):
                return point
        except ZeroDivisionError:
            continue
    return None


def _rational(value: Quotient | int) -> fmpq:
    if isinstance(value, Ratio) or (isinstance(value, Polynomial) and value.used()):
        raise NoValue
    return as_number(value)


class ResidueSampler:
    """Its numbers are the residues at a point. Indices and exponents come from one that has rationals."""

    def __init__(self, whole: WholeSeries, point: RandomPoint | None = None) -> None:
        self._whole, self._number = whole, point or _rational
        self._exact = ResidueSampler(whole) if point else self
        self._entries: dict[Hashable, Number] = {}
        self._outer: dict[Term, list[Operator]] = {}  # The indices in the body of a sum or a product.
        self._partial: dict[Hashable, list[Number]] = {}  # Its values from one lower bound, by their lengths.

    def at(self, f: Term, index: tuple[int, ...], of_power_series: bool = False) -> Number:
        """A term of a commutative series."""
        if (key := (id(f), index)) not in self._entries:
            announce(5)
            if f.operator is table.LET:
                self._entries[key] = self.at(f.operands[0], index, of_power_series)
            elif f.operator is table.SEQUENCE:
                self._entries[key] = self.value(f.operands[0], dict(zip(f.details, index, strict=True)))
            elif sum(index) > FARTHEST or (found := self._whole.entry(f, index, of_power_series)) is None:
                raise NoValue
            else:
                self._entries[key] = self._number(found)
        return self._entries[key]

    def value(self, term: Term, indices: Indices) -> Number:
        """The value of a number."""
        operator, operands = term.operator, term.operands
        if operator.sort is Sort.INDEX:
            return self._number(indices[operator])
        if operator is table.NUMBER:
            return self._number(term.details[0])
        announce(3 * len(operands))
        if operator is table.SUM:
            summands = (self.value(x, indices) for x in operands)
            return sum(-x if minus else x for x, minus in zip(summands, term.details, strict=True))
        if operator is table.TIMES:
            return prod(self.value(x, indices) for x in operands)
        if operator is table.LET:
            return self.value(operands[0], indices)
        if operator is table.RECIPROCAL:
            return 1 / self.value(operands[0], indices)
        if operator is table.OUTPUT:
            return self._number(self._whole.series(operands[0]).exact_output)
        if operator in (table.SUM_OVER, table.PRODUCT_OVER):
            return self._fold(term, indices)
        if operator in (table.FLOOR, table.CEILING):
            x = self._exact.value(operands[0], indices)
            return self._number(int(x.floor() if operator is table.FLOOR else x.ceil()))
        if operator in (table.AT, table.COEFFICIENT):
            index = tuple(self._whole_number(k, indices) for k in operands[1:])
            if operator is table.AT:
                return self.at(operands[0], index)
            return self.at(operands[0], index, True) / prod(map(self._factorial, index))
        return self._function(term, indices)

    def _whole_number(self, term: Term, indices: Indices) -> int:
        if term.operator in indices:
            return indices[term.operator]
        if (x := self._exact.value(term, indices)).q != 1:
            raise NoValue
        return int(x.p)

    def _function(self, term: Term, indices: Indices) -> Number:
        """Its last operand is a whole number."""
        operator, first, k = term.operator, term.operands[0], self._whole_number(term.operands[-1], indices)
        if operator is table.FACTORIAL:
            return self._factorial(k)
        if operator is table.RAISED:
            base = self.value(first, indices)
            announce(abs(k) * (base.height_bits() - 1) // 100 if isinstance(base, fmpq) else 0)
            return base**k if k >= 0 else (1 / base) ** -k
        if operator is table.BINOMIAL:
            return self._binomial(first, k, indices) if k >= 0 else self._number(0)
        if operator in (table.RISING_FACTORIAL, table.FALLING_FACTORIAL) and k >= 0:
            return self._run(self.value(first, indices), 1 if operator is table.RISING_FACTORIAL else -1, k)
        raise NoValue

    def _factorial(self, k: int) -> Number:
        if k < 0:
            raise NoValue
        announce(k * k // 10_000)
        return self._number(factorial(k))

    def _binomial(self, top: Term, k: int, indices: Indices) -> Number:
        try:
            n = self._whole_number(top, indices)
        except NoValue:
            n = -1
        if n < 0:
            return self._run(self.value(top, indices), -1, k) / self._factorial(k)
        announce(max(0, min(k, n - k)) ** 2 // 1000)
        return self._number(comb(n, k))

    def _run(self, x: Number, step: int, length: int) -> Number:
        """x(x + step)(x + 2·step)..., with so many factors."""
        announce(length // 2)
        return prod((x + step * i for i in range(length)), start=self._number(1))

    def _fold(self, term: Term, indices: Indices) -> Number:
        (k,), (body, *bounds), adds = term.details, term.operands, term.operator is table.SUM_OVER
        low, high = (self._whole_number(bound, indices) for bound in bounds)
        if term not in self._outer:
            self._outer[term] = [t.operator for t in subterms([body]) if t.operator.sort is Sort.INDEX]
        key = term, low, *map(indices.get, self._outer[term])
        values = self._partial.setdefault(key, [self._number(0 if adds else 1)])
        for i in range(low + len(values) - 1, high + 1):
            announce(5)
            x = self.value(body, {**indices, k: i})
            values.append(values[-1] + x if adds else values[-1] * x)
        return values[max(0, high - low + 1)]
