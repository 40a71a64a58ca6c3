"""Verdicts where two features of problem files meet."""

import pytest

from bisim.language.answers import answers
from bisim.language.problem import Problem
from coalg.errors import InputError


def answer(text):
    """The fields of the last answer. A bar separates the statements."""
    return list(answers(Problem(text.replace(" | ", "\n")), 30))[-1].fields


@pytest.mark.parametrize(
    "text",
    [
        "assume p^2 = 1 | check p^(-n) = p^n",
        "assume p = 2 | check 1/(n + p) = 1/(n + 2)",
        "modulo 2 | check 1/(n + p) = 1/(p - n)",
    ],
)
def test_a_difference_outside_the_assumptions_does_not_refute(text):
    assert answer(f"sequences n | parameters p | {text}")["status"] != "refuted"


def test_quotients_are_compared_where_the_assumptions_hold():
    found = answer("sequences n | parameters p | assume p = 5 | check 1/(n + p) = 1/(n + 3)")
    assert found["values"] == ["1/5", "1/3"]


@pytest.mark.parametrize(
    "text",
    [
        "sequences n | parameters p | assume p = 2 | check (n - p)/(n - p - 1) = 1 + 1/(n - p - 1)",
        "sequences n | parameters p | assume p = 0 | check p^(n - 1)*p = p^n",
    ],
)
def test_no_proof_rests_on_a_divisor_that_is_assumed_to_be_zero(text):
    assert "under the assumptions, the divisor" in answer(text)["reason"]


def test_a_divisor_that_the_assumptions_spare_is_no_obstacle():
    text = "variables x | parameters p | assume 2*p = 1 | f(0) = 0 | x*f' = p*f | check f = 0"
    assert answer(text)["status"] == "proved"


def test_a_found_recurrence_lists_its_divisors():
    assert answer("variables x | parameters p | f(0) = 0 | x*f' = p*f | find recurrence for f")["provided"]


@pytest.mark.parametrize(
    "text",
    [
        "sequences n | parameters p | check (n + p)/(n + p) = 1",
        "sequences n | a(0) = 3 | a(n+1) = a(n)^2 + 1 | check (a(n+1) - 1)/a(n)^2 = 1",
        "sequences n | a(0) = 3 | a(n+1) = a(n)^2 + 1 | check (a(n+1) - 1)/a(n)^2 - 1 = 0",
        "sequences n, m | parameters p | check p*(n + m + 1)/(n + m + 1) = p",
    ],
)
def test_a_constant_side_is_a_formula(text):
    assert answer(text)["status"] == "proved"


@pytest.mark.parametrize(
    "text",
    [
        "sequences n | let r(n) = partial_sums(n) | show r(2*n) up to 3",
        "sequences n | let r(n) = (n + 1)(0) | show r(n + 1) up to 3",
        "sequences n | let later(u) = u(n + 1) | show later(even(n)) up to 3",
        "variables x | let r(x) = even(exp(x)) | show r(2*x) up to 3",
        "variables x | let r(x) = exp(x, cauchy) | show r(x^2) up to 3",
    ],
)
def test_an_index_is_not_replaced_inside_a_function_of_whole_series(text):
    with pytest.raises(InputError, match="its index cannot be replaced"):
        answer(text)


def test_an_index_is_replaced_inside_a_function_of_values():
    assert answer("variables x | let g(x) = exp(x) | show g(2*x) up to 2")["terms"] == ["1", "2", "4"]


def test_a_sum_does_not_capture_the_index_in_a_let():
    with pytest.raises(InputError, match="g depends on the index n"):
        answer("sequences n | let g(k) = k + n | show sum(g(n), n, 0, 3) up to 1")
    assert answer("sequences n | let g(n) = 2*n | show sum(g(n), n, 0, 3) at 5")["value"] == "12"


@pytest.mark.parametrize("lets", ["let w(k) = k*n | let u(n) = w(3)", "let w(n) = 3*n | let u(n) = w"])
def test_an_index_is_replaced_in_an_earlier_let_too(lets):
    assert answer(f"sequences n | {lets} | show u(2*n) up to 2")["terms"] == ["0", "6", "12"]
