"""Automata with polynomial states denote what the definition says."""

from fractions import Fraction

import brute_force as brute
import pytest
import sympy
from brute_force import var
from random_automata import (
    FAMILIES,
    assert_same,
    automaton_of,
    chance_of,
    families,
    product_of,
    random_model,
    random_rational,
    random_rules,
    random_state,
    seeds,
    state_of,
    with_parameter,
)

from bisim import equal
from coalg import Ambiguous, CoalgError, LawlessProduct, RationalSeries, Series
from products import Automaton, Product, State, cauchy, hadamard, infiltration, lift, mixed, shuffle


def drawn(family, seed, alphabet="ab", degree=2):
    chance = chance_of(family, seed)
    model = random_model(chance, random_rules(chance, family, alphabet), degree=degree)
    return chance, model, random_state(chance, model)


@families
@seeds(3)
def test_coefficients(family, seed):
    _, model, p = drawn(family, seed, ["ab", "ab", "abc"][seed % 3])
    f = state_of(model, p)
    assert_same(f, model.series(p))
    assert f.terms(3) == brute.table(model.series(p), model.alphabet, 3)


@families
@seeds(2)
def test_left_and_right_derivatives(family, seed):
    chance, model, p = drawn(family, seed)
    f, true = state_of(model, p), model.series(p)
    a, b = chance.choices(model.alphabet, k=2)
    assert isinstance(f.right_derivative(a), State)
    assert_same(f.derivative(a), lambda w: true((a, *w)), 3)
    assert_same(f.right_derivative(a), lambda w: true((*w, a)), 3)
    assert_same(f.right_derivative(a).right_derivative(b), lambda w: true((*w, b, a)), 2)
    assert_same(f.right_derivative(a).derivative(b), lambda w: true((b, *w, a)), 2)


@families
@seeds(2)
def test_a_product_of_polynomials_denotes_the_product_of_series(family, seed):
    chance, model, p = drawn(family, seed)
    q, automaton = random_state(chance, model), automaton_of(model)
    true = brute.times(model.rules, model.series(p), model.series(q))
    assert_same(automaton[str(p * q)], true, 3)
    assert_same(automaton[str(p)] * automaton[str(q)], true, 3)
    assert_same(automaton[str(p)] ** 2, model.series(p * p), 3)


@families
@seeds(2)
def test_automata_with_clashing_names_combine_with_each_other_and_with_words(family, seed):
    chance, model, p = drawn(family, seed)
    other = random_model(chance, dict(reversed(model.rules.items())))
    word = tuple(chance.choices(model.alphabet, k=2))
    f, g, w = state_of(model, p), state_of(other, var("x")), Series.word(model.alphabet, word)
    fg = brute.times(model.rules, model.series(p), other.series(var("x")))
    fw = brute.times(model.rules, model.series(p), brute.from_table({word: 1}))
    result = f * g - 2 * (w * f) + g + w
    assert isinstance(result, State)
    assert_same(result, lambda u: fg(u) - 2 * fw(u) + other.series(var("x"))(u) + (u == word), 3)


@pytest.mark.parametrize("family", [*FAMILIES, "parametric"])
@seeds(2)
def test_coefficients_are_polynomials_in_the_parameters(family, seed):
    chance, model, p = drawn(family, seed)
    model = with_parameter(chance, model)
    f, true = state_of(model, p), model.series(p)
    assert_same(f, true, 3)
    assert_same(f.right_derivative("a"), lambda w: true((*w, "a")), 2)


@families
@seeds(2)
def test_a_rational_series_joins_any_automaton(family, seed):
    chance, model, p = drawn(family, seed)
    g, true = random_rational(chance, model.alphabet)
    assert_same(lift(g, product_of(model.rules)), true)
    assert_same(state_of(model, p) * g, brute.times(model.rules, model.series(p), true), 3)


@pytest.mark.parametrize("product", [hadamard, shuffle, Product("f*g")])
def test_states_with_the_same_equations_each_count(product):
    f = Series.word("ab", "ab") + 2 * Series.word("ab", "ab")
    g = RationalSeries([1, 0, 0], {"x": [[0, 1, 2], [0, 0, 0], [0, 0, 0]]}, [0, 1, 1])
    assert (lift(f, product)["ab"], lift(g, product)[1]) == (3, 3)


@families
@seeds(2)
def test_affine_states_keep_their_meaning_under_another_product(family, seed):
    chance, model, p = drawn(family, seed, degree=1)
    rules, f, true = random_rules(chance, "any", model.alphabet), state_of(model, p), model.series(p)
    f.right_derivative("a")  # Its generators now have companions, which belong to their own product.
    g, square = lift(f, product_of(rules)), brute.times(rules, true, true)
    assert_same((g * g).right_derivative("a"), lambda w: square((*w, "a")), 2)
    assert_same(product_of(rules)(f, f), square, 3)


@pytest.mark.parametrize(
    ("product", "one"),
    [
        (hadamard, lambda w: 1),
        (shuffle, lambda w: int(not w)),
        (infiltration, lambda w: int(not w)),
        (mixed({"a": hadamard, "b": shuffle}), lambda w: int("b" not in w)),
        (Product("3*f*g + f'*g + f*g'"), lambda w: (-3) ** len(w)),
        (Product("2*f'*g'"), lambda w: Fraction(1, 2) ** len(w)),
    ],
)
def test_a_number_is_that_multiple_of_the_unit(product, one):
    (f,) = Automaton(product, {"f": 2}, {"a": {"f": "f^2"}, "b": {"f": "f"}})
    assert_same(f + 3, lambda w: f[w] + 3 * one(w), 3)
    assert_same(f**0, one, 3)


def test_sympy_expressions_say_what_text_does():
    s, c, k = sympy.symbols("s c k")
    trig = Automaton(shuffle, {s: 0, c: 1}, {"x": {s: k * c, c: -k * s}})
    assert trig[2 * s * c][:4] == [0, 2 * k, 0, -8 * k**3]
    assert trig == Automaton(shuffle, {"s": 0, "c": 1}, {"x": {"s": "k*c", "c": "-k*s"}}, ["k"])


def test_the_automaton_of_a_combination_has_distinct_names():
    (f,) = Automaton(shuffle, {"f": 1}, {"x": {"f": "f^2"}})
    (g,) = Automaton(shuffle, {"f": 1}, {"x": {"f": "2*f"}})
    assert [h[:4] for h in Automaton.of(f * g)] == [[1, 1, 2, 6], [1, 2, 4, 8]]


F = sympy.Symbol("f")


@pytest.mark.parametrize(
    ("outputs", "derivatives", "message"),
    [
        ({"f": 1}, {"a": {"f": "g"}}, "unknown name 'g'"),
        ({"f": 1}, {"a": {"f": "f", "g": "f"}}, "unknown generator 'g'"),
        ({"f": 1, "g": 0}, {"a": {"f": "g"}}, "derivative of g by 'a' is missing"),
        ({"f": 1}, {"a": {"f": "f"}, "b": {}}, "derivative of f by 'b' is missing"),
        ({"f": 1}, {"a": {"f": "f", F: "1"}}, "twice"),
        ({"f": 1, F: 2}, {"a": {"f": "f"}}, "twice"),
        ({"f": 0.5}, {"a": {"f": "f"}}, "float"),
        ({"f": 1}, {"a": {"f": 0.5 * F}}, "float"),
        ({"f": 1}, {"a": {"f": "1/f"}}, "polynomial"),
        ({"f": 1}, {"a": {"f": "f^(1/2)"}}, "polynomial|exponent"),
        ({"f": 1}, {"a": {"f": "f^-1"}}, "polynomial|exponent"),
        ({"f": 1}, {"a": {"f": sympy.sin(F)}}, "polynomial"),
        ({"f": "f"}, {"a": {"f": "f"}}, "output of f"),
        ({"f": F}, {"a": {"f": "f"}}, "output of f"),
        ({"f": 1}, {}, "letter"),
        ([1], {"a": {"f": "f"}}, "dictionary"),
    ],
)
def test_bad_equations_are_refused(outputs, derivatives, message):
    with pytest.raises(CoalgError, match=message):
        Automaton(shuffle, outputs, derivatives)


def test_bad_uses_are_refused():
    automaton = Automaton(shuffle, {"f": 1}, {"a": {"f": "f^2"}, "b": {"f": "f"}})
    (g,) = Automaton(shuffle, {"g": 1}, {"a": {"g": "g"}})
    (h,) = Automaton(hadamard, {"h": 1}, {"a": {"h": "h^2"}, "b": {"h": "h"}})
    f = automaton["f"]
    for use in (lambda: f["ac"], lambda: f.derivative("c"), lambda: f.right_derivative("c")):
        with pytest.raises(CoalgError, match="unknown letter 'c'"):
            use()
    for use in (lambda: f + g, lambda: f * g, lambda: hadamard(f, g), lambda: equal(f, g)):
        with pytest.raises(CoalgError, match="different alphabets"):
            use()
    with pytest.raises(CoalgError, match="unknown name 'k'"):
        automaton["f + k"]
    with pytest.raises(Ambiguous, match="hadamard"):
        f * h
    with pytest.raises(CoalgError, match="no rule"):
        Automaton(mixed({"a": shuffle}), {"f": 1}, {"a": {"f": "f"}, "b": {"f": "f"}})


@pytest.mark.parametrize("product", [Product("f*g"), Product("0"), mixed({"a": shuffle, "b": "2*f*g"})])
def test_without_a_unit_there_are_no_constant_terms(product):
    automaton = Automaton(product, {"f": 1}, {"a": {"f": "f^2"}, "b": {"f": "0"}})
    for use in (
        lambda: Automaton(product, {"f": 1}, {"a": {"f": "f + 1"}, "b": {"f": "f"}}),
        lambda: automaton["f + 1"],
        lambda: automaton["f"] + 1,
        lambda: automaton["f"] ** 0,
        lambda: equal(automaton["f"], 1),
    ):
        with pytest.raises(CoalgError, match="no unit"):
            use()


@pytest.mark.parametrize(
    ("product", "law"),
    [
        (cauchy, "commutative"),
        (Product("f'*g"), "commutative"),
        (Product("2*f'*g + 2*f*g'"), "associative"),
        (Product("f' + g'"), "bilinear"),
        (mixed({"a": shuffle, "b": "f*g + f'*g'"}), "associative"),
    ],
)
def test_an_automaton_over_a_lawless_rule_names_the_law(product, law):
    with pytest.raises(LawlessProduct, match=f"not .*{law}"):
        Automaton(product, {"f": 1}, {"a": {"f": "f"}, "b": {"f": "f^2"}})
