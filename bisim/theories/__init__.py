"""Classes of claims, each with its method. A claim goes to them in this order, until one settles it."""

from bisim.claims.theory import Theory
from bisim.theories import (
    automata,
    explored,
    holonomic,
    induction,
    laws,
    one_letter,
    own,
    reductions,
    search,
    second_proofs,
)
from bisim.theories.induction import generic

THEORIES: tuple[Theory, ...] = (
    own.theory,
    automata.despite_variables,
    induction.of_a_law,
    induction.for_all,
    laws.for_all,
    automata.presented,
    one_letter.theory,
    induction.as_stated,
    laws.as_an_instance,
    automata.defined,
    induction.brief,
    reductions.without_divisors,
    reductions.as_exponential_series,
    second_proofs.by_digits,
    laws.by_a_law,
    holonomic.theory,
    generic.theory,
    induction.theory,
    explored.theory,
    laws.by_coinduction,
    search.theory,
)
