"""Claims under assumptions and modulo a prime, against the rational coefficients reduced."""

import os
from fractions import Fraction

import brute_force as brute
import pytest
import sympy
from brute_force import put
from random_automata import (
    P,
    automaton_of,
    chance_of,
    changed,
    nearly,
    random_model,
    random_rules,
    random_state,
    twin,
)

from bisim import commutative, equal, identities, is_zero, verify, when_equal
from bisim.language.answers import answers
from bisim.language.problem import Problem
from coalg import InputError
from products import Automaton, X, hadamard, shuffle

ROUNDS = range(int(os.environ.get("COALG_DOMAINS", 3)))
FAMILIES = ["hadamard", "shuffle", "infiltration", "mixed", "cauchy"]


def residue(value, p):
    value = Fraction(value)
    return value.numerator * pow(value.denominator, -1, p) % p


def pair(family, seed, extra):
    """Two series that are equal, or nearly, but for a multiple of `extra` in one equation."""
    chance = chance_of("domains", family, seed)
    model = random_model(chance, random_rules(chance, family))
    state = random_state(chance, model, 1)
    other, translate = twin(chance, nearly(chance, model) if seed % 3 == 2 else model, 1)
    other = changed(other, "x", extra * brute.var("y"), chance.choice(model.alphabet))
    return (model, state), (other, translate(state))


def assert_verdict(verdict, differs, alphabet):
    first = next((w for w in brute.words(alphabet, 4 if len(alphabet) > 1 else 7) if differs(w)), None)
    if verdict.status == "proved":
        assert first is None
        assert verify(verdict.certificate())
    else:
        assert verdict.status == "refuted", verdict
        assert differs(verdict.words[0])
        assert first is None or len(first) == len(verdict.words[0])


@pytest.mark.parametrize("seed", ROUNDS)
@pytest.mark.parametrize("family", FAMILIES)
def test_modulo_a_prime_a_verdict_is_that_of_the_reduced_coefficients(family, seed):
    p = (3, 5, 7, 3)[seed % 4]
    sides = pair(family, seed, p)
    f, g = (model.series(state) for model, state in sides)
    verdict = equal(*(automaton_of(model)[str(state)] for model, state in sides), modulo=p)
    assert_verdict(verdict, lambda w: residue(f(w) - g(w), p), sides[0][0].alphabet)
    assert verdict.status == "proved" or seed % 3 == 2
    if verdict.words:
        assert verdict.values == tuple(residue(h(verdict.words[0]), p) for h in (f, g))


@pytest.mark.parametrize("seed", ROUNDS)
@pytest.mark.parametrize("family", FAMILIES)
def test_under_an_assumption_a_verdict_is_that_at_its_zeros(family, seed):
    sides = pair(family, seed, P * (P - 1) if seed % 3 != 1 else P)
    f, g = (model.series(state) for model, state in sides)
    verdict = equal(*(automaton_of(model)[str(state)] for model, state in sides), assume="p^3 = p^2")
    assert_verdict(verdict, lambda w: any(put(f(w) - g(w), {"p": k}) for k in (0, 1)), sides[0][0].alphabet)
    assert verdict.status == "proved" or seed % 3


def test_a_power_of_the_prime_is_constant_under_the_shuffle():
    (t,) = Automaton(shuffle, {"t": 2}, {"x": {"t": "1 + t^2"}})
    assert equal(t**5, 2, modulo=5)
    assert not equal(t**5, 2, modulo=7)
    assert not equal(t**5, 2)


def test_the_golden_ratio_gives_binets_formula():
    rows = {"x": {"u": "phi*u", "v": "(1 - phi)*v"}}
    powers = Automaton(hadamard, {"u": 1, "v": 1}, rows, "phi")
    fibonacci = X / (1 - X - X**2)
    assert equal(powers["(2*phi - 1)*(u - v)/5"], fibonacci, assume="phi^2 = phi + 1")
    assert equal(powers["(2*phi - 1)*(u - v)/5"], fibonacci).status == "refuted"


def test_commutativity_can_hold_modulo_a_prime_only():
    (f,) = Automaton(hadamard, {"f": 2}, {"a": {"f": "f^2"}, "b": {"f": "1 - f^2"}})
    assert (f["ab"], f["ba"]) == (9, -15)
    assert [bool(commutative(f, modulo=p)) for p in (2, 3, 5)] == [True, True, False]


def test_conditions_and_identities_take_a_domain():
    f, g = Automaton(shuffle, {"f": 1, "g": 1}, {"x": {"f": "p^2*f", "g": "-g"}}, "p")
    assert when_equal(f, g, modulo=5).points == [{"p": 2}, {"p": 3}]
    (e,) = Automaton(shuffle, {"e": 1}, {"x": {"e": "e"}})
    assert identities([e], 3, modulo=3).polynomials == [sympy.Symbol("e") ** 3 + 2]
    assert not identities([e], 3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"modulo": 6}, "must be a prime"),
        ({"modulo": 2}, "division by zero"),
        ({"assume": ["p = 1", "p = 2"]}, "no values"),
        ({"assume": "p^2 = 3", "modulo": True}, "prime|number"),
        ({"assume": "f = 0"}, "is a series"),
        ({"assume": {"p": 1}}, "no dictionary"),
    ],
)
def test_a_domain_that_means_nothing_is_refused(options, cause):
    (f,) = Automaton(shuffle, {"f": "1/2"}, {"x": {"f": "p*f"}}, "p")
    with pytest.raises(InputError, match=cause):
        is_zero(f, **options)


def test_an_assumption_can_leave_a_derivative_free():
    text = "variables x\nparameters p\nassume p = 2\nf(0) = 0\nx*f' = p*f\n"
    with pytest.raises(InputError, match="many power series"):
        Problem(text + "show f up to 4")
    assert [a.fields["status"] for a in answers(Problem(text + "f''(0) = 6\ncheck f = 3*x^2"), 20)] == [
        "proved"
    ]
