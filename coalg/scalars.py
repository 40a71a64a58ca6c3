"""Coefficients: rational numbers, or polynomials in parameters. How they come in and go out.

A rational function is a polynomial too, in which a further parameter stands for the reciprocal of each
divisor. Arithmetic does not cancel those. So a scalar that looks like 0 is 0, but one that does not may still
be: `in_lowest_terms` tells, and so does a `Domain`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import chain, count
from math import prod
from typing import Any, TypeAlias, TypeGuard

from flint import fmpq, fmpz

from coalg.errors import InputError
from coalg.expressions import Arithmetic, is_sympy
from coalg.expressions.symbols import admits, require_distinct, symbol
from coalg.polynomials import Polynomial, Terms, as_number, degree, primitive
from coalg.polynomials.primitives import factorisation
from coalg.runtime.limits import guarded
from coalg.runtime.work import announce

Scalar: TypeAlias = fmpq | Polynomial  # The variables of such a polynomial are all parameters.
Value: TypeAlias = Any  # What users give and get: an int, a Fraction or a SymPy expression.

ZERO, ONE = fmpq(0), fmpq(1)

_SMALL = [(sign * p, q) for q in (1, 2) for sign in (1, -1) for p in range(100)]
_FACTORED = 200  # Beyond this degree, factoring can take minutes.


class ArbitraryNumber(str):
    """A parameter that stands for every number. It is no divisor, and a program may not see its name."""

    @staticmethod
    def exported(value: Polynomial) -> Value:
        """What a program gets for a value that holds such a parameter."""
        raise NotImplementedError


class Reciprocal(str):
    """The parameter 1/d. Its divisor d is an irreducible polynomial in ordinary parameters."""

    divisor: Polynomial

    def __new__(cls, divisor: Polynomial) -> Reciprocal:
        terms = ("*".join([f"({c})", *(f"{v}^{e}" for v, e in monomial)]) for monomial, c in divisor.terms())
        self = super().__new__(cls, f"(1/({' + '.join(terms)}))")
        self.divisor = divisor
        return self

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Reciprocal) and self.divisor == other.divisor)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__

    def __str__(self) -> str:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Reciprocal, (self.divisor,)

    @property
    def relation(self) -> Polynomial:
        """The polynomial that is 0 exactly where this parameter has its meaning."""
        return Polynomial.variable(self) * self.divisor - 1


class ScalarReader(Arithmetic):
    """A reader for which each name is a parameter, and so may be a divisor."""

    def may_divide(self, value: Any) -> bool:
        return is_scalar(value)

    def inverted(self, value: Scalar) -> Scalar:
        return reciprocal(value)


class _TextReader(Arithmetic):
    """In text, a name is more likely a slip than a parameter, and would change the question."""

    def name(self, name: str) -> Any:
        raise InputError(f"expected a number, but {name!r} is a name; a parameter is a SymPy symbol")


def scalar(value: object) -> Scalar:
    """From an int, a Fraction, a SymPy or FLINT rational, text, or a SymPy rational function."""
    if isinstance(value, fmpq):
        return value
    if isinstance(value, int):
        return fmpq(int(value))
    if not isinstance(value, Polynomial):
        value = (_TextReader() if isinstance(value, str) else ScalarReader()).read(value)
    return value.simplest() if isinstance(value, Polynomial) else value


def is_parameter(variable: object) -> TypeGuard[str]:
    """Among the variables of a polynomial, the parameters are the strings. Generators and indices are not."""
    return isinstance(variable, str)


def is_scalar(value: object) -> bool:
    if isinstance(value, Polynomial):
        return all(is_parameter(v) for v in value.used())
    return isinstance(value, fmpq)


def factored(p: Polynomial) -> tuple[fmpq, list[tuple[Polynomial, int]]]:
    """A number, and factors with their exponents. They are irreducible unless the degree is very high."""
    p = p.trimmed()
    announce(50 + 5 * len(p.poly) * max(0, degree(p.poly)))
    number, factors = factorisation(p.poly, squarefree=degree(p.poly) > _FACTORED)
    return fmpq(number), [(Polynomial(p.variables, q).trimmed(), int(e)) for q, e in factors]


def reciprocal(value: Scalar) -> Scalar:
    """1/value. Whatever is made of it is defined only where the divisors in it are not 0."""
    top, powers = as_quotient(value)
    if not top:
        raise InputError("division by zero")
    if any(isinstance(v, ArbitraryNumber) for v in top.used()):
        raise InputError("this divisor may be 0; state a hypothesis, as in: with f(0) != 0")
    # With its variables in one order and no common factor in its coefficients, a divisor has one spelling.
    names = parameters_in([top])
    require_distinct(names)
    whole = primitive(top.over(names))
    number, factors = factored(Polynomial(names, whole))
    scale = whole.leading_coefficient() / (top.over(names).leading_coefficient() * number)
    inverses = (Polynomial.variable(Reciprocal(factor)) ** e for factor, e in factors)
    return scalar(prod((*inverses, *(u.divisor**e for u, e in powers.items())), start=scale))


def reciprocals_in(values: Iterable[Scalar]) -> tuple[Reciprocal, ...]:
    polynomials = (value for value in values if isinstance(value, Polynomial))
    return tuple(sorted({v for p in polynomials for v in p.used() if isinstance(v, Reciprocal)}))


def as_quotient(value: Scalar) -> tuple[Polynomial, dict[Reciprocal, int]]:
    """In lowest terms: a numerator without reciprocals, and the exponent of each reciprocal."""
    top, powers = Polynomial.of(value), {}
    for u in reciprocals_in([value]):
        parts = {dict(monomial).get(u, 0): c for monomial, c in top.collect([u]).items()}
        powers[u] = max(parts, default=0)
        top = Polynomial.sum(u.divisor ** (powers[u] - e) * c for e, c in parts.items())
    for u in powers:
        while powers[u] and (smaller := top.quotient(u.divisor)) is not None:
            top, powers[u] = smaller, powers[u] - 1
    return top, {u: e for u, e in powers.items() if e}


def in_lowest_terms(value: Scalar) -> Scalar:
    """The same rational function. If that is a number, such as 0, then so is the result."""
    if not isinstance(value, Polynomial) or not reciprocals_in([value]):
        return value
    top, powers = as_quotient(value)
    return prod((Polynomial.variable(u) ** e for u, e in powers.items()), start=top).simplest()


def symbolic(value: object) -> Any:
    """A SymPy expression, or a number as one."""
    if isinstance(value, str) and re.search(r"[^\W\d]", value):
        raise InputError(f"this takes a SymPy expression, built from symbols, and not the text {value!r}")
    return value if is_sympy(value) else to_sympy(Polynomial.of(scalar(value)).terms())


def exported(value: Scalar | int) -> Value:
    """As an int or a Fraction, or as a SymPy expression where there are parameters."""
    value = in_lowest_terms(scalar(value))
    if not isinstance(value, Polynomial):
        return int(value.p) if value.q == 1 else Fraction(int(value.p), int(value.q))
    if arbitrary := next((v for v in value.used() if isinstance(v, ArbitraryNumber)), None):
        return arbitrary.exported(value)
    top, powers = as_quotient(value)
    return to_sympy(top.terms()) * to_sympy([(tuple(powers.items()), ONE)])


def to_sympy(terms: Terms) -> Any:
    import sympy

    return sympy.Add(
        *(
            sympy.Mul(sympy.Rational(int(c.p), int(c.q)), *(_symbol(v) ** e for v, e in monomial))
            for monomial, c in terms
        )
    )


def _symbol(variable: object) -> Any:
    return 1 / to_sympy(variable.divisor.terms()) if isinstance(variable, Reciprocal) else symbol(variable)


def factorial_of(n: int) -> fmpz:
    """The number n!. It has fewer than n·log n bits, and takes a tree of products of the depth log n."""
    # The stub takes this static method for an ordinary one.
    return guarded(lambda: fmpz.fac_ui(n), lambda: n * n.bit_length() ** 3 // 64)  # type: ignore[arg-type]


def parameters_in(values: Iterable[Scalar]) -> tuple[str, ...]:
    """The parameters that occur, with the reciprocals and the parameters of their divisors."""
    polynomials = (value for value in values if isinstance(value, Polynomial))
    found = {v for p in polynomials for v in p.used() if is_parameter(v)}
    found.update([v for u in found if isinstance(u, Reciprocal) for v in u.divisor.used()])
    return tuple(sorted(found))


def ordinary(parameters: Iterable[str]) -> tuple[str, ...]:
    """The parameters that are not reciprocals, which are the ones that a user knows."""
    return tuple(name for name in parameters if not isinstance(name, Reciprocal))


def specialised(value: Scalar, assignment: Mapping[str, Scalar]) -> Scalar:
    return value.substitute(assignment).simplest() if isinstance(value, Polynomial) else value


def breaking(value: Scalar, parameters: Iterable[str]) -> dict[str, Scalar]:
    """Small values of the parameters at which a nonzero scalar stays nonzero, and no divisor is 0.

    They satisfy the assumptions on SymPy's symbols, where any small number does.
    """
    names = dict.fromkeys((*parameters, *parameters_in([value])))
    reciprocals = [u for u in names if isinstance(u, Reciprocal)]
    top = as_quotient(value)[0] or ONE  # If it only looked nonzero, the caller's domain will show that.
    rest = prod((u.divisor for u in reciprocals), start=top)
    require_distinct(parameters_in([rest]))
    assignment: dict[str, Scalar] = {}
    for name in dict.fromkeys((*ordinary(names), *parameters_in([rest]))):
        admitted = (fmpq(p, q) for p, q in _SMALL if admits(name, p, q))
        candidates = chain(admitted, map(fmpq, count()))
        assignment[name] = next(c for c in candidates if specialised(rest, {name: c}))
        rest = specialised(rest, {name: assignment[name]})
    return assignment | {u: 1 / as_number(specialised(u.divisor, assignment)) for u in reciprocals}
