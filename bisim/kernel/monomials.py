"""A fast way to the value of a long sum of monomials, which is what defines a large automaton."""

from __future__ import annotations

from flint import fmpq

from coalg.alphabet import Alphabet
from coalg.polynomials import Polynomial
from coalg.runtime.work import announce
from coalg.scalars import ONE
from coalg.terms import Operator, Symbol, Term, table
from coalg.terms.multiplication import Multiplication

_LONG = 4  # A sum with fewer operands gains nothing.
_MOST_FACTORS = 200
_ZERO = Polynomial.of(0)


def split(
    term: Term, m: Multiplication | None, alphabet: Alphabet
) -> tuple[Polynomial, list[tuple[Term, bool]]]:
    """A sum as a polynomial in symbols for series, which multiply under the ring m, and its other summands.

    Each of those has True beside it if it is subtracted.
    """
    summands = list(zip(term.operands, term.details, strict=True))
    if len(summands) < _LONG or not term.is_series:
        return _ZERO, summands
    monomials, others = [], []
    for operand, minus in summands:
        if found := _monomial(operand, m, alphabet):
            monomials.append((tuple(found[0].items()), -found[1] if minus else found[1]))
        else:
            others.append((operand, minus))
    announce(10 * len(monomials))
    return Polynomial.from_terms(monomials), others


def _monomial(
    term: Term, m: Multiplication | None, alphabet: Alphabet
) -> tuple[dict[Operator, int], fmpq] | None:
    powers: dict[Operator, int] = {}
    c, factors = ONE, [term]
    for f in factors:
        operator, operands = f.operator, f.operands
        if len(factors) > _MOST_FACTORS:  # Shared factors could be exponentially many.
            return None
        if _is_symbol(f):
            powers[operator] = powers.get(operator, 0) + 1
        elif operator is table.SCALE and (factor := rational(operands[0])) is not None:
            c *= factor
            factors.append(operands[1])
        elif operator not in (table.PRODUCT, table.POWER) or f.details[0].over(alphabet) != m:
            return None
        elif operator is table.PRODUCT:
            factors += operands
        elif (n := rational(operands[1])) and n > 0 and n.q == 1 and _is_symbol(operands[0]):
            powers[operands[0].operator] = powers.get(operands[0].operator, 0) + int(n)
        else:
            return None
    return powers, c


def rational(term: Term) -> fmpq | None:
    """The rational number that it is, if it is written as one."""
    return term.details[0] if term.operator is table.NUMBER and type(term.details[0]) is fmpq else None


def _is_symbol(f: Term) -> bool:
    return not f.operands and isinstance(f.operator, Symbol)
