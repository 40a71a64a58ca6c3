"""A condition on parameters holds at a point exactly when the claim does there."""

from fractions import Fraction

import brute_force as brute
import pytest
import sympy
from brute_force import var
from command_line import results, run
from random_automata import (
    FAMILIES,
    P,
    Q,
    automaton_of,
    chance_of,
    changed,
    commuting_model,
    random_model,
    random_rules,
    seeds,
    state_of,
    twin,
)

from bisim import (
    Recurrences,
    commutative,
    equal,
    solvable,
    when_commutative,
    when_equal,
    when_lawful,
    when_solvable,
)
from coalg import CoalgError, RationalSeries, Series, Undecided, stream
from products import Automaton, Product, hadamard, laws, shuffle

p, q, r = sympy.symbols("p q r")
POINTS = [{"p": a, "q": b} for a, b in ((0, 0), (1, 1), (1, 0), (0, 2), (-1, 2))]
Y = var("y")


def disturbed(chance, model):
    """In two places, by amounts that vanish at some of the points."""
    for amount in chance.sample([P * (P - 1), P - Q, P * Q, P + Q - 1, P], 2):
        name, letter = chance.choice(model.names), chance.choice([None, *model.alphabet])
        model = changed(model, name, amount * (var(chance.choice(model.names)) if letter else 1), letter)
    return model


@pytest.mark.parametrize("family", [*FAMILIES, "parametric"])
@seeds(1)
def test_when_two_series_are_equal(family, seed):
    chance = chance_of("equal", family, seed)
    model = random_model(chance, random_rules(chance, family))
    (other, translate), model = twin(chance, model, 1), disturbed(chance, model)
    condition = when_equal(state_of(model, Y), state_of(other, translate(Y)), "p, q", timeout=10)
    for point in POINTS:
        f, g = model.at(point), other.at(point)
        if brute.first_difference(f.series(Y), g.series(translate(Y)), f.alphabet, 2) is None:
            assert condition.holds_at(point) == bool(equal(state_of(f, Y), state_of(g, translate(Y))))
        else:
            assert not condition.holds_at(point)


@pytest.mark.parametrize("family", [*FAMILIES[:-1], "parametric"])
@seeds(1)
def test_when_a_series_is_commutative_and_a_system_solvable(family, seed):
    chance = chance_of("commutative", family, seed)
    model = disturbed(chance, commuting_model(chance, random_rules(chance, family)))
    one = when_commutative(state_of(model, Y), [p, q], timeout=10)
    every = when_solvable(automaton_of(model), [p, q], timeout=10)
    for point in POINTS:
        there = model.at(point)
        if brute.first_asymmetry(there.series(Y), "ab", 3) is None:
            assert one.holds_at(point) == bool(commutative(state_of(there, Y)))
            assert every.holds_at(point) == bool(solvable(automaton_of(there)))
        else:
            assert not one.holds_at(point)
            assert not every.holds_at(point)


def test_the_outputs_that_make_the_opening_example_commutative():
    squares = Automaton(hadamard, {"r": 2}, {"a": {"r": "r^2"}, "b": {"r": "1 - r^2"}})
    condition = when_commutative(squares.with_free_outputs()["r"])
    assert condition.points == [{"r_0": -1}, {"r_0": 0}, {"r_0": 1}]
    assert (condition.exists, condition.always) == (True, False)
    assert not when_commutative(squares["r"]).exists


def test_a_condition_may_appear_only_after_many_letters_that_add_none():
    (f,) = Automaton(shuffle, {"f": 1}, {"x": {"f": "f^2"}})
    (g,) = Automaton(shuffle, {"g": 1}, {"x": {"g": "g^2 + p*q + (p - 2)*(g - 1)^9"}}, ["p", "q"])
    assert when_equal(f, g).points == [{"p": 2, "q": 0}]


def test_a_claim_must_hold_for_all_values_of_the_parameters_that_are_not_listed():
    f = Series.from_terms("ab", {"ab": p * q + r, "ba": q + 2})
    assert when_commutative(f, "p, r").points == [{"p": 1, "r": 2}]
    assert not when_commutative(f, "p").exists
    assert when_commutative(f).points is None


def test_complex_values_exist_but_are_no_rational_points():
    condition = when_equal(RationalSeries([1], {"x": [[p**2]]}, [1]), RationalSeries([1], {"x": [[-1]]}, [1]))
    assert (condition.exists, condition.points, condition.polynomials) == (True, [], [p**2 + 1])
    assert condition.to_sympy() == sympy.Eq(p**2 + 1, 0)


def test_a_claim_that_always_holds():
    s, c = Automaton(shuffle, {"s": 0, "c": p}, {"x": {"s": q * sympy.Symbol("c"), "c": "-q*s"}})
    assert when_equal(s * s + c * c, p**2).always
    assert when_equal(s * s + c * c, 4, "p").points == [{"p": -2}, {"p": 2}]


def test_an_identity_of_recurrences_needs_them_to_be_solvable():
    system = Recurrences("n, m", ["f(0, 0) = 1", "f(n+1, m) = 2*f + p", "f(n, m+1) = 3*f + 4"], ["p"])
    assert when_solvable(system).points == when_equal(system["f"], system["f"]).points == [{"p": 2}]


def test_the_lawful_triples_are_a_quadric():
    condition = when_lawful(Product("p*f*g + q*(f'*g + f*g') + r*f'*g'"))
    (quadric,) = condition.polynomials
    assert sympy.cancel(quadric / (p * r - q * (q - 1))).is_number


@pytest.mark.parametrize("alphabet", ["a", "ab"])
@pytest.mark.parametrize(
    "rule",
    [
        "f'*g + p*f(0)*g'",
        "p*f'*g + g'*f + (p - 1)*f*g",
        "f'*g' + p*(p - 2)*g(0)*f",
        "f'*g + f*g' + (p - 1)*f'*f'",
        "p*f'*g'",
    ],
)
def test_when_a_rule_is_lawful(rule, alphabet):
    condition = when_lawful(Product(rule, parameters=["p"]), "p", alphabet)
    for value in (0, 1, 2):
        assert condition.holds_at(p=value) == bool(laws(rule.replace("p", str(value)), alphabet))


def test_without_a_presentation_the_condition_is_unknown():
    condition = when_equal(stream(lambda n: p if n % 2 else 0), stream(lambda n: n % 2))
    assert condition.status == "unknown"
    with pytest.raises(Undecided):
        _ = condition.exists


def test_a_point_needs_a_number_for_each_parameter():
    condition = when_commutative(Series.from_terms("ab", {"ab": p, "ba": 2 * q}))
    assert condition.holds_at({p: 1}, q=Fraction(1, 2))
    for point, message in (
        ({"p": 1}, "no value for q"),
        ({"p": 1, "q": 1, "z": 1}, "'z'"),
        ({"p": 0.5}, "float"),
    ):
        with pytest.raises(CoalgError, match=message):
            condition.holds_at(point)


@pytest.mark.parametrize(
    "definitions",
    [
        "let a(n) = 1 + 0/p",
        "a(0) = p/p | a(n+1) = a(n)",
        "a(0) = 1 + 0/p | a(n+1) = a(n)",
        "a(0) = 1 | a(n+1) = a(n) + 0/p",
    ],
)
def test_no_condition_holds_where_a_divisor_that_cancels_is_zero(definitions):
    questions = "find p where a(n) = 1 + p | find p where a(n) = p | check a(n) = 1"
    at_zero, at_one, check = results(f"sequences n | parameters p | {definitions} | {questions}")
    assert not at_zero["exists"]
    assert at_one["points"] == [{"p": "1"}]
    assert (check["status"], check["provided"]) == ("proved", ["p"])


def test_a_condition_is_unknown_if_a_divisor_that_cancels_depends_on_the_index():
    outcome = run("sequences n | parameters p | find p where 0/(n + p) = p")
    assert "unknown: it is not known where the divisor n + p is 0" in outcome.out
