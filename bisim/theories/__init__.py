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
    linear,
    one_letter,
    own,
    polynomial,
    quotient,
    search,
)
from bisim.theories.induction import generic

_OVER_THE_RATIONALS: tuple[Theory, ...] = (
    own.theory,
    linear.theory,
    polynomial.theory,
    one_letter.theory,
    induction.brief,
    defined.theory,
    fractions.theory,
    exponential.theory,
    holonomic.theory,
    digits.theory,
    generic.theory,
    induction.theory,
    explored.theory,
    search.theory,
)

THEORIES = (quotient.theory_over(_OVER_THE_RATIONALS), *map(quotient.over_the_rationals, _OVER_THE_RATIONALS))
