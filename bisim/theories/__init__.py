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
    laws,
    linear,
    one_letter,
    own,
    polynomial,
    quotient,
    search,
)
from bisim.theories.induction import generic

_for_all, _by_a_law, _by_coinduction = laws.theories([linear.theory, defined.theory, digits.theory])

_OVER_THE_RATIONALS: tuple[Theory, ...] = (
    own.theory,
    _for_all,
    linear.theory,
    polynomial.theory,
    one_letter.theory,
    induction.brief,
    defined.theory,
    fractions.theory,
    exponential.theory,
    digits.theory,
    _by_a_law,
    holonomic.theory,
    generic.theory,
    induction.theory,
    explored.theory,
    _by_coinduction,
    search.theory,
)

THEORIES = (quotient.theory_over(_OVER_THE_RATIONALS), *map(quotient.over_the_rationals, _OVER_THE_RATIONALS))
