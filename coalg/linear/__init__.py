"""Rational series: those of weighted automata, which linear algebra decides."""

from coalg.linear.generating_functions import from_generating_function, generating_function
from coalg.linear.operations import as_rational, concatenate, minimise, rational, recognised, reverse, star
from coalg.linear.rational_series import RationalSeries

__all__ = [
    "RationalSeries",
    "as_rational",
    "concatenate",
    "from_generating_function",
    "generating_function",
    "minimise",
    "rational",
    "recognised",
    "reverse",
    "star",
]
