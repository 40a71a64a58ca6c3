"""Input that could be taken for another question, and so get a wrong answer."""

import pytest
import sympy
from command_line import shown

from bisim import DifferentialEquations, Recurrences, equal, power_series, when_equal, when_lawful
from coalg import Ambiguous, InputError, stream
from products import Automaton, Product, hadamard, shuffle


def test_an_index_before_a_bracket_is_not_a_sequence_at_an_argument():
    sums = Recurrences("n", "S(0) = 0; S(n+1) = S + n + 1")
    assert sums["2*S - n*(n + 1)"][:4] == [0, 0, 0, 0]
    with pytest.raises(InputError, match=r"\* missing"):
        sums["2*S - n(n + 1)"]


def test_a_sequence_hides_the_function_of_its_name():
    assert Recurrences("n", "exp(0) = 1; exp(n+1) = 3*exp(n)")["exp(n)"][:3] == [1, 3, 9]


def test_a_listed_symbol_is_a_parameter_and_no_new_variable():
    a, x = sympy.symbols("a x")
    f = DifferentialEquations("x", "f(0) = 1; f' = 2*f")["f"]
    assert when_equal(f, sympy.exp(a * x), "a").points == [{"a": 2}]


def test_a_misspelt_parameter_is_refused():
    with pytest.raises(InputError, match="unknown parameter"):
        when_lawful("p*f*g + q*f'*g'", "z")


def test_a_function_is_not_bound_against_the_names_of_its_arguments():
    with pytest.raises(InputError, match="function takes"):
        Product(lambda f, g, fp, gp: fp * g + f * gp)


@pytest.mark.parametrize("rule", ["f*(2*g)*f", "f*(2g)*f", lambda f, df, g, dg: f * (2 * g) * f])
def test_a_scalar_in_brackets_stays_on_its_factor(rule):
    def product(f, g, n):
        """The definition, on functions of the index. The rule has no derivatives of its factors."""
        if n == 0:
            return f(0) * g(0)
        return product(lambda k: product(f, lambda j: 2 * g(j), k), f, n - 1)

    expected = [product(lambda k: k + 2, lambda k: k + 1, n) for n in range(4)]
    assert Product(rule)(stream(lambda k: k + 2), stream(lambda k: k + 1))[:4] == expected


@pytest.mark.parametrize(
    "rule",
    [lambda a, b, da, db: da * db, lambda f, df, g, dg, p, q: df * g + q * df * dg, lambda g, h: g * h],
)
def test_unknown_arguments_of_a_rule_are_not_guessed(rule):
    with pytest.raises(InputError, match="function takes"):
        Product(rule)


def test_a_variable_cannot_be_solved_for():
    a, x = sympy.symbols("a x")
    with pytest.raises(InputError, match="no parameter"):
        when_equal(power_series(sympy.exp(a * x)), sympy.exp(2 * x), "a")
    assert when_equal(power_series(sympy.exp(2 * x)), sympy.exp(a * x)).points == [{"a": 2}]


def test_a_sum_across_two_products_has_neither_as_its_own():
    (h,) = Automaton(hadamard, {"h": 1}, {"x": {"h": "2*h"}})
    (t,) = Automaton(shuffle, {"t": 0}, {"x": {"t": "1 + t^2"}})
    assert (h + t)[:4] == [1, 3, 4, 10]
    assert equal(h + t - t, h)
    assert equal(shuffle(h + t, t), shuffle(h, t) + t * t)
    for ambiguous in (lambda f: f + 1, lambda f: f * t, lambda f: f**2, lambda f: (f + t).derivative() + 1):
        with pytest.raises(Ambiguous):
            ambiguous(h + t)


def test_a_number_in_a_named_product_is_a_scalar():
    assert shown("product shuffle | f(0) = 1 | f' = f | show hadamard(2, f) at 3") == "2"


def test_free_outputs_are_new_parameters():
    automaton = Automaton(hadamard, {"f": 1}, {"x": {"f": "f_0*f"}}, "f_0").with_free_outputs()
    assert len(automaton["f"][1].free_symbols) == 2
