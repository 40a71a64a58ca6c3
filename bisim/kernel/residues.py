"""Modulo a prime, the kernel reads every series as having its coefficients in a field of that characteristic.

A user's series has fractions as coefficients, which are then reduced. The two agree as long as no equation
divides by the prime. Otherwise 5*f need not be 0 modulo 5, so the kernel proves nothing of such a statement.
"""

from __future__ import annotations

from bisim.kernel.indices import FOLDS, constant, is_natural
from bisim.kernel.sorts import Sorts
from bisim.kernel.statement import Statement, require, symbols_in
from coalg.terms import Sort, Symbol, Term, subterms, table
from coalg.terms.calculus import equations_of

# These have no equations of their own. The reader has looked at all that they divide by, as it has at the
# divisor of an inverse.
_ARITHMETIC = (table.NUMBER, table.SUM, table.TIMES, table.RECIPROCAL, table.ROOT, table.SCALE)
_PLAIN = (*_ARITHMETIC, table.LET, table.OUTPUT, table.DERIVATIVE, table.UNIT, table.CONSTANT, table.QUOTIENT)
_FORMULAS = (table.SEQUENCE, table.AT, table.FACTORIAL, table.RISING_FACTORIAL, table.FALLING_FACTORIAL)


def require_residues(statement: Statement, sorts: Sorts) -> None:
    definitions = statement.needed(statement.claims)
    defined = symbols_in(law.conclusion.terms[0] for law in definitions)
    for law in (*statement.claims, *definitions):
        sorts.require_law(law)
        require(law.free <= defined, "modulo a prime, a series without equations may divide by it")
        for term in subterms(law.terms):
            require(_has_residues(term, sorts), f"modulo a prime, {term.operator} may divide by it")


def _varies(number: Term) -> bool:
    """Whether it is made of indices or of terms of sequences, whose residues the reader has not seen."""
    return any(term.sort is Sort.INDEX or term.operator is table.AT for term in subterms([number]))


def _has_residues(term: Term, sorts: Sorts) -> bool:
    match term:
        case Term(table.RECIPROCAL, (divisor,)):
            return not _varies(divisor) and ((c := constant(divisor)) is None or not sorts.domain.is_zero(c))
        case Term(table.RAISED, (base, exponent)) if _varies(term):
            return is_natural(exponent) or ((c := constant(base)) is not None and not sorts.domain.is_zero(c))
        case Term(table.BINOMIAL, (_, k)):
            return (c := constant(k)) is not None and c < (sorts.domain.modulus or 0)
        case Term(operator, (_, low, _)) if operator in FOLDS:
            return is_natural(low)  # Then so is its index, which may be an exponent.
        case Term(table.POWER | table.RAISED, (_, exponent)):
            return (n := constant(exponent)) is not None and n.q == 1
        case Term(operator) if operator in (*_PLAIN, *_FORMULAS) or isinstance(operator, Symbol):
            return True
    if equations := equations_of(term, sorts.alphabet):
        sorts.require(equations.terms)
    return equations is not None
