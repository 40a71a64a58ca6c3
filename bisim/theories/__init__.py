"""Classes of claims, each with its method. A claim goes to them in this order, until one settles it."""

from bisim.claims.theory import Theory
from bisim.theories import (
    defined,
    digits,
    explored,
    exponential,
    fractions,
    holonomic,
    induction,
    instances,
    laws,
    linear,
    one_letter,
    own,
    polynomial,
    search,
)
from bisim.theories.induction import generic

THEORIES: tuple[Theory, ...] = (
    own.theory,
    induction.for_all,
    laws.for_all,
    linear.theory,
    polynomial.theory,
    one_letter.theory,
    induction.brief,
    instances.theory,
    defined.theory,
    fractions.theory,
    exponential.theory,
    digits.theory,
    laws.by_a_law,
    holonomic.theory,
    generic.theory,
    induction.theory,
    explored.theory,
    laws.by_coinduction,
    search.theory,
)
