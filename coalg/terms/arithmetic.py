"""The arithmetic in a term: its value, and terms for polynomials and linear combinations."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import prod

from flint import fmpq

from coalg.errors import InputError
from coalg.polynomials import Polynomial, in_pairs
from coalg.scalars import ONE, ZERO, Scalar, scalar
from coalg.terms import table
from coalg.terms.table import number
from coalg.terms.term import Term


def value_of(term: Term, atom: Callable[[Term], Scalar] = Polynomial.variable) -> Scalar:
    """The value of a number, given the values of the outputs and reciprocals in it.

    By default those stand for themselves, as the variables of a polynomial.
    """
    match term:
        case Term(table.NUMBER, _, (value,)):
            return value
        case Term(table.SUM, operands, negated):
            values = (value_of(operand, atom) for operand in operands)
            return scalar(in_pairs([-v if minus else v for v, minus in zip(values, negated, strict=True)]))
        case Term(table.TIMES, operands):
            return scalar(prod((value_of(operand, atom) for operand in operands), start=ONE))
        case Term(table.RAISED, (base, exponent)):
            n = value_of(exponent, atom)
            if not isinstance(n, fmpq) or n.q != 1 or n < 0:
                raise InputError("here an exponent must be a whole number, 0 or more")
            return value_of(base, atom) ** int(n.p)
    return atom(term)


def polynomial_term(value: Scalar) -> Term:
    """The term for a polynomial whose variables are parameters, and terms that are numbers."""
    atoms = [v for v in Polynomial.of(value).used() if isinstance(v, Term)]
    if not atoms:
        return number(value)
    products = []
    for monomial, c in Polynomial.of(value).collect(atoms).items():
        factors = [atom if e == 1 else table.RAISED.of(atom, number(e)) for atom, e in monomial]
        if c != 1 or not factors:
            factors.insert(0, number(c))
        products.append(factors[0] if len(factors) == 1 else table.TIMES.of(*factors))
    return products[0] if len(products) == 1 else table.plus(*products)


def summands(term: Term) -> list[tuple[Scalar, Term]]:
    """A series as a flat linear combination. The weights are polynomials, as `value_of` gives them."""
    match term:
        case Term(table.ZERO):
            return []
        case Term(table.SUM, operands, negated):
            signed = zip(operands, negated, strict=True)
            return [(-c if minus else c, t) for operand, minus in signed for c, t in summands(operand)]
        case Term(table.SCALE, (factor, operand)):
            weight = value_of(factor)
            return [(weight * c, t) for c, t in summands(operand)]
    return [(ONE, term)]


def linear(parts: Iterable[tuple[Scalar, Term]]) -> Term:
    """The normal form of a linear combination: it is flat, and equal summands are merged."""
    weights: dict[Term, Scalar] = {}
    for factor, part in parts:
        for c, term in summands(part):
            weights[term] = weights.get(term, ZERO) + factor * c
    kept = [t if c == 1 else table.SCALE.of(polynomial_term(c), t) for t, c in weights.items() if c]
    if not kept:
        return table.ZERO.of()
    return kept[0] if len(kept) == 1 else table.plus(*kept)


def minus(left: Term, right: Term) -> Term:
    return linear([(ONE, left), (-ONE, right)])
