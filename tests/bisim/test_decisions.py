"""Verdicts against brute force: no proof has a short counterexample, and a counterexample is shortest."""

from fractions import Fraction
from math import comb

import brute_force as brute
import pytest
import sympy
from brute_force import var
from random_automata import (
    FAMILIES,
    assert_commutativity_verdict,
    assert_equality_verdict,
    assert_same,
    assert_values,
    automaton_of,
    chance_of,
    commuting_model,
    families,
    families_on_two_letters,
    lazy,
    nearly,
    product_of,
    random_model,
    random_rational,
    random_rules,
    random_state,
    seeds,
    state_of,
    twin,
    with_parameter,
)

from bisim import Prevariety, commutative, equal, is_zero, solvable
from coalg import Series, Undecided, stream
from products import Automaton, Product, cauchy, hadamard, lift, shuffle


def twins(family, seed, alphabet="ab"):
    chance = chance_of("twins", family, seed)
    model = random_model(chance, random_rules(chance, family, alphabet))
    p = random_state(chance, model)
    other, translate = twin(chance, model, 1 + seed % 2)
    return chance, model, p, other, translate(p)


@families
@seeds(4)
def test_an_automaton_equals_itself_in_other_coordinates(family, seed):
    _, model, p, other, q = twins(family, seed, ["ab", "ab", "abc", "a"][seed % 4])
    assert brute.first_difference(model.series(p), other.series(q), model.alphabet, 2) is None
    verdict = equal(state_of(model, p), state_of(other, q))
    assert verdict.status == "proved"
    assert verdict.ideal  # The two sides have no generator in common, so there was something to prove.


@families
@seeds(3)
def test_a_near_miss_is_refuted_by_a_shortest_word(family, seed):
    chance, model, p, other, q = twins(family, seed, ["ab", "ab", "a"][seed % 3])
    model = nearly(chance, model)
    verdict = equal(state_of(model, p), state_of(other, q))
    assert_equality_verdict(verdict, model.series(p), other.series(q), model.alphabet)


@families
@seeds(2)
def test_a_difference_on_one_long_word_is_found(family, seed):
    chance, model, p, other, q = twins(family, seed)
    word = tuple(chance.choices(model.alphabet, k=chance.randint(3, 5)))
    verdict = is_zero(state_of(model, p) - state_of(other, q) + 3 * Series.word(model.alphabet, word))
    assert (verdict.status, verdict.words, verdict.values) == ("refuted", (word,), (3, 0))


@families
@seeds(2)
def test_zeroness_of_a_polynomial_with_the_output_0(family, seed):
    chance = chance_of("zero", family, seed)
    model = random_model(chance, random_rules(chance, family), "xyz")
    p, q = random_state(chance, model), random_state(chance, model)
    r = p * model.series(q)(()) - q * model.series(p)(())
    assert_equality_verdict(is_zero(state_of(model, r)), model.series(r), lambda w: 0, model.alphabet)


@pytest.mark.parametrize("family", [*FAMILIES, "parametric"])
@seeds(2)
def test_with_parameters_a_claim_is_for_all_values(family, seed):
    chance = chance_of("parameters", family, seed)
    model = with_parameter(chance, random_model(chance, random_rules(chance, family)))
    other, translate = twin(chance, model, 1)
    p, wrong = var("y"), nearly(chance, model)
    assert equal(state_of(model, p), state_of(other, translate(p))).status == "proved"
    verdict = equal(state_of(wrong, p), state_of(other, translate(p)))
    assert_equality_verdict(verdict, wrong.series(p), model.series(p), model.alphabet, 3)


def test_a_refutation_avoids_the_values_at_which_the_claim_holds():
    (f,) = Automaton(shuffle, {"f": 0}, {"x": {"f": "f^2 + p*(p - 1)*(p - 2)*q"}}, ["p", "q"])
    values = is_zero(f).parameters
    assert values["p"] not in (0, 1, 2)
    assert values["q"] != 0


@families_on_two_letters
@seeds(4)
def test_commutativity_of_random_series(family, seed):
    chance = chance_of("commutative", family, seed)
    rules = random_rules(chance, family, ["ab", "ab", "ab", "abc"][seed % 4])
    model = nearly(chance, commuting_model(chance, rules)) if seed % 2 else random_model(chance, rules)
    p = random_state(chance, model)
    assert_commutativity_verdict(commutative(state_of(model, p)), model.series(p), model.alphabet)


@pytest.mark.parametrize("family", [*FAMILIES[:-1], "parametric"])
@seeds(3)
def test_commuting_letters_are_proved_to_commute(family, seed):
    chance = chance_of("commuting", family, seed)
    model = commuting_model(chance, random_rules(chance, family, ["ab", "ab", "abc"][seed % 3]))
    p = random_state(chance, model)
    assert brute.first_asymmetry(model.series(var("x")), model.alphabet, 2) is None
    assert commutative(state_of(model, p)).status == "proved"
    assert solvable(automaton_of(model)).status == "proved"


@families_on_two_letters
@seeds(1)
def test_a_series_may_be_commutative_although_its_generators_are_not(family, seed):
    chance = chance_of("hidden", family, seed)
    rules = random_rules(chance, family)
    model = random_model(chance, rules)
    other, translate = twin(chance, model, 1)
    symmetric = Series.from_terms("ab", {"ab": 1, "ba": 1})
    f = state_of(model, var("y")) - state_of(other, translate(var("y"))) + symmetric
    assert commutative(f).status == "proved"
    terms = {tuple("aab"): 1, tuple("aba"): 1}
    verdict = commutative(f + Series.from_terms("ab", terms))
    assert_commutativity_verdict(verdict, brute.from_table(terms), "ab")


@pytest.mark.parametrize("product", [None, hadamard, shuffle, Product("f*g")])
@pytest.mark.parametrize(
    "words", [["aab"], ["abc", "bac"], ["abc", "bca", "cab"], ["abab", "baba"]], ids=" ".join
)
def test_neither_swap_nor_rotate_is_enough_alone(words, product):
    f = Series.from_terms("abc", dict.fromkeys(words, 1))
    true = brute.from_table({tuple(word): 1 for word in words})
    assert_commutativity_verdict(commutative(lift(f, product) if product else f), true, "abc", 4)


@pytest.mark.parametrize("family", [*FAMILIES[:-1], "parametric"])
@seeds(3)
def test_solvability_is_commutativity_of_every_generator(family, seed):
    chance = chance_of("solvable", family, seed)
    model = nearly(chance, commuting_model(chance, random_rules(chance, family)))
    verdict = solvable(automaton_of(model))
    length = len(verdict.words[0]) if verdict.words else 4
    assert not any(brute.first_asymmetry(model.series(var(n)), "ab", length - 1) for n in model.names)
    assert_commutativity_verdict(verdict, model.series(var(verdict.generator or "x")), "ab", 3)


@families
@seeds(1)
def test_claims_that_mix_products_of_rational_series_are_decided(family, seed):
    chance = chance_of("mixing", family, seed)
    rules = random_rules(chance, family)
    other = random_rules(chance, "any", tuple(rules))
    (f, u), (g, v) = (random_rational(chance, tuple(rules)) for _ in range(2))
    m, n = product_of(rules), product_of(other)
    assert equal(n(m(f, g), f), n(lift(f, n), m(lift(g, m), f))).status == "proved"
    assert_equality_verdict(
        equal(m(lift(f, m), g), n(lift(f, n), g)), brute.times(rules, u, v), brute.times(other, u, v), rules
    )


def random_expression(chance, products, size):
    """For the engine and for brute force. Its parts are small, so that some have equal equations."""
    rules = chance.choice(products)
    alphabet, product = tuple(chance.sample(list(rules), len(rules))), product_of(rules)
    if size == 1:
        kind = chance.choice(["word", "rational", "automaton"])
        if kind == "word":
            word = tuple(chance.choices(alphabet, k=chance.randrange(3)))
            f, u = Series.word(alphabet, word), brute.from_table({word: 1})
        elif kind == "rational":
            f, u = random_rational(chance, alphabet)
        else:
            model = random_model(chance, {a: rules[a] for a in alphabet}, degree=1)
            model = chance.choice([model, model, with_parameter(chance, model)])
            f, u = state_of(model, var("x")), model.series(var("x"))
        return chance.choice([f, lift(f, product)]), u
    operation, a = chance.choice("++**lr"), chance.choice(alphabet)
    left = chance.randrange(1, size) if operation in "+*" else size - 1
    f, u = random_expression(chance, products, left)
    if operation == "l":
        return f.derivative(a), lambda w: u((a, *w))
    if operation == "r":
        return f.right_derivative(a), lambda w: u((*w, a))
    g, v = random_expression(chance, products, size - left)
    return (
        (f + 2 * g, lambda w: u(w) + 2 * v(w))
        if operation == "+"
        else (product(f, g), brute.times(rules, u, v))
    )


@seeds(15)
def test_random_expressions_in_several_products(seed):
    chance = chance_of("expressions", seed)
    alphabet = "ab" if seed % 3 else "a"
    choices = [*FAMILIES[:-1], "parametric", *["cauchy"] * 3 * (alphabet == "a")]
    products = [random_rules(chance, chance.choice(choices), alphabet) for _ in range(2)]
    (f, u), (g, v) = (random_expression(chance, products, chance.randint(1, 4)) for _ in range(2))
    first, second = map(product_of, products)
    assert_same(lift(f, first), u, 2)
    assert equal(lift(f + g, first), lift(g, second) + f).status == "proved"
    assert_equality_verdict(equal(f, g), u, v, alphabet, 3)
    assert_commutativity_verdict(commutative(f), u, alphabet, 3)


def test_the_opening_example():
    def squares(start):
        return Automaton(hadamard, {"r": start}, {"a": {"r": "r^2"}, "b": {"r": "1 - r^2"}})["r"]

    verdict = commutative(squares(2))
    assert dict(zip(verdict.words, verdict.values, strict=True)) == {("a", "b"): 9, ("b", "a"): -15}
    assert [bool(commutative(squares(c))) for c in (-1, 0, 1, Fraction(1, 2))] == [True, True, True, False]


def test_a_multiple_angle_formula():
    s, c, _, c30 = Automaton(
        shuffle, {"s": 0, "c": 1, "S": 0, "C": 1}, {"x": {"s": "c", "c": "-s", "S": "30*C", "C": "-30*S"}}
    )
    real = sum((-1) ** k * comb(30, 2 * k) * c ** (30 - 2 * k) * (1 - c * c) ** k for k in range(16))
    assert equal(c30, real).status == "proved"
    assert equal(c30, real + s**31).words == (("x",) * 31,)


def test_values_too_large_to_compute_refute_modulo_a_prime():
    (f,) = Automaton(hadamard, {"f": 2}, {"x": {"f": "f^2 + 1"}})
    (g,) = Automaton(hadamard, {"g": 3}, {"x": {"g": "(g - 1)^2 + 2"}})
    verdict = equal(f + Series.word("x", "x" * 40), g - 1)
    assert (verdict.status, verdict.words) == ("refuted", (("x",) * 40,))
    assert sympy.isprime(verdict.modulus)
    residue = 2
    for _ in range(40):
        residue = (residue**2 + 1) % verdict.modulus
    assert verdict.values == ((residue + 1) % verdict.modulus, residue)


@pytest.mark.parametrize("prime", [2**31 - 1, 2**61 - 1, 2**62 - 57, 2**64 - 59])
def test_a_difference_that_is_a_multiple_of_a_large_prime_is_no_proof(prime):
    (f,) = Automaton(shuffle, {"f": 1}, {"x": {"f": "f^2"}})
    (g,) = Automaton(shuffle, {"g": 1}, {"x": {"g": f"g^2 + {prime}*(g - 1)^6"}})
    verdict = equal(f, g)
    assert verdict.words == (("x",) * 7,)
    assert verdict.values == (5040, 5040 + 720 * prime)


def test_numbers_are_compared_as_multiples_of_the_unit():
    one = Automaton(hadamard, {"f": 1}, {"a": {"f": "f^2"}})["1"]
    assert equal(one, 1).status == equal(2, 2 * one).status == "proved"
    assert equal(2, one).values == (2, 1)
    assert equal(one, Series.word("a", "")).words == (("a",),)


# Lazy series.


def counter(modulus, output=lambda n: n):
    return Series.unfold("ab", 0, output, lambda n, letter: (n + (letter == "a")) % modulus)


def test_lazy_series_with_finitely_many_states_are_decided():
    assert equal(counter(3), counter(6, lambda n: n % 3)).status == "proved"
    assert equal(counter(30), counter(31)).words == (("a",) * 30,)
    assert commutative(counter(5)).status == "proved"
    assert equal(shuffle(counter(2), counter(3)), shuffle(counter(3), counter(2))).status == "proved"


@seeds(6)
def test_random_finite_machines(seed):
    chance = chance_of("machines", seed)

    def machine():
        moves = {(n, a): chance.randrange(3) for n in range(3) for a in "ab"}

        def true(word, n=0):
            return true(word[1:], moves[n, word[0]]) if word else int(n == 2)

        return Series.unfold("ab", 0, lambda n: int(n == 2), lambda n, a: moves[n, a]), true

    (f, u), (g, v) = machine(), machine()
    assert_equality_verdict(equal(f, g), u, v, "ab", 6)
    assert_commutativity_verdict(commutative(f), u, "ab", 6)


def test_lazy_series_with_infinitely_many_states_are_refuted_by_search():
    def spiked(word):
        return word.count("a") + (word == tuple("abbab"))

    assert_commutativity_verdict(commutative(lazy(spiked, "ab")), spiked, "ab", 5)
    assert equal(lazy(spiked, "ab"), counter(10**9)).words == (tuple("abbab"),)
    assert equal(stream(lambda n: n % 300), stream(lambda n: n)).values == (0, 300)


def test_a_true_claim_about_infinitely_many_states_is_unknown():
    verdict = equal(stream(lambda n: n * n), stream(lambda n: n**2), timeout=0.3)
    assert verdict.status == "unknown"
    assert verdict.reason
    with pytest.raises(Undecided):
        bool(verdict)


def test_holonomic_streams_of_different_products_are_decided():
    (factorials,) = Automaton(shuffle, {"f": 1}, {"x": {"f": "f^2"}})
    (catalan,) = Automaton(cauchy, {"f": 1}, {"x": {"f": "f^2"}})
    _, same = Automaton(hadamard, {"n": 1, "f": 1}, {"x": {"n": "n + 1", "f": "n*f"}})
    assert equal(factorials, catalan).values == (6, 5)
    assert equal(factorials, same).status == "proved"


@seeds(4)
def test_each_side_of_a_counterexample_is_computed_under_its_own_product(seed):
    chance = chance_of("sides", seed)
    first = random_model(chance, random_rules(chance, "shuffle"))
    second = brute.Model(random_rules(chance, "hadamard"), first.outputs, first.derivatives)
    p, word = var("x") * var("y"), tuple("ab")
    verdict = equal(state_of(first, p) + Series.word("ab", word), state_of(second, p))
    assert_equality_verdict(verdict, lambda w: first.series(p)(w) + (w == word), second.series(p), "ab")


# A class of one's own.


class Finite:
    """Series with finite support."""

    alphabet = "abc"

    def __init__(self, terms):
        self.terms = {word: c for word, c in terms.items() if c}

    def __getitem__(self, word):
        return self.terms.get(word, 0)

    def __sub__(self, other):
        return Finite({word: self[word] - other[word] for word in self.terms | other.terms})

    def derivative(self, letter):
        return Finite({word[1:]: c for word, c in self.terms.items() if word[:1] == (letter,)})

    def right_derivative(self, letter):
        return Finite({word[:-1]: c for word, c in self.terms.items() if word[-1:] == (letter,)})

    def witness(self):
        return min(self.terms, key=len, default=None)


@seeds(4)
def test_a_class_of_ones_own_plugs_in(seed):
    chance, words = chance_of("own", seed), brute.words("abc", 3)
    f = Finite({word: chance_of(seed, sorted(word)).randint(0, 3) for word in words})
    spoilt = chance.choice([word for word in words if len(set(word)) > 1])
    g = f - Finite({spoilt: 1, tuple("abca"): 1})
    assert isinstance(f, Prevariety)
    assert commutative(f).status == is_zero(f - f).status == "proved"
    assert_commutativity_verdict(commutative(g), g.__getitem__, "abc")
    assert_values(equal(f, g), (f[spoilt], g[spoilt]))
