"""Modulo a prime, the kernel reads every series as having its coefficients in a field of that characteristic.

A user's series has fractions as coefficients, which are then reduced. The two agree as long as no equation
divides by the prime. Otherwise 5*f need not be 0 modulo 5, so the kernel proves nothing of such a statement.
"""

from __future__ import annotations

from bisim.kernel.sorts import Sorts
from bisim.kernel.statement import Statement, require, symbols_in
from bisim.kernel.unfolding import constant
from coalg.terms import Symbol, Term, subterms, table
from coalg.terms.calculus import equations_of

# These have no equations of their own, and divide by nothing that the reader has not looked at.
_ARITHMETIC = (table.NUMBER, table.SUM, table.TIMES, table.RECIPROCAL, table.ROOT, table.SCALE)
_PLAIN = (*_ARITHMETIC, table.LET, table.OUTPUT, table.DERIVATIVE, table.UNIT, table.CONSTANT, table.QUOTIENT)


def require_residues(statement: Statement, sorts: Sorts) -> None:
    definitions = statement.needed(statement.claims)
    defined = symbols_in(law.conclusion.terms[0] for law in definitions)
    for law in (*statement.claims, *definitions):
        sorts.require_law(law)
        require(law.free <= defined, "modulo a prime, a series without equations may divide by it")
        for term in subterms(law.terms):
            require(_has_residues(term, sorts), f"modulo a prime, {term.operator} may divide by it")


def _has_residues(term: Term, sorts: Sorts) -> bool:
    match term:
        case Term(table.RECIPROCAL, (divisor,)):
            return (c := constant(divisor)) is None or not sorts.domain.is_zero(c)
        case Term(table.POWER | table.RAISED, (_, exponent)):
            return (n := constant(exponent)) is not None and n.q == 1
        case Term(operator) if operator in _PLAIN or isinstance(operator, Symbol):
            return True
    if equations := equations_of(term, sorts.alphabet):
        sorts.require(equations.terms)
    return equations is not None
