"""Classes of claims, each with its method. A claim goes to them in this order, until one settles it."""

from bisim.claims.theory import Theory
from bisim.theories import explored, linear, one_letter, own, polynomial, search

THEORIES: tuple[Theory, ...] = (
    own.theory,
    linear.theory,
    polynomial.theory,
    one_letter.theory,
    explored.theory,
    search.theory,
)
