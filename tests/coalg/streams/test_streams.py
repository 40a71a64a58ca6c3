"""The lazy operations on streams, and generating functions."""

from fractions import Fraction
from itertools import accumulate, count

import pytest
import sympy
from random_automata import chance_of, random_rational, seeds

from coalg import (
    CoalgError,
    compose,
    cons,
    even,
    from_generating_function,
    generating_function,
    odd,
    partial_sums,
    recursive,
    stream,
    zip_streams,
)
from products import Automaton, X, shuffle

x, q = sympy.symbols("x q")


def test_streams_from_functions_iterators_and_lists():
    assert stream(lambda n: Fraction(1, n + 1))[:3] == [1, Fraction(1, 2), Fraction(1, 3)]
    assert stream(count(5)).derivative().derivative()[:3] == [7, 8, 9]
    assert stream([1, 2])[:4] == stream(iter([1, 2]))[:4] == [1, 2, 0, 0]


def test_a_function_is_asked_once_for_each_index():
    asked = []
    f = stream(lambda n: asked.append(n) or n)
    assert (f[4], f.derivative().derivative()[3], partial_sums(f)[5], even(f)[1]) == (4, 5, 15, 2)
    assert asked == list(range(6))


@seeds(3)
def test_even_odd_zip_and_partial_sums(seed):
    chance = chance_of(seed)
    u, v = ([chance.randint(-9, 9) for _ in range(12)] for _ in range(2))
    f, g = stream(u), stream(iter(v))
    assert (even(f)[:6], odd(f)[:6]) == (u[::2], u[1::2])
    assert zip_streams(f, g)[:24] == [c for pair in zip(u, v, strict=True) for c in pair]
    assert partial_sums(g).derivative()[:11] == list(accumulate(v))[1:]


@seeds(4)
def test_composition_is_that_of_generating_functions(seed):
    chance = chance_of(seed)
    u, v = ([chance.randint(-2, 2) for _ in range(6)] for _ in range(2))
    true = sympy.Poly(u[::-1], x).compose(sympy.Poly([*v[::-1], 0], x))
    composed = compose(stream(u), stream([0, *v]))
    assert composed.derivative().derivative()[5] == true.nth(7)
    assert composed[:30] == [true.nth(n) for n in range(30)]


def test_thue_and_morse_by_zip():
    ones = stream(lambda n: 1)
    morse, _ = recursive("x", lambda m, t: (cons(0, t), cons(1, zip_streams(t, ones - t))))
    assert morse[:200] == [n.bit_count() % 2 for n in range(200)]


def test_moessners_sieve_gives_the_squares():
    assert partial_sums(even(partial_sums(stream(lambda n: 1))))[:20] == [n * n for n in range(1, 21)]


@pytest.mark.parametrize(
    "function",
    [x / (1 - x - x**2), (3 + x**4) / (2 - x), 1 + x**3, x / (x - x**2), 1 / (1 - q * x) ** 2, 0 * x],
    ids=str,
)
def test_a_rational_function_and_its_stream(function):
    f = from_generating_function(function, x)
    derivatives = accumulate(range(1, 6), lambda g, n: g.diff(x) / n, initial=sympy.cancel(function))
    assert f[:6] == [sympy.expand(g.subs(x, 0)) for g in derivatives]
    assert sympy.cancel(generating_function(f, x) - function) == 0


@seeds(4)
def test_the_generating_function_of_a_weighted_automaton(seed):
    f, true = random_rational(chance_of(seed), "x", 4)
    assert from_generating_function(generating_function(f), x)[:12] == [true("x" * n) for n in range(12)]


def test_the_generating_function_of_a_polynomial_in_linear_generators():
    s, c = Automaton(shuffle, {"s": 0, "c": 1}, {"x": {"s": "c", "c": "-s"}})
    assert sympy.cancel(generating_function(s * c) - x / (1 + 4 * x**2)) == 0


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda: compose(X, stream([1])), "output 0"),
        (lambda: stream([1.5]), "float"),
        (lambda: stream(lambda n: n / 2)[1], "float"),
        (lambda: from_generating_function(1 / x), "denominator"),
        (lambda: from_generating_function(sympy.exp(x)), "polynomial|rational"),
        (lambda: from_generating_function(1 / (1 - 0.5 * x)), "float"),
        (lambda: from_generating_function(1 / (1 - q * x)), "which is the variable"),
        (lambda: generating_function(stream(lambda n: n)), "rational"),
        (lambda: generating_function(Automaton(shuffle, {"f": 1}, {"x": {"f": "f^2"}})["f"]), "rational"),
    ],
)
def test_bad_input_is_refused(use, message):
    with pytest.raises(CoalgError, match=message):
        use()
