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
        "sequences n | parameters p | assume p = -3 | k(0) = p | k(n+1) = k(n) + 1 | check 1/k*k = 1",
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


ZERO_OR_ONE = "parameters p | assume p^2 = p"


@pytest.mark.parametrize(
    "text",
    [
        f"sequences n | {ZERO_OR_ONE} | check p/p = p",
        f"sequences n | {ZERO_OR_ONE} | check p/(p + n) = 1/(1 + n)",
        f"sequences n | {ZERO_OR_ONE} | a(0) = 1 | p*a(n+1) = p*a(n) | check a = p",
        f"product hadamard | {ZERO_OR_ONE} | f(0) = 1 | f' = p | check f/f = p",
        "sequences n | parameters p | assume p = 2 | check (p - 2)/(n + p - 52) = 0",
    ],
)
def test_no_counterexample_makes_a_divisor_zero(text):
    assert answer(text)["status"] != "refuted"


def test_a_counterexample_beside_a_pole_stands():
    assert answer(f"sequences n | {ZERO_OR_ONE} | check p/p = 1 - p")["status"] == "refuted"


def test_the_second_opinion_knows_the_divisors_that_cancel():
    assert answer(f"product shuffle | {ZERO_OR_ONE} | check p/p = p")["status"] == "proved"


def test_a_recurrence_is_solvable_only_where_its_leading_coefficient_is_not_zero():
    start = "sequences n | parameters p | f(0) = 1"
    assert answer(f"{start} | p*f(n+1) = f(n) | check solvable")["provided"] == ["p"]
    assert answer(f"{start} | p*f(n+1) = f(n) | find p where solvable")["provided"] == ["p"]
    assert answer(f"{start} | assume p = 3 | (n - p)*f(n+1) = f(n) | check solvable")["status"] == "unknown"
    with pytest.raises(InputError, match="division by zero"):
        answer("sequences n | modulo 5 | f(0) = 1 | (n + 1)*f(n+1) = f(n) | check solvable")


@pytest.mark.parametrize(
    "question",
    ["find p where 0/f = p", "find recurrence for 0/f", "find identities in 0/f, f up to degree 1"],
)
def test_a_termwise_divisor_that_cancels_is_looked_at(question):
    with pytest.raises(InputError, match="term 3 of f is 0"):
        answer(f"product hadamard | parameters p | f(0) = 3 | f' = f - 1 | {question}")


def test_a_zero_term_under_the_assumptions_is_no_internal_error():
    start = "product hadamard | parameters p"
    with pytest.raises(InputError, match="term 2 of f is 0"):
        answer(f"{start} | assume p = 2 | f(0) = p | f' = f - 1 | check (p - 2)/f = 0")
    assert "internal" not in str(answer(f"{start} | f(0) = 1 | f' = p | find p where 1/f = 1"))


def test_the_terms_of_a_sequence_are_shown_with_its_divisors():
    assert answer("sequences n | parameters p | show (n - p)/(n - p) up to 2")["provided"] == ["n - p"]


def test_a_series_that_divides_in_an_equation_is_provided_even_if_it_cancels():
    text = f"""product cauchy | {ZERO_OR_ONE} | f(0) = 1 | f' = f + 0/(p + "x") | check f' = p*f"""
    assert answer(text)["provided"] == ["p"]
