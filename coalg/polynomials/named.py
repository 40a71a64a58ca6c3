"""Polynomials that name their variables."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import compress
from operator import add
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpz

from coalg.polynomials.bounded import composed, power, product
from coalg.polynomials.numbered import Exponents, Poly, moved, ring, support
from coalg.polynomials.primitives import long_division

Monomial: TypeAlias = tuple[tuple[Any, int], ...]
Terms: TypeAlias = Sequence[tuple[Monomial, fmpq]]
Constant: TypeAlias = fmpq | fmpz | int


def in_pairs(terms: Sequence[Any]) -> Any:
    """The sum of some terms, by a balanced tree."""
    while len(terms) > 1:
        terms = [*map(add, terms[::2], terms[1::2]), *terms[len(terms) & ~1 :]]
    return terms[0]


class Polynomial:
    """An immutable polynomial. A variable is any hashable object; a string is a parameter.

    >>> p, q = Polynomial.variable("p"), Polynomial.variable("q")
    >>> (p + q) * (p - q) + q**2 == p**2
    True
    """

    __slots__ = ("_hash", "_used", "poly", "variables")

    def __init__(self, variables: tuple[Any, ...], poly: Poly) -> None:
        self.variables, self.poly = variables, poly
        self._used: tuple[Any, ...] | None = None
        self._hash: int | None = None

    @staticmethod
    def variable(name: Hashable) -> Polynomial:
        return Polynomial((name,), _X)

    @staticmethod
    def of(value: Polynomial | Constant) -> Polynomial:
        return value if isinstance(value, Polynomial) else Polynomial((), ring(0).constant(value))

    @staticmethod
    def from_terms(terms: Iterable[tuple[Monomial, fmpq]]) -> Polynomial:
        match given := list(terms):
            case [([(v, 1)], c)]:
                return Polynomial((v,), _X if c == _ONE else _X * c)
        rows = [(dict(monomial), c) for monomial, c in given]
        variables = tuple(dict.fromkeys(v for powers, _ in rows for v in powers))
        dense: dict[Exponents, fmpq] = {}
        for powers, c in rows:
            exponents = tuple(powers.get(v, 0) for v in variables)
            dense[exponents] = dense.get(exponents, 0) + c
        return Polynomial(variables, ring(len(variables)).from_dict(dense))

    @staticmethod
    def sum(terms: Iterable[Polynomial | Constant]) -> Polynomial:
        """Each term moves to the common ring once, and they add in pairs: a long sum is not quadratic."""
        parts = [Polynomial.of(term) for term in terms]
        if len(nonzero := [p for p in parts if p.poly]) == 1:
            return nonzero[0]
        variables = tuple(dict.fromkeys([v for p in parts for v in p.variables]))
        polys = [p.over(variables) for p in nonzero]
        return Polynomial(variables, in_pairs(polys) if polys else ring(len(variables)).constant(0))

    def terms(self) -> Terms:
        """Monomials with their coefficients, the highest degree first."""
        if self.poly is _X:
            return [(((self.variables[0], 1),), _ONE)]
        if self.poly.total_degree() == 1:
            # The terms follow the order of the variables, and a constant is last.
            return list(zip([*(((v, 1),) for v in self.used()), ()], self.poly.coeffs(), strict=False))
        places = range(len(self.variables))
        return [
            (tuple((self.variables[i], int(powers[i])) for i in compress(places, powers)), c)
            for powers, c in self.poly.terms()
        ]

    def used(self) -> tuple[Any, ...]:
        """The variables that occur."""
        if self.poly is _X:
            return self.variables
        if self._used is None:
            self._used = tuple(self.variables[i] for i in support(self.poly))
        return self._used

    def over(self, variables: tuple[Any, ...]) -> Poly:
        """As a FLINT polynomial in the given variables, which include all that occur."""
        if variables == self.variables:
            return self.poly
        if not self.variables:
            return ring(len(variables)).constant(self.poly.leading_coefficient())
        if self.poly is _X:
            return ring(len(variables)).gen(variables.index(self.variables[0]))
        if len(self.variables) == 1 == len(self.poly) == self.poly.total_degree():
            x = ring(len(variables)).gen(variables.index(self.variables[0]))
            return x * self.poly.leading_coefficient()
        places = {i: variables.index(self.variables[i]) for i in support(self.poly)}
        return moved(self.poly, places, len(variables))

    def trimmed(self) -> Polynomial:
        used = self.used()
        return self if len(used) == len(self.variables) else Polynomial(used, self.over(used))

    def renamed(self, names: Mapping[Any, Any]) -> Polynomial:
        """With some variables replaced by others, all distinct."""
        own = self.trimmed()
        variables = tuple(names.get(v, v) for v in own.variables)
        assert len(set(variables)) == len(variables), "two variables would get one name"
        return Polynomial(variables, own.poly)

    def substitute(self, values: Mapping[Any, Polynomial | Constant]) -> Polynomial:
        own = self.trimmed()
        if not any(v in values for v in own.variables):
            return own
        if own.poly is _X:
            return Polynomial.of(values[own.variables[0]])
        images = [Polynomial.of(values[v]) if v in values else Polynomial.variable(v) for v in own.variables]
        variables = tuple(dict.fromkeys(v for image in images for v in image.variables))
        polys = [image.over(variables) for image in images]
        return Polynomial(variables, composed(own.poly, polys, ring(len(variables))))

    def collect(self, variables: Iterable[Any]) -> dict[Monomial, Polynomial | fmpq]:
        """The coefficients of the monomials in the given variables."""
        chosen = set(variables)
        if chosen.issuperset(self.used()):
            return dict(self.terms())
        groups: dict[Monomial, list[tuple[Monomial, fmpq]]] = {}
        for monomial, c in self.terms():
            outer = tuple(factor for factor in monomial if factor[0] in chosen)
            inner = tuple(factor for factor in monomial if factor[0] not in chosen)
            groups.setdefault(outer, []).append((inner, c))
        return {m: Polynomial.from_terms(t) if t[0][0] else t[0][1] for m, t in groups.items()}

    def simplest(self) -> Polynomial | fmpq:
        """A rational number if no variable occurs."""
        return self.poly.leading_coefficient() if self.poly.is_constant() else self

    def quotient(self, divisor: Polynomial | Constant) -> Polynomial | None:
        """The exact quotient, if there is one."""
        variables, p, q = self._aligned(divisor)
        quotient, remainder = long_division(p, q)
        return None if remainder else Polynomial(variables, quotient)

    def _aligned(self, other: Polynomial | Constant) -> tuple[tuple[Any, ...], Poly, Poly]:
        if not isinstance(other, Polynomial):
            return self.variables, self.poly, ring(len(self.variables)).constant(other)
        if other.variables == self.variables:
            return self.variables, self.poly, other.poly
        variables = tuple(dict.fromkeys(self.variables + other.variables))
        return variables, self.over(variables), other.over(variables)

    def _sorted(self, other: Polynomial) -> Polynomial:
        """With the variables of both by name, so that large products add without being rearranged."""
        variables = tuple(sorted(dict.fromkeys(self.variables + other.variables), key=str))
        return Polynomial(variables, self.over(variables))

    def __add__(self, other: Polynomial | Constant) -> Polynomial:
        if not isinstance(other, _OPERANDS):
            return NotImplemented
        variables, p, q = self._aligned(other)
        return Polynomial(variables, p + q)

    def __mul__(self, other: Polynomial | Constant) -> Polynomial:
        if not isinstance(other, _OPERANDS):
            return NotImplemented
        if not isinstance(other, Polynomial):
            return Polynomial(self.variables, self.poly * other)
        for factor, rest in (self, other), (other, self):
            if not factor.variables and (c := factor.poly.leading_coefficient()).height_bits() < _SHORT:
                return rest if c == _ONE else Polynomial(rest.variables, rest.poly * c)
        if len(self.poly) * len(other.poly) > _LARGE:
            self, other = self._sorted(other), other._sorted(self)
        variables, p, q = self._aligned(other)
        return Polynomial(variables, product(p, q))

    def __pow__(self, exponent: int) -> Polynomial:
        own = self._sorted(self) if exponent > 1 and len(self.poly) ** 2 > _LARGE else self
        return Polynomial(own.variables, _X**exponent if own.poly is _X else power(own.poly, exponent))

    def __neg__(self) -> Polynomial:
        return Polynomial(self.variables, -self.poly)

    def __sub__(self, other: Polynomial | Constant) -> Polynomial:
        if not isinstance(other, Polynomial):
            return self + -other
        variables, p, q = self._aligned(other)
        return Polynomial(variables, p - q)

    def __rsub__(self, other: Constant) -> Polynomial:
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__

    def __bool__(self) -> bool:
        return bool(self.poly)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Polynomial):
            if self.variables == other.variables:
                return bool(self.poly == other.poly)
            if len(self.poly) != len(other.poly) or {*self.used()} != {*other.used()}:
                return False
        elif not isinstance(other, fmpq | int):
            return NotImplemented
        _, p, q = self._aligned(other)
        return bool(p == q)

    def __hash__(self) -> int:
        """A constant hashes as its value. Otherwise numerators will do, as fractions are slow to hash."""
        if self._hash is None:
            if self.poly.is_constant():
                self._hash = hash(self.poly.leading_coefficient())
            elif len(self.poly) == 1 == self.poly.total_degree():
                self._hash = hash((self.used(), int(self.poly.leading_coefficient().p)))
            else:
                self._hash = hash(frozenset((frozenset(monomial), int(c.p)) for monomial, c in self.terms()))
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.variables, str(self.poly))

    def __repr__(self) -> str:
        return f"Polynomial({self.variables}, {self.poly})"


def as_number(value: Polynomial | Constant) -> fmpq:
    """The value, where the caller knows that no variable occurs in it."""
    if isinstance(value, fmpq):
        return value
    if not isinstance(value, Polynomial):
        return fmpq(value)
    if not value.poly.is_constant():
        raise TypeError(f"{value!r} is not a number")
    return value.poly.leading_coefficient()


_LARGE = 10**6  # Pairs of terms.
_SHORT = 64  # Bits. Such a factor needs no bound on the size of the product.
_X, _ONE = ring(1).gen(0), fmpq(1)
_OPERANDS = (Polynomial, fmpq, fmpz, int)


def _restore(variables: tuple[Any, ...], text: str) -> Polynomial:
    return Polynomial(variables, fmpq_mpoly(text, ring(len(variables))))
