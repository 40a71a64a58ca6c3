"""Claims about automata are proved in the user's own terms, and the oracle is only the last resort."""

import random
from itertools import repeat

import pytest
from attrs import evolve
from flint import fmpq
from random_automata import (
    chance_of,
    commuting_model,
    families,
    families_on_two_letters,
    random_model,
    random_rules,
    random_state,
    state_of,
    twin,
)

from bisim import commutative, equal
from bisim.decisions import decision
from bisim.kernel import Proof, Rejected, Theorem
from bisim.kernel.normal import Normaliser
from bisim.kernel.proof import ClosedSpan, NormalForm
from bisim.kernel.sorts import Sorts
from bisim.language.problem import Problem
from bisim.tactics.accounts import Change, Orbit
from bisim.theories import automata
from coalg import RationalSeries
from coalg.alphabet import Alphabet
from coalg.terms import Symbol, number, table
from coalg.terms.multiplication import hadamard, shuffle
from products import PolynomialAutomaton

CAUCHY, POWER_SERIES = 'product cauchy | let X = "x" | ', "variables x | "


def found(text):
    problem = Problem(text.replace(" | ", "\n"))
    return decision(problem.claim(problem.questions[-1]))


def is_checked(finding):
    return finding.status == "proved" and not finding.trusts


@families
def test_an_automaton_equals_itself_in_other_coordinates(family):
    chance = chance_of("no oracle", family)
    model = random_model(chance, random_rules(chance, family))
    (other, translated), p = twin(chance, model, 1), random_state(chance, model, 1)
    assert is_checked(equal(state_of(model, p), state_of(other, translated(p))))


@families_on_two_letters
def test_commuting_generators(family):
    chance = chance_of("no oracle", family)
    model = commuting_model(chance, random_rules(chance, family))
    assert is_checked(commutative(state_of(model, random_state(chance, model))))


@pytest.mark.parametrize(
    "text",
    [
        POWER_SERIES + "f(0) = 0 | (1 + x)*f' = 1 | check exp(f) = 1 + x",
        POWER_SERIES + "f(0) = 1 | 2*f' = f | check f^2 = exp(x)",
        POWER_SERIES + "u(0) = 0 | u'(0) = 1 | (1 + x^2)*u'' = -2*x*u' | check u = atan(x)",
        POWER_SERIES + "parameters p | f(0) = 1 | f' = f/p | check f = exp(x/p)",
        POWER_SERIES + "s(0) = 0 | s'(0) = 1 | s'' = -s | check s(2*x) = 2*s*s'",
        "variables x, y | f(0, 0) = 1 | (1 + x)*d_x f = f | d_y f = f | check solvable",
        CAUCHY + "t(0) = 0 | t = X + t^2 | c = 1 + c^2*X | check t = X*c",
        CAUCHY + "check even(1/(1 - X - X^2)) = (1 - X)/(1 - 3*X + X^2)",
        "product rule f*g' + f'*g(0) | c(0) = 1 | c' = c^2 | d(0) = 0 | d' = c*d + 1 | "
        'check d = "x"*(c*d + 1)',
        'alphabet a, b | product cauchy | check commutative star(2*"a" + 3*"b")',
        "product shuffle | s(0) = 0 | s' = c | c(0) = 1 | c' = -s | "
        "check for all f with f*f = f: s^2 + c^2 = 1",
        # The ideal over the rationals divides by 3.
        "modulo 3 | product hadamard | f(0) = 1 | f' = f^2 | g(0) = 3 | g' = 3*f | check g = 3*f",
    ],
)
def test_a_file_needs_no_oracle(text):
    assert is_checked(found(text))


def test_an_implicit_equation_refutes_at_a_late_term():
    logarithm = " ".join(f"{'-+'[n % 2]} x^{n}/{n}" for n in range(2, 40))
    refuted = found(POWER_SERIES + f"f(0) = 0 | (1 + x)*f' = 1 | check f = x {logarithm}")
    assert (refuted.status, len(refuted.words[0])) == ("refuted", 40)


def test_an_unsolvable_system_names_the_function_that_fails():
    system = "variables x, y | f(0, 0) = 1 | d_x f = f | d_y f = f | g(0, 0) = 0 | d_x g = y^7 | d_y g = 0"
    refuted = found(system + " | check solvable")
    assert (refuted.generator, len(refuted.words[0])) == ("g", 8)


def test_registers_are_decided_through_their_reversals():
    f = PolynomialAutomaton({"r": 2}, {"a": {"r": "r^2"}, "b": {"r": "1 - r"}}, "r")
    g = PolynomialAutomaton({"s": 3}, {"a": {"s": "(s - 1)^2 + 1"}, "b": {"s": "3 - s"}}, "s - 1")
    assert is_checked(equal(f, g))


@pytest.mark.parametrize(
    ("text", "change"),
    [
        (POWER_SERIES + "t(0) = 0 | t' = 1 + t^2 | check t(2*x)*(1 - t^2) = 2*t", Change.NONE),
        (CAUCHY + "check exp(X, cauchy)^2 = exp(2*X, cauchy)", Change.EXPONENTIAL),
    ],
)
def test_the_oracle_accounts_for_itself_by_a_theorem(text, change):
    (oracle,) = found(text).theorem.proof.lemmas
    assert (oracle.name, oracle.account.change, oracle.account.theorem.trusts) == ("presentation", change, [])


def test_the_orbit_proves_what_the_ideal_has_no_time_for(monkeypatch):
    monkeypatch.setattr(automata, "as_stated", lambda *_: repeat(1000))  # A search that never ends.
    proved = found(
        "modulo 101 | product hadamard | f(0) = 2 | f' = f^3 + 1 | g(0) = 2 | g' = g^103 + 1 | check f = g"
    )
    values = [2]
    while (following := (values[-1] ** 3 + 1) % 101) not in values:
        values.append(following)
    assert proved.theorem.proof.lemmas[0].account == Orbit(len(values))


@pytest.mark.parametrize("density", [0.15, 1])
def test_a_span_with_one_wrong_entry_is_rejected(density):
    """A dense span is checked on matrices, and a sparse one entry by entry."""
    chance, size = random.Random(density), 12

    def row(i=0):
        return [
            chance.randint(1, 3) * (j == (i + 1) % size or chance.random() < density) for j in range(size)
        ]

    automaton = row(), {a: list(map(row, range(size))) for a in "ab"}, row()
    theorem = equal(RationalSeries(*automaton), RationalSeries(*automaton)).theorem
    (span,) = theorem.proof.lemmas
    assert isinstance(span, ClosedSpan)
    for k, vector in enumerate(span.vectors):
        others = span.vectors[:k] + span.vectors[k + 1 :]
        for wrong in (others, (*others, {**vector, max(vector): vector[max(vector)] + fmpq(1, 2)})):
            with pytest.raises(Rejected):
                Theorem(theorem.statement, Proof((evolve(span, vectors=wrong),)))


@pytest.mark.parametrize("seed", range(5))
def test_a_long_sum_has_the_value_of_its_summands(seed):
    chance, alphabet = random.Random(seed), Alphabet(("a", "b"))
    symbols, products = [Symbol(name).of() for name in "fgh"], [hadamard(alphabet), shuffle(alphabet)]

    def term(depth):
        m = chance.choice([products[0]] * 3 + products[1:])
        match chance.randrange(5) if depth else 0:
            case 0:
                return chance.choice(symbols)
            case 1:
                return table.SCALE.of(number(fmpq(chance.randint(-2, 2), 3)), term(depth - 1))
            case 2:
                return table.POWER.of(term(depth - 1), number(chance.randint(-1, 3)), details=(m,))
        return m(term(depth - 1), term(depth - 1))

    normaliser = Normaliser(Sorts(alphabet, None), NormalForm(ring=products[0]))
    summands = [(term(3), chance.random() < 0.5) for _ in range(20)]
    whole = table.SUM.of(*(f for f, _ in summands), details=tuple(minus for _, minus in summands))
    assert normaliser.value(whole) == sum((-1) ** minus * normaliser.value(f) for f, minus in summands)
