"""Coefficients: rational numbers, or polynomials in parameters. How they come in and go out."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import chain, count
from typing import Any, TypeAlias

from flint import fmpq, fmpz

from coalg.errors import InputError
from coalg.expressions import Arithmetic, is_sympy
from coalg.expressions.symbols import admits, require_distinct, symbol
from coalg.polynomials import Polynomial, Terms

Scalar: TypeAlias = Any  # An fmpq, or a Polynomial whose variables are all parameters.
Value: TypeAlias = Any  # What users give and get: an int, a Fraction or a SymPy expression.

ZERO, ONE = fmpq(0), fmpq(1)

_SMALL = [(sign * p, q) for q in (1, 2) for sign in (1, -1) for p in range(100)]


class Sealing(str):
    """A parameter that says for itself how a value that holds it is shown to a program."""

    @staticmethod
    def exported(value: Polynomial) -> Value:
        raise NotImplementedError


class _Numbers(Arithmetic):
    """In text, a name is more likely a slip than a parameter, and would change the question."""

    def name(self, name: str) -> Any:
        raise InputError(f"expected a number, but {name!r} is a name; a parameter is a SymPy symbol")


def scalar(value: object) -> Scalar:
    """From an int, a Fraction, a SymPy or FLINT rational, text, or a SymPy polynomial in parameters."""
    if isinstance(value, fmpq):
        return value
    if isinstance(value, int):
        return fmpq(int(value))
    if not isinstance(value, Polynomial):
        value = (_Numbers() if isinstance(value, str) else Arithmetic()).read(value)
    return value.simplest() if isinstance(value, Polynomial) else value


def symbolic(value: object) -> Any:
    """A SymPy expression, or a number as one."""
    if isinstance(value, str) and re.search(r"[^\W\d]", value):
        raise InputError(f"this takes a SymPy expression, built from symbols, and not the text {value!r}")
    return value if is_sympy(value) else to_sympy(Polynomial.of(scalar(value)).terms())


def exported(value: Scalar) -> Value:
    """As an int or a Fraction, or as a SymPy expression where there are parameters."""
    value = scalar(value)
    if isinstance(value, Polynomial):
        sealing = next((v for v in value.used() if isinstance(v, Sealing)), None)
        return sealing.exported(value) if sealing else to_sympy(value.terms())
    return int(value.p) if value.q == 1 else Fraction(int(value.p), int(value.q))


def to_sympy(terms: Terms) -> Any:
    import sympy

    return sympy.Add(
        *(
            sympy.Mul(sympy.Rational(int(c.p), int(c.q)), *(symbol(v) ** e for v, e in monomial))
            for monomial, c in terms
        )
    )


def factorial_of(n: int) -> fmpz:
    return fmpz.fac_ui(n)  # type: ignore[arg-type]  # The stub takes this static method for an ordinary one.


def parameters_in(values: Iterable[Scalar]) -> tuple[str, ...]:
    polynomials = (value for value in values if isinstance(value, Polynomial))
    return tuple(sorted({v for p in polynomials for v in p.used() if isinstance(v, str)}))


def specialised(value: Scalar, assignment: Mapping[str, Scalar]) -> Scalar:
    return value.substitute(assignment).simplest() if isinstance(value, Polynomial) else value


def breaking(value: Scalar, parameters: Iterable[str]) -> dict[str, Scalar]:
    """Small values of the parameters at which a nonzero scalar stays nonzero.

    They satisfy the assumptions on SymPy's symbols, where any small number does.
    """
    assignment = {}
    require_distinct(parameters_in([value]))
    for name in dict.fromkeys((*parameters, *parameters_in([value]))):
        admitted = (fmpq(p, q) for p, q in _SMALL if admits(name, p, q))
        candidates = chain(admitted, map(fmpq, count()))
        assignment[name] = next(c for c in candidates if specialised(value, {name: c}))
        value = specialised(value, {name: assignment[name]})
    return assignment
