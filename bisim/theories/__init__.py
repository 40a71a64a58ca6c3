"""Classes of claims, each with its method. A claim goes to them in this order, until one settles it."""

from bisim.claims.theory import Theory, trusting
from bisim.theories import (
    automata,
    digits,
    explored,
    holonomic,
    induction,
    laws,
    one_letter,
    own,
    reductions,
    search,
)
from bisim.theories.induction import generic

THEORIES: tuple[Theory, ...] = (
    own.theory,
    trusting("divisors", induction.for_all),
    laws.for_all,
    automata.presented,
    one_letter.theory,
    trusting("divisors", induction.brief),
    laws.as_an_instance,
    automata.defined,
    reductions.without_divisors,
    reductions.as_exponential_series,
    trusting("digits", digits.theory),
    laws.by_a_law,
    trusting("holonomic", holonomic.theory),
    trusting("divisors", generic.theory),
    trusting("divisors", induction.theory),
    explored.theory,
    laws.by_coinduction,
    search.theory,
)
