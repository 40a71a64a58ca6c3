"""The kernel believes the definitions of a statement, so none may be there that contradicts the others."""

import pytest
from models import truth
from mutants import random_text

from bisim import Recurrences, equal
from bisim.language.answers import answers
from bisim.language.problem import Problem

STREAMS = "alphabet x\nproduct cauchy\nt(0) = 1\nt' = t\n"
POWER_SERIES = "variables x\nt(0) = 1\nt' = t\n"
SEQUENCES = "sequences n\nt(0) = 1\nt(n+1) = t(n)\n"

# The lines before it, an equation that has no solution where the kernel reads it, and one that has.
CONTRADICTIONS = [
    (STREAMS, 's = "x"^60*(odd(s) + "x"^59)', 's = "x"^60*(s + "x"^59)'),
    (STREAMS + "modulo 5\n", "s = 6*s + 1", "s = 7*s + 1"),
    (POWER_SERIES + "modulo 5\ns(0) = 1\n", "x*s' + s = exp(x)", "s' + s = exp(x)"),
    (POWER_SERIES + "modulo 5\ns(0) = 1\n", "5*s' + t = 0", "4*s' + t = 0"),
    (POWER_SERIES + "parameters p\ns(0) = 0\n", "x*s' - p*s = x^30", "s' - p*s = x^30"),
    (SEQUENCES + "modulo 5\ns(0) = 1\n", "(n + 1)*s(n+1) = s(n)", "2*s(n+1) = s(n)"),
    (SEQUENCES + "parameters p\nassume p = 0\ns(0) = 1\n", "p*s(n+1) = s(n)", "s(n+1) = p*s(n)"),
]


def statements_of(text):
    return [stated.statement for stated in Problem(text).stated.values()]


@pytest.mark.parametrize(("start", "contradictory", "harmless"), CONTRADICTIONS)
def test_an_equation_without_a_solution_is_not_assumed(start, contradictory, harmless):
    for equation in (contradictory, harmless):
        (statement,) = statements_of(f"{start}{equation}\ncheck t' = t")
        assumed = any((law.source or "").endswith(equation) for law in statement.definitions)
        assert assumed == (equation == harmless)


def test_a_multiple_of_the_modulus_need_not_be_zero():
    """Term 4 of y is 1/5."""
    (answer,) = answers(Problem("variables x\nmodulo 5\ny(0) = 1\nx*y' + y = exp(x)\ncheck 5*y = 0"), 20)
    assert answer.fields["status"] == "refuted"


def test_sequences_whose_indices_are_in_another_order_keep_their_meaning():
    first = Recurrences("n, m", ["f(0, 0) = 1", "f(n+1, m) = 2*f(n, m)", "f(n, m+1) = 3*f(n, m)"])
    second = Recurrences("m, n", ["g(0, 0) = 1", "g(m+1, n) = 3*g(m, n)", "g(m, n+1) = 2*g(m, n)"])
    verdict = equal(first["sum(f(k, m), k, 0, n)"], second["sum(g(m, k), k, 0, n)"])
    statement = verdict.theorem.statement
    if statement.definitions:  # Otherwise its sides are symbols, of which only an oracle knows anything.
        assert truth(statement, lambda model: model.holds(statement.claims[0]))


@pytest.mark.parametrize("seed", range(12))
def test_the_statement_of_a_true_claim_is_true(seed):
    for statement in statements_of(random_text(seed)):
        laws = (*statement.definitions, *statement.claims)
        assert truth(statement, lambda model, laws=laws: all(map(model.holds, laws)), [0])
