"""The recurrences that closure proves hold for the terms by the definitions."""

import random
from fractions import Fraction
from math import comb, factorial

import pytest
import random_streams as streams
import sympy
from random_streams import sample

from bisim import find_recurrence
from bisim.theories.holonomic.closure import Closure
from bisim.theories.holonomic.shapes import difference
from coalg import Domain, rational
from coalg.runtime.work import finish
from coalg.scalars import scalar
from products import Automaton, Product, cauchy, hadamard, infiltration, inverse, shuffle
from products.holonomic import Holonomic, N, Recurrence, hypergeometric, times_rational

FAR = 100


def leaf(chance):
    late = chance.randint(5, 30)
    ones = hypergeometric(1)
    kinds = [
        ("n!", hypergeometric(N + 1), factorial),
        ("catalan", hypergeometric(4 * N + 2, N + 2), lambda n: comb(2 * n, n) // (n + 1)),
        ("choose", hypergeometric(late - N, N + 1), lambda n: comb(late, n)),
        (
            "pole",
            times_rational(ones, 1, N - late, late + 1),
            lambda n: Fraction(1, n - late) if n > late else 0,
        ),
        (
            "singular",
            Holonomic(Recurrence([-N - 1, N + 1 - late]), {0: 0, late: 1}),
            lambda n: comb(n, late),
        ),
        (
            "forced",
            Holonomic(Recurrence([-1, 1]), [0], forcing=lambda: hypergeometric(N + 1)),
            lambda n: sum(map(factorial, range(n))),
        ),
        small(chance),
        streams.monomial(late),
    ]
    text, series, term = chance.choice(kinds)
    return sample(f"{text}[{late}]", series, term)


def small(chance):
    f = streams.linear(chance)
    return (
        sample(f.text, rational(f.series), f.term)
        if chance.randrange(3)
        else sample("2^n", hypergeometric(2), lambda n: 2**n)
    )


def assert_proves_true_recurrences(f, far=FAR):
    closure = Closure()
    for recurrence in finish(closure.recurrences(f.series)):
        for n in range(recurrence.start, max(far, recurrence.regular_from + 10)):
            assert not recurrence.residual(lambda k: scalar(f.term(k)), n), (f, n)


@pytest.mark.parametrize("seed", range(30))
def test_linear_operators_and_termwise_products(seed):
    operators = [*streams.LINEAR, streams.multiplied(hadamard)]
    assert_proves_true_recurrences(
        streams.grown(random.Random(seed), leaf if seed % 5 else streams.linear, operators, 2)
    )


@pytest.mark.parametrize("product", streams.TERMS_OF, ids=repr)
@pytest.mark.parametrize("seed", range(3))
def test_products_of_shifted_streams(product, seed):
    chance = random.Random(f"{product} {seed}")
    shifts = [streams.prefixed, streams.derived, streams.summed]
    operands = iter([streams.grown(chance, leaf, shifts, 1), small(chance)])
    f = streams.multiplied(product)(chance, operands.__next__)
    assert_proves_true_recurrences(chance.choice(shifts)(chance, lambda: f), 50)


@pytest.mark.parametrize("name", streams.FUNCTIONS)
def test_functions_whose_recurrence_is_guessed(name):
    chance = random.Random(name)
    assert_proves_true_recurrences(streams.analytic(cauchy, name)(chance, lambda: small(chance)), 40)


def test_a_composition_and_a_reversion():
    chance = random.Random(0)
    inner = streams.added(chance, iter([streams.monomial(1), streams.monomial(2)]).__next__)
    outer = sample("n!", hypergeometric(N + 1), factorial)
    assert_proves_true_recurrences(streams.composed(lambda *_: inner)(chance, lambda: outer), 40)
    assert_proves_true_recurrences(streams.reverted(chance, lambda: streams.monomial(1)), 30)


@pytest.mark.parametrize("product", [hadamard, shuffle, infiltration, cauchy], ids=repr)
def test_states_of_automata(product):
    automaton = Automaton(
        product, {"u": 1, "v": 2}, {"x": {"u": "u*v", "v": "v + 1" if product is hadamard else "3"}}
    )
    times = streams.TERMS_OF[product]
    v = (lambda n: n + 2) if product is hadamard else (lambda n: (2, 3, 0)[min(n, 2)])
    u = sample("u", automaton["u"], lambda n: rest(n - 1) if n else 1)
    rest = times(u.term, v)
    assert_proves_true_recurrences(u, 40)


@pytest.mark.parametrize("seed", range(15))
def test_the_zero_test_looks_at_the_one_term_that_differs(seed):
    chance = random.Random(seed)
    operators = [*streams.LINEAR[:3], streams.summed, streams.multiplied(hadamard, cauchy, shuffle)]
    f, copy = (streams.grown(random.Random(seed), small, operators, 2) for _ in range(2))
    index = chance.randint(10, 60)
    changed = copy.series + streams.monomial(index).series
    assert index in finish(Closure().zero_test(difference(f.series, changed))).indices


def test_a_rule_that_is_cauchys_only_under_an_assumption_is_not_read_as_his():
    product = Product("f'*g + p*f(0)*g'", parameters=["p"]).within(Domain.of(sympy.Symbol("p") - 1, None))
    assert find_recurrence(product(hypergeometric(N + 1), hypergeometric(2))).status == "unknown"


def test_states_of_nonlinear_automata_whose_recurrence_is_guessed():
    squares = Automaton(hadamard, {"u": 1, "n": 1}, {"x": {"u": "u^2 - n^4 + (n + 1)^2", "n": "n + 1"}})
    assert_proves_true_recurrences(sample("squares", squares["u"], lambda n: (n + 1) ** 2))
    pole = Automaton(shuffle, {"u": 1}, {"x": {"u": "u^2"}})
    assert_proves_true_recurrences(sample("n!", pole["u"], factorial))


def test_a_product_whose_rule_has_a_parameter():
    p = sympy.Symbol("p")
    f = Product(lambda df, dg: p * df * dg)(hypergeometric(N + 1), hypergeometric(2))
    assert_proves_true_recurrences(sample("(2p)^n n!", f, lambda n: (2 * p) ** n * factorial(n)), 30)


@pytest.mark.parametrize("product", [cauchy, shuffle], ids=repr)
@pytest.mark.parametrize("index", [3, 17, 45])
def test_the_zero_test_of_a_quotient_that_is_not_holonomic(product, index):
    f, g = hypergeometric(2), hypergeometric(N + 2)
    left = product(inverse(g, product), f + streams.monomial(index).series)
    test = finish(Closure().zero_test(difference(left, product(f, inverse(g, product)))))
    assert index in test.indices
