"""An operator or a function means the same on a solution as its own product and methods do."""

import pickle
import time
from fractions import Fraction

import pytest
import sympy
from command_line import refusal, results

from bisim import Recurrences, equal, identities, power_series
from coalg import InputError, Series, compose, stream
from products import cauchy, inverse, revert, shuffle, star

a, x = sympy.symbols("a x")


def test_a_power_is_by_the_product_of_the_sequence():
    system = Recurrences("n", "F(0) = 0; F(1) = 1; F(n+2) = F(n+1) + F(n)")
    s = system["sqrt(1 + F, cauchy)"]
    assert (s**2)[:8] == (s * s)[:8] == [term**2 for term in s[:8]]
    assert equal(s**2, system["1 + F"]).status == "refuted"


def test_inverses_and_identities_are_by_the_product_of_the_sequence():
    system = Recurrences("n", "F(0) = 0; F(1) = 1; F(n+2) = F(n+1) + F(n)")
    s, t = system["sqrt(1 + F, cauchy)"], system["inverse(sqrt(1 + F, cauchy), cauchy)"]
    assert inverse(s)[:8] == [1 / Fraction(term) for term in s[:8]]
    assert identities([s, t], 2, product=cauchy).polynomials
    assert identities([s, t], 2).status == "unknown"


def test_a_number_beside_a_sequence_stays_a_number():
    f = Recurrences("n", "f(0) = 1; f(n+1) = (n + 1)*f(n)")["f"]
    assert equal(f**-2 * f**2, 1).status == "proved"
    assert equal(f / a * a, f).provided == ("a",)
    assert "the divisor a is 0" in equal(f / a * a, f, assume="a = 0").reason


@pytest.mark.parametrize("function", [sympy.exp, sympy.log, sympy.Derivative])
def test_sympy_is_not_read_as_an_operation_on_the_whole_sequence(function):
    n, f = sympy.Symbol("n"), sympy.Function("f")
    system = Recurrences("n", "f(0) = 1; f(n+1) = 2*f(n)")
    for read in (
        lambda: system[function(f(n))],
        lambda: equal(system["f"], function(n + 1)),
        lambda: Recurrences(n, {f(0): 1, function(f(n)): 2 * f(n)}),
    ):
        with pytest.raises(InputError, match=r"is not rational|no derivative by its index"):
            read()


@pytest.mark.parametrize("expression", [sympy.Integral(sympy.exp(x), x), sympy.Subs(a + 1, a, 2)])
def test_what_binds_a_symbol_is_refused_as_a_power_series(expression):
    with pytest.raises(InputError, match=type(expression).__name__):
        power_series(expression, [x])


def test_an_explicit_expression_at_zero_has_its_value():
    assert power_series(sympy.Subs(sympy.cos(x), x, 0) + x, [x])[:3] == [1, 1, 0]
    assert power_series(sympy.Subs(a + 1, a, 0), [x])[:2] == [1, 0]


def test_the_name_of_a_series_is_not_taken_for_a_constant_at_zero():
    system, (f, n) = Recurrences("n", "f(0) = 1; f(n+1) = 2*f(n)"), sympy.symbols("f n")
    for expression in (f * (n + 1), sympy.Derivative(f, n)):
        with pytest.raises(InputError, match="Subs"):
            system[sympy.Subs(expression, n, 0)]


def test_time_that_runs_out_in_reading_a_number_is_no_fault_of_it():
    def late(n):
        time.sleep(0.1)
        return 1 / a

    assert equal(stream(late), stream(late), timeout=0.1).status == "unknown"


def test_a_power_series_keeps_its_parameters():
    f = power_series(sympy.sin(a * x), [x])
    assert equal(f / x * x, sympy.sin(a * x)).status == "proved"
    one = pickle.loads(pickle.dumps(power_series(a + x, [x]).derivative()))
    assert equal(one * sympy.sin(a * x), f).status == "proved"
    assert equal(f / (a * x) * x, sympy.sin(a * x) / a).provided == ("a",)
    with pytest.raises(InputError, match="a is a parameter"):
        f.compose(power_series(a))


def test_the_functions_compose_and_revert_are_the_methods():
    f, g = power_series(sympy.exp(x) - 1), power_series(sympy.sin(x))
    assert compose(f, g).expansion(7) == (sympy.exp(sympy.sin(x)) - 1).series(x, 0, 7).removeO()
    assert equal(revert(f), sympy.log(1 + x)).status == "proved"


def test_a_pole_that_cancels_is_none():
    assert power_series(sympy.sin(x) / x).expansion(7) == (sympy.sin(x) / x).series(x, 0, 7).removeO()


def test_a_sum_shows_the_terms_that_it_has():
    w = Series.word("ab", "ab")
    assert repr(shuffle(w, w)) == '4*"a a b b" + 2*"a b a b"'
    assert shuffle(w, w).latex() == r"4\,a\,a\,b\,b + 2\,a\,b\,a\,b"
    late = repr(cauchy(w, w, w, star(w)))
    assert late.startswith('"a b a b a b" + ') and late.endswith(" + ...")
    assert repr(power_series(x**9)) == "x^9 + ..."


def test_a_multiple_of_e_is_read_where_e_is_declared():
    proved, other = results("parameters e | product cauchy | check 2e-3 = e + e - 3 | check e = e")
    assert "scientific" in proved["notes"][0] and "notes" not in other
    assert "scientific" in refusal("parameters p | product cauchy | check 2e-3 = 0")
    assert "scientific" in refusal("parameters e | assume 2e-3 = 0")
