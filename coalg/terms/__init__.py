"""Terms, and the table of their operators. Nothing here computes a coefficient."""

from coalg.terms.arithmetic import linear, minus, polynomial_term, summands, value_of
from coalg.terms.table import applied, argument, derived, known, number, output
from coalg.terms.term import (
    Equations,
    Operator,
    Place,
    Sort,
    Symbol,
    Term,
    folded,
    operators_in,
    rewritten,
    substituted,
    subterms,
)

__all__ = [
    "Equations",
    "Operator",
    "Place",
    "Sort",
    "Symbol",
    "Term",
    "applied",
    "argument",
    "derived",
    "folded",
    "known",
    "linear",
    "minus",
    "number",
    "operators_in",
    "output",
    "polynomial_term",
    "rewritten",
    "substituted",
    "subterms",
    "summands",
    "value_of",
]
