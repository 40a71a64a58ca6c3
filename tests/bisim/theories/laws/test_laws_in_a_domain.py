"""Laws modulo a prime, and under assumptions."""

import pytest
import sympy
from command_line import refusal, results, run

from bisim import arbitrary, equal
from coalg import InputError, stream
from products import X, cauchy, exp, hadamard, inverse, sqrt


@pytest.mark.parametrize(
    "problem",
    [
        "modulo 2 | product cauchy | check for all f: f + f = 0 | "
        "check for all f, g: (f + g)^2 = f^2 + g^2 | "
        "check not for all f: f^2 = f",
        "modulo 3 | product shuffle | check for all f: f^3 = f(0)^3 | check not for all f: f^2 = f(0)^2",
        "modulo 2 | alphabet a, b | product cauchy | check not for all f, g: (f + g)^2 = f^2 + g^2",
        "modulo 5 | product cauchy | check for all f, g with 2*f = g: f = 3*g | "
        "check not for all f, g with 5*f = 5*g: f = g",
        "modulo 5 | product cauchy | check for all f with f(0) = 4: sqrt(f)^2 = f",
        "modulo 7 | product shuffle | check for all f, g with f(0) = 0, g(0) = 0: exp(f + g) = exp(f)*exp(g)",
        "modulo 3 | product cauchy | check for all f, g, h with f(0) = 0, h = f*h + g: h = star(f)*g | "
        "check not for all f, g, h with f(0) = 0, h = f*h + g: h = g",
        "modulo 2 | check for all f: partial_sums(f)' + partial_sums(f) = f'",
        "parameters i | assume i^2 = -1 | check for all f: i*i*f = -f | check not for all f: i*f = -f | "
        "check for all f, g with i*f = g: f = -i*g",
        "parameters p, q, r | assume p*r = q*(q - 1) | product rule p*f*g + q*(f'*g + f*g') + r*f'*g' | "
        "check for all f, g, h: (f*g)*h = f*(g*h)",
    ],
)
def test_laws_and_their_near_misses(problem):
    assert results(problem)


def test_a_parameter_that_may_be_zero_is_not_cancelled():
    assert "proved" not in run("parameters p | assume p^2 = p | check for all f, g with p*f = p*g: f = g").out


def test_a_counterexample_has_residues_that_differ():
    (result,) = results("modulo 2 | product hadamard | check not for all f, g, h: f*g*h + 2*f = 0")
    assert result["series"] == {name: {"": "1"} for name in "fgh"}
    assert result["values"] == ["1", "0"]


@pytest.mark.parametrize(
    ("modulus", "law", "cause"),
    [
        (5, "f, g with f(0) = 2, g(0) = 3: (f + g)*inverse(f + g) = 1", "inverse does not exist"),
        (5, "f with f(0) != 0: 5*inverse(5*f)*f = 1", "inverse does not exist"),
        (2, "f with f(0) = 1: sqrt(f)^2 = f", "root does not exist"),
        (5, "f, g with f(0) = 2, g(0) = 3: inverse(f + g)(0)*5 = 1", "division by zero"),
        (5, "f with f(0) = 2: (5*inverse(f + 3))(0) = 1", "division by zero"),
        (5, "f with f(0) != 0: 1/(5*f(0))*5*f(0) = 1", "division by zero"),
        (5, "f with f(0) = 1: 0*f^(1/5) = 0", "division by zero"),
    ],
)
def test_what_does_not_exist_is_refused(modulus, law, cause):
    assert cause in refusal(f"modulo {modulus} | product cauchy | check for all {law}")


def test_an_output_that_divides_by_the_prime_does_not_cancel():
    assert "division by zero" in refusal('modulo 5 | product cauchy | check inverse(5 + "x")(0)*5 = 1')


def test_an_exponent_may_divide_by_the_prime():
    assert results("parameters p | modulo 5 | product cauchy | check for all f: f^(10/5) = f*f")


@pytest.mark.parametrize(
    "law", ["2^f(0) = 2^7", "f(f(0)) = f(7)", "sum(1, k, 1, f(0)) = 7", "binomial(f(0), 5) = 21"]
)
def test_a_residue_is_no_whole_number(law):
    problem = f"sequences n | check for all f with f(0) = 7: {law}"
    assert results(problem)
    assert "is a residue" in refusal(f"modulo 5 | {problem}")


@pytest.mark.parametrize("law", ["f(0)/f(0) = p", "(f/f)(0) = p", "0*inverse(f) + p = 1"])
def test_a_divisor_that_cancels_is_not_zero(law):
    heading = "parameters p | assume p^2 = p | product cauchy"
    (result,) = results(f"{heading} | check for all f with f(0) = p: {law}")
    assert result["provided"] == ["p"]


@pytest.mark.parametrize(
    "problem",
    [
        "check for all f, g with g(n) = 0/f(n), f(n)^2 = f(n): f(n) = 1",
        "parameters p | assume p^2 = p | check for all f, g with g(n) = f(n) + 0/(n + p): p*g(n) = f(n)",
        "parameters p | assume p^2 = p | check for all f with f(0) = p: f(n)/f(n) = p",
        "parameters p | assume p^2 = p | a(0) = p | a(n+1) = a(n) + 1 | check a(n)/a(n) = p",
    ],
)
def test_a_pole_is_no_counterexample(problem):
    (result,) = run(f"sequences n | {problem}", "--json").results
    assert result["status"] != "refuted"


def test_a_hypothesis_from_python_does_not_divide_by_zero():
    (f, g), p = arbitrary("f, g"), sympy.Symbol("p")
    assert equal(p * f, f, given=[(g, X / p)], assume="p^2 = p").status == "proved"


def test_an_operation_that_divides_by_the_prime_is_no_zero_multiple():
    """5*u(f) is f one step later."""
    problem = "modulo 5 | u(f)(0) = 0 | u(f)' = v(f) | v(f)(0) = 0 | v(f)' = w(f) | w(f)(0) = 0 | "
    problem += "w(f)' = cons(0, cons(0, cons(0, cons(0, cons(0, f/5))))) | check for all f: 5*u(f) = 0"
    assert "proved" not in run(problem).out


def test_one_residue_has_one_root():
    f = arbitrary("f", product=cauchy, outputs={"f": 9})
    with pytest.raises(InputError, match="two roots"):
        equal(sqrt(f) * sqrt(f), f, modulo=5)


def test_a_lazy_series_may_have_the_prime_in_its_denominators():
    f, late = arbitrary("f"), stream(lambda n: sympy.Rational(1, 5) if n == 30 else 1)
    assert equal(hadamard(f, late), hadamard(late, f), modulo=5).status == "proved"
    assert equal(5 * hadamard(f, late), 0, modulo=5).status == "refuted"
    assert equal(2 * exp(X, cauchy), 0, modulo=2).status == "refuted"


def test_a_hypothesis_from_python_is_read_in_the_domain():
    f, g = arbitrary("f, g", product=cauchy, nonzero="g")
    assert equal(f, 0, given=[(2 * f, 0 * f)], modulo=2).status == "refuted"
    assert equal(f, 0, given=[(2 * f, 0 * f)], modulo=3).status == "proved"
    assert equal(inverse(g) * g * 4, 1, modulo=3).status == "proved"


def test_a_lemma_is_not_said_to_hold_for_all_values():
    problem = "parameters p | assume p = 0 | check for all f: even(p*f + f) = even(f) | "
    assert "all values" not in run(problem + "check for all f, g with g = f: even(p*f + f) = even(g)").out
