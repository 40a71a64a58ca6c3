"""A divisor that cancels still counts inside a coefficient, a finite sum or a termwise inverse."""

import pytest
from command_line import refusal, results

BOTH = "sequences n | variables x | parameters p | "
CAUCHY = "product cauchy | parameters p | "


@pytest.mark.parametrize(
    ("problem", "provided"),
    [
        (BOTH + "check coefficient(p*x/p, n) = coefficient(x, n)", ["p"]),
        (BOTH + "show coefficient(p*x/p, n) up to 2", ["p"]),
        (BOTH + "a(0) = 0 | a(n+1) = a(n) + coefficient(0/p, n) | check a = 0", ["p"]),
        (CAUCHY + "check sum((p - k)/(p - k), k, 1, 2) = 2", ["p - 1", "p - 2"]),
        (CAUCHY + "check prod(1/(p - k), k, 1, 2)*(p - 1)*(p - 2) = 1", ["p - 1", "p - 2"]),
        (CAUCHY + "check sum(0/((p - k)*(p - k - 1)), k, 1, 2) = 0", ["p - 1", "p - 2", "p - 3"]),
        (CAUCHY + "check sum(sum(0/(p - j - k), j, 1, k), k, 1, 2) = 0", ["p - 2", "p - 3", "p - 4"]),
        (CAUCHY + "check sum(p^k/k, k, 1, 2) = p + p^2/2", []),
    ],
)
def test_it_is_provided(problem, provided):
    (result,) = results(problem)
    assert sorted(result.get("provided", [])) == provided


@pytest.mark.parametrize(
    "problem",
    [
        BOTH + "find p where coefficient(x*p^2/p, n) = 0",
        CAUCHY + "find p where sum((p - k)^2/(p - k), k, 1, 1) = 0",
    ],
)
def test_no_condition_holds_where_it_is_zero(problem):
    (result,) = results(problem)
    assert result["exists"] is False


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (CAUCHY + "assume p = 1 | check sum((p - k)/(p - k), k, 1, 3) = 3", "p - 1 is 0"),
        ("sequences n | check inverse(n - 4) - inverse(n - 4) = 0", "term 4"),
    ],
)
def test_it_is_refused_if_it_is_zero(problem, cause):
    assert cause in refusal(problem)
