"""A power with a fixed base, as a monomial in powers that a shift permutes and multiplies."""

from __future__ import annotations

from collections.abc import Iterator
from math import factorial, prod

from flint import fmpq

from bisim.formulas.core import Formula, FormulaAtom, Index, atoms, monomial_of
from bisim.formulas.folds import Fold
from bisim.formulas.functions import Binomial, Exponentiation, Factorial, Floor, binomial
from bisim.formulas.signs import Signs
from bisim.formulas.terms import Entry, Source
from coalg.polynomials import Polynomial
from coalg.ratios import UNIT
from coalg.scalars import is_parameter

_SMALL = 2**40  # A base up to this size is split into primes, so that 4^n is the square of 2^n.
_COMPUTED = 1000  # First terms of a sequence that are computed, to see that they are whole.


def in_basis(exponent: Formula) -> list[tuple[Formula, int]] | None:
    """As a whole combination of products of binomials in the indices, and of monomials in the atoms.

    A polynomial with whole values has whole coefficients in that basis (Pólya). An atom need not be whole.
    """
    found = []
    while exponent:
        monomial, c = exponent.terms()[0]
        element = monomial_of(monomial)
        if all(isinstance(v, Index) for v, _ in monomial):
            element = prod((binomial(v.variable, Polynomial.of(e)) for v, e in monomial), start=UNIT)
            c *= prod(factorial(e) for _, e in monomial)
        if c.q != 1 or any(is_parameter(v) or e > 16 for v, e in monomial):
            return None
        found.append((element, int(c.p)))
        exponent -= element * c
    return found


def whole_summands(exponent: Formula) -> list[tuple[Formula, int]] | None:
    """`in_basis`, if each element is whole wherever the exponent is. Then b^(c·u + v) is (b^u)^c·b^v.

    That fails for other elements: (-1)^(2·u) is not 1 where u is 1/2. If all elements but one are whole, and
    that one has the coefficient 1 or -1, then it is whole too.
    """
    found = in_basis(exponent)
    doubtful = [abs(c) for element, c in found or () if not _is_whole(element, set())]
    return found if doubtful in ([], [1]) else None


def _is_whole(p: Formula, assumed: set[Source]) -> bool:
    """Whether p is shown to be whole at all natural indices, given that the assumed sequences are."""
    return in_basis(p) is not None and all(_is_whole_atom(atom, assumed) for atom in atoms(p))


def _is_whole_atom(atom: FormulaAtom, assumed: set[Source]) -> bool:
    match atom:
        case Floor():
            return True
        case Factorial() | Binomial():
            return _is_whole(atom.arguments[0], assumed)
        case Exponentiation():
            base, exponent = atom.arguments
            return base == -1 or (bool(Signs((), 0).sign(exponent)) and _is_whole(base, assumed))
        case Fold():
            return _is_whole(atom.at(atom.low + Index.fresh("j").variable), assumed)
        case Entry():
            return atom.detail in assumed or _has_whole_terms(atom.detail, assumed)
    return False


def _has_whole_terms(source: Source, assumed: set[Source]) -> bool:
    """By induction: its first terms are whole, and its equation makes a whole term of earlier whole ones."""
    assumed.add(source)
    if relation := source.relation:
        first, n = range(source.first, relation.start), relation.index
        if len(first) > _COMPUTED or not all(_is_integer(source.value([k])) for k in first):
            return False
        return _is_whole(relation.at(n.variable + relation.start), assumed)
    if (f := source.state) is None or f.parameters:
        return False
    polynomials = (f.polynomial, *(p for g in f.generators for p in g.derivatives.values()))
    numbers = (*(g.output for g in f.generators), *(c for p in polynomials for c in p.poly.coeffs()))
    return all(map(_is_integer, numbers))


def _is_integer(x: object) -> bool:
    return isinstance(x, fmpq) and x.q == 1


def primes_of(base: fmpq) -> Iterator[tuple[fmpq, int]]:
    """Factors of a number that is not 0, with their exponents."""
    if base < 0:
        yield fmpq(-1), 1
    for whole, sign in ((abs(base.p), 1), (base.q, -1)):
        yield from ((fmpq(p), int(e) * sign) for p, e in (whole.factor() if whole < _SMALL else [(whole, 1)]))
