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
    rewritten,
    substituted,
    subterms,
    subterms_by_depth,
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
    "output",
    "polynomial_term",
    "rewritten",
    "substituted",
    "subterms",
    "subterms_by_depth",
    "summands",
    "value_of",
]
