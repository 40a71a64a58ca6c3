"""The automaton that is recognised in a lazy series has its terms by the definitions."""

import random

import pytest
import random_streams as streams
import sympy
from random_streams import sample

from coalg import RationalSeries, operation, rational
from coalg.linear import recognised
from products import cauchy, hadamard, shuffle


def by_an_operation(chance, operand):
    """F(f)(0) = f(0)² + a, and F(f)' = b·F(f'') + c·f: it is not linear in its argument."""
    f, (a, b, c) = operand(), (chance.randint(-2, 2) for _ in range(3))

    @operation
    def own(g):
        return g.output**2 + a, lambda _: own(g.derivative().derivative()) * b + g * c

    def term(n):
        return b**n * (f.term(2 * n) ** 2 + a) + c * sum(b**k * f.term(k + n - 1) for k in range(n))

    return sample(f"F{a, b, c}({f})", own(f.series), term)


OPERATORS = [
    *streams.LINEAR,
    streams.multiplied(hadamard, cauchy, shuffle),
    streams.analytic(cauchy, "inverse", "star"),
    streams.composed(lambda chance, _: streams.without_output(streams.linear(chance))),
]


@pytest.mark.parametrize("seed", range(25))
def test_built_in_operators(seed):
    f = streams.grown(random.Random(seed), streams.linear, OPERATORS, 2)
    assert rational(f.series)[:50] == f.terms(50), f


@pytest.mark.parametrize("seed", range(10))
def test_operations_of_the_user(seed):
    chance = random.Random(seed)
    f = by_an_operation(chance, lambda: streams.grown(chance, streams.linear, OPERATORS[:4], 1))
    assert rational(f.series)[:60] == f.terms(60), f


def test_a_function_that_branches_is_not_asked_about_symbols():
    @operation
    def is_zero(f):
        return int(f.output == 0), lambda _: 0

    @operation
    def zeros(f):
        return 0, lambda _: is_zero(f) + zeros(f.derivative())

    alternating = RationalSeries([1, 0], {"x": [[0, 1], [1, 0]]}, [1, 0])
    found = recognised(zeros(alternating))
    assert found is None or found[:8] == [0, 0, 1, 0, 1, 0, 1, 0]


@pytest.mark.parametrize("name", ["(v0)", "v0", "v0(0)"])
def test_no_parameter_meets_a_symbol_of_the_method(name):
    @operation
    def squares(f):
        return f.output**2, lambda _: squares(f.derivative())

    p = sympy.Symbol(name)
    assert rational(squares(RationalSeries([1], {"x": [[p]]}, [1])))[:5] == [p ** (2 * n) for n in range(5)]
