"""Polynomials with rational coefficients: the one wrapper around FLINT's.

FLINT's own polynomials (`Poly`) have numbered variables, and can be neither hashed nor pickled.
A `Polynomial` names its variables and carries only those it needs, so that an equation of a large
automaton stays small. Inner loops move everything into one ring, and then work on `Poly` directly.
"""

from coalg.polynomials.bounded import TooLarge, composed, evaluated, product
from coalg.polynomials.named import Monomial, Polynomial, Terms, _restore, as_number, in_pairs
from coalg.polynomials.numbered import (
    Exponents,
    Poly,
    choose,
    degree,
    divides,
    height,
    leading,
    moved,
    primitive,
    ring,
    support,
)

__all__ = [
    "Exponents",
    "Monomial",
    "Poly",
    "Polynomial",
    "Terms",
    "TooLarge",
    "_restore",  # Stored pickles name it here.
    "as_number",
    "choose",
    "composed",
    "degree",
    "divides",
    "evaluated",
    "height",
    "in_pairs",
    "leading",
    "moved",
    "primitive",
    "product",
    "ring",
    "support",
]
