"""Inverse, square root, star, exp and log, on presented series and on lazy ones."""

from fractions import Fraction
from math import comb, factorial

import brute_force as brute
import pytest
import sympy
from brute_force import CAUCHY, SHUFFLE
from random_automata import (
    NAMED,
    assert_same,
    chance_of,
    lazy,
    random_model,
    random_rational,
    random_state,
    seeds,
    state_of,
)

from bisim import equal
from coalg import CoalgError, Series, from_generating_function, stream
from products import (
    Automaton,
    X,
    cauchy,
    constant,
    exp,
    hadamard,
    infiltration,
    inverse,
    log,
    power,
    shuffle,
    sqrt,
    star,
    variable,
)

forms = pytest.mark.parametrize("form", ["automaton", "another automaton", "rational", "lazy"])


def operand(form, rules, output, seed):
    """A random series with this output, for the engine and for brute force."""
    chance, alphabet = chance_of(form, rules, seed), tuple(rules)
    if form == "rational":
        f, true = random_rational(chance, alphabet)
    else:
        native = form != "another automaton" and (len(rules) == 1 or CAUCHY not in rules.values())
        own = rules if native else dict.fromkeys(alphabet, brute.INFILTRATION)
        model = random_model(chance, own, degree=chance.choice([1, 2]))
        p = random_state(chance, model)
        f, true = state_of(model, p), model.series(p)
    f += (output - f.output) * Series.word(alphabet, "")

    def adjusted(word):
        return true(word) if word else output

    return lazy(adjusted, alphabet) if form == "lazy" else f, adjusted


def assert_equal(f, g, alphabet):
    assert brute.first_difference(f, g, alphabet, 5 if len(alphabet) == 1 else 3) is None


@forms
@pytest.mark.parametrize("alphabet", ["a", "ab"])
@pytest.mark.parametrize("rule", [CAUCHY, SHUFFLE])
@seeds(1)
def test_an_inverse_is_one(form, alphabet, rule, seed):
    rules = dict.fromkeys(alphabet, rule)
    f, true = operand(form, rules, -2, seed)
    assert_equal(brute.times(rules, true, inverse(f, NAMED[rule]).__getitem__), brute.unit(rules), alphabet)


@forms
@pytest.mark.parametrize("rules", [{"a": CAUCHY}, {"a": SHUFFLE}, {"a": SHUFFLE, "b": SHUFFLE}])
@seeds(1)
def test_a_square_root_is_one(form, rules, seed):
    f, true = operand(form, rules, Fraction(4, 9), seed)
    root = sqrt(f, NAMED[rules["a"]])
    assert root.output == Fraction(2, 3)
    assert_equal(brute.times(rules, root.__getitem__, root.__getitem__), true, rules)


def sum_of_powers(rules, f, weight):
    """Σ weight(n)·fⁿ, for f with the output 0."""
    powers = [brute.unit(rules)]
    for _ in range(5):
        powers.append(brute.times(rules, f, powers[-1]))
    return lambda w: sum(weight(n) * powers[n](w) for n in range(len(w) + 1))


@forms
@seeds(1)
def test_the_star_is_the_sum_of_the_powers(form, seed):
    rules = {"a": CAUCHY}
    f, true = operand(form, rules, 0, seed)
    assert_same(star(f), sum_of_powers(rules, true, lambda n: 1), 5)


@forms
@pytest.mark.parametrize("alphabet", ["a", "ab"])
@seeds(1)
def test_exp_and_log_are_their_power_series(form, alphabet, seed):
    rules = dict.fromkeys(alphabet, SHUFFLE)
    f, true = operand(form, rules, 0, seed)
    assert_same(exp(f), sum_of_powers(rules, true, lambda n: Fraction(1, factorial(n))), 3)
    logarithm = log(f + shuffle.unit(alphabet))
    assert_same(logarithm, sum_of_powers(rules, true, lambda n: n and Fraction(-((-1) ** n), n)), 3)


@seeds(2)
def test_identities_between_the_operations_are_decided(seed):
    f, _ = operand("automaton", {"a": SHUFFLE, "b": SHUFFLE}, 0, seed)
    g, _ = operand("automaton", {"a": CAUCHY}, 0, seed)
    for left, right in (
        (log(exp(f)), f),
        (exp(f) * exp(-f), 1),
        (sqrt(exp(f)), exp(f / 2)),
        (power(1 + f, "2/3") ** 3, (1 + f) ** 2),
        (sqrt((2 + g) ** 2), 2 + g),
        (star(g), 1 / (1 - g)),
    ):
        assert equal(left, right).status == "proved"
    assert (
        equal(exp(f), 1 + f).status == equal(star(g), 1 + g).status == ("refuted" if f.terms(6) else "proved")
    )


def test_the_classics():
    x = sympy.Symbol("x")
    catalan, t = 2 / (1 + sqrt(1 - 4 * X)), variable(shuffle)
    assert catalan[:8] == [1, 1, 2, 5, 14, 42, 132, 429]
    assert equal(catalan, 1 + X * catalan**2).status == "proved"
    assert (1 / sqrt(1 - 4 * X))[:20] == [comb(2 * n, n) for n in range(20)]
    assert equal(X / (1 - X - X**2), from_generating_function(x / (1 - x - x**2))).status == "proved"
    assert inverse(1 - t)[:10] == [factorial(n) for n in range(10)]
    assert (exp(-t) / (1 - t))[:8] == [1, 0, 1, 2, 9, 44, 265, 1854]
    assert exp(exp(t) - 1)[:8] == [1, 1, 2, 5, 15, 52, 203, 877]
    assert equal(exp(t), star(X)).status == "proved"
    assert (constant(3)[:3], constant(3, hadamard)[:3], X[:3]) == ([3, 0, 0], [3, 3, 3], [0, 1, 0])


def test_the_fundamental_theorem():
    (f,) = Automaton(cauchy, {"f": 3}, {"x": {"f": "f^3 - 2"}})
    assert equal(f, 3 + X * f.derivative()).status == "proved"
    assert equal(f, 3 + X * f).words == (("x",),)


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda: inverse(X), "not 0"),
        (lambda: sqrt(X - 1), "positive"),
        (lambda: sqrt(X + 2), "not rational"),
        (lambda: exp(X + 1), "output"),
        (lambda: log(X), "output"),
        (lambda: star(X + 1), "output"),
        (lambda: inverse(X + 1 / (1 - sympy.Symbol("q")) + 1 / (sympy.Symbol("q") - 1)), "must be a number"),
        (lambda: inverse(stream([1])), "cauchy or shuffle"),
        (lambda: inverse(constant(1, infiltration)), "no finite equation"),
        (lambda: sqrt(Series.word("ab", ""), cauchy), "stream"),
    ],
)
def test_what_does_not_exist_is_refused(use, message):
    with pytest.raises(CoalgError, match=message):
        use()
