"""Holonomic streams: those with a linear recurrence whose coefficients are polynomials in the index."""

from products.holonomic import shortcuts  # noqa: F401  It registers itself.
from products.holonomic.operations import (
    as_holonomic,
    hypergeometric,
    rational_function,
    subsequence,
    times_rational,
)
from products.holonomic.recurrence import INDEX, N, Recurrence, natural_roots
from products.holonomic.stream import Holonomic

__all__ = [
    "INDEX",
    "Holonomic",
    "N",
    "Recurrence",
    "as_holonomic",
    "hypergeometric",
    "natural_roots",
    "rational_function",
    "subsequence",
    "times_rational",
]
