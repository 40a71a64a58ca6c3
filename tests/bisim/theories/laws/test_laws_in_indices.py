"""Laws for all sequences, and for all power series."""

import pytest
from command_line import results, run


@pytest.mark.parametrize(
    ("heading", "true", "false"),
    [
        ("variables x", "f with f'' = -f: f = f(0)*cos(x) + f'(0)*sin(x)", "f with f' = f: f = exp(x)"),
        ("variables x", "f with f(0) = 0: sin(f)^2 + cos(f)^2 = 1", "f with f(0) = 0: sin(2*f) = 2*sin(f)"),
        ("variables x, y", "f: d_x(d_y f) = d_y(d_x f)", "f: d_x f = d_y f"),
        ("variables x, y", "f, g, h with d_x f = g, d_y f = h: d_y g = d_x h", "f with d_y f = x: d_x f = 0"),
        ("sequences n", "f with f(n) = 2*f(n-1): f(n) = 2^n*f(0)", "f: f(n-1) = f(n)"),
        ("sequences n", "f, g with g(n) = sum(f(k), k, 0, n): g(n+1) - g(n) = f(n+1)", "f: f(2*n) = f(n)"),
        ("sequences m, n", "f: f(m+2, n+1) = d_m(d_n(d_m f))", "f: f(m+2, n+1) = d_n(d_n(d_m f))"),
        (
            "sequences m, n",
            "f with f(m+1, n) = 2*f(m, n), f(m, n+1) = 3*f(m, n), f(0, 0) = 1: f(m, n) = 2^m*3^n",
            "f with f(m+1, n) = f(m, n): f(m, n) = f(0, 0)",
        ),
    ],
)
def test_a_law_and_a_near_miss(heading, true, false):
    assert results(f"{heading} | check for all {true} | check not for all {false}")


def test_a_counterexample_in_several_variables_is_commutative():
    (result,) = results("variables x, y | check not for all f with d_y f = f: d_x(d_y f) = 0")
    terms = result["series"]["f"]
    assert "x y" in terms
    assert all(terms[" ".join(reversed(word.split()))] == c for word, c in terms.items())


def test_the_derivatives_of_a_commutative_series_are_not_independent():
    """A counterexample with unrelated derivatives would be no power series."""
    problem = "variables x, y | check for all f with d_x f = y, d_y f = 0: f = 0"
    assert "refuted" not in run(problem, "--timeout", "2").out


def test_a_counterexample_is_written_by_its_terms():
    one = run("sequences n | check not for all f: f(n+2)*f(n+1) = 0").out
    assert "for f whose term 1 is 1, term 2 is 1, and whose other terms are 0" in one
    two = run("variables x, y | check not for all f: d_x(d_y f) = 0").out
    assert "for f whose term (1, 1) is 1, and whose other terms are 0" in two


def test_a_counterexample_that_only_starts_with_zeros_is_not_called_zero():
    out = run("variables x | check not for all f with f' = x^7: f = 1").out
    assert "for f whose early terms are 0" in out
