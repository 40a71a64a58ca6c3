"""Polynomial automata, the shuffle over disjoint alphabets, and zeroness as commutativity."""

import brute_force as brute
import pytest
from brute_force import HADAMARD, put, var
from random_automata import (
    assert_commutativity_verdict,
    assert_equality_verdict,
    assert_same,
    chance_of,
    commuting_model,
    families,
    nearly,
    random_model,
    random_rational,
    random_rules,
    random_series,
    random_state,
    seeds,
    state_of,
    twin,
)

from bisim import commutative, equal
from coalg import CoalgError, Series, reverse
from products import (
    Automaton,
    PolynomialAutomaton,
    State,
    disjoint_shuffle,
    hadamard,
    zeroness_as_commutativity,
)

POINTWISE = dict.fromkeys("ab", HADAMARD)


def registers(model, output):
    """The polynomial automaton with the model's equations, and a run of it."""

    def run(word):
        values = model.outputs
        for letter in word:
            values = {name: put(p, values) for name, p in model.derivatives[letter].items()}
        return put(output, values)

    updates = {a: {name: str(p) for name, p in row.items()} for a, row in model.derivatives.items()}
    return PolynomialAutomaton(model.outputs, updates, str(output)), run


@seeds(4)
def test_a_polynomial_automaton_reads_from_left_to_right(seed):
    chance = chance_of(seed)
    model = random_model(chance, POINTWISE)
    p = random_state(chance, model)
    f, run = registers(model, p)
    assert_same(f, run, 3)
    assert_same(f.derivative("a").right_derivative("b"), lambda w: run(("a", *w, "b")), 2)
    assert_same(f * f - 2 * f + 1, lambda w: (run(w) - 1) ** 2, 2)
    assert_same(f.reversal, model.series(p), 3)
    assert_same(PolynomialAutomaton.reversing(state_of(model, p)), run, 2)
    assert_same(PolynomialAutomaton(*f.equations()), run, 2)


def test_the_two_directions_of_reading():
    equations = {"r": 2}, {"a": {"r": "r^2"}, "b": {"r": "1 - r^2"}}
    assert (PolynomialAutomaton(*equations, "r")["ab"], Automaton(hadamard, *equations)["r"]["ab"]) == (
        -15,
        9,
    )


@seeds(4)
def test_deciding_polynomial_automata(seed):
    chance = chance_of("deciding", seed)
    model = commuting_model(chance, POINTWISE)
    other, translate = twin(chance, model, 1)
    (f, u), (g, _) = registers(model, var("y")), registers(other, translate(var("y")))
    h, v = registers(nearly(chance, model), var("y"))
    assert equal(f, g).status == commutative(f).status == "proved"
    assert_equality_verdict(equal(g, h), u, v, "ab")
    assert_commutativity_verdict(commutative(h), v, "ab")


def test_a_polynomial_automaton_against_a_rational_series():
    f, true = random_rational(chance_of("rational"), "ab")
    g = PolynomialAutomaton.reversing(reverse(f))
    assert equal(g, f).status == "proved"
    verdict = equal(f + Series.word("ab", "aab"), g)
    assert (verdict.words, verdict.values) == ((tuple("aab"),), (true("aab") + 1, true("aab")))


def apart(f, g, letters):
    return lambda w: f(tuple(a for a in w if a in letters)) * g(tuple(a for a in w if a not in letters))


@families
@seeds(2)
def test_the_shuffle_over_disjoint_alphabets(family, seed):
    chance = chance_of("disjoint", family, seed)
    first = random_model(chance, random_rules(chance, family))
    second = random_model(chance, random_rules(chance, "any" if family == "cauchy" else family, "c"))
    p, q = random_state(chance, first), random_state(chance, second)
    result = disjoint_shuffle(state_of(first, p), state_of(second, q))
    assert_same(result, apart(first.series(p), second.series(q), "ab"))
    if first.unital and second.unital and family != "cauchy":
        assert isinstance(result, State)


def test_the_disjoint_shuffle_of_hadamard_series_is_hadamard_finite():
    (f,) = Automaton(hadamard, {"f": 2}, {"a": {"f": "f^2"}})
    (g,) = Automaton(hadamard, {"g": 3}, {"b": {"g": "g^2 - 1"}})
    result = disjoint_shuffle(f, g)
    assert (result.product, result["abab"], commutative(result).status) == (hadamard, 16 * 63, "proved")
    with pytest.raises(CoalgError, match="disjoint"):
        disjoint_shuffle(f, f)


def test_the_disjoint_shuffle_of_lazy_and_rational_series():
    chance = chance_of("lazy")
    (f, u), (g, v) = random_series(chance, "ab"), random_rational(chance, "c")
    assert_same(disjoint_shuffle(f, g), apart(u, v, "ab"))


@pytest.mark.parametrize("family", ["hadamard", "shuffle", "infiltration"])
@seeds(1)
def test_zeroness_reduces_to_commutativity(family, seed):
    chance = chance_of("zeroness", family, seed)
    model = random_model(chance, random_rules(chance, family))
    other, translate = twin(chance, model, 1)
    zero = state_of(model, var("y")) - state_of(other, translate(var("y")))
    assert commutative(zeroness_as_commutativity(zero)).status == "proved"
    reduced = zeroness_as_commutativity(zero + Series.word("ab", "b"), ("c", "d"))
    true = apart(brute.from_table({("b",): 1}), brute.from_table({("c", "d"): 1}), "ab")
    assert_commutativity_verdict(commutative(reduced), true, "abcd")
