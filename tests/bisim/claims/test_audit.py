"""An oracle that vouches for every claim must not get a false one past the audit."""

import pytest
from command_line import lines

from bisim import arbitrary, equal
from bisim.claims.claim import Claim
from bisim.decisions import decision
from bisim.kernel.proof import Oracle, Proof
from bisim.language.problem import Problem
from coalg import Series, even
from products import cauchy


def credulous(claim):
    yield 0
    return Proof((Oracle("holonomic", claim.statement.claims),))


def audited(text):
    problem = Problem(lines(text))
    return decision(problem.claim(problem.questions[0]), [credulous])


@pytest.fixture(autouse=True)
def no_clock(monkeypatch):
    monkeypatch.setattr("bisim.claims.audit._PATIENCE", 1e6)


# Each claim is true if {} is 0, and otherwise first fails at the place.
@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("sequences n | check sum(k, k, 0, n) = n*(n + 1)/2 + {}*binomial(n, 20)", "term 20"),
        ("sequences n | check floor(n/2) + ceiling(n/2) = n + {}*floor(n/400)", "term 400"),
        ("sequences n | check n = n + {}*binomial(n, 2^20)", "term 1048576"),
        ("sequences n | a(3) = 1 | a(n+1) = 2*a(n) | check 8*a(n) = 2^n + {}*floor(n/30)", "term 30"),
        ("sequences n | a(0) = 0 | a(400) = {} | (n - 399)*a(n+1) = 0 | check a(n) = 0", "term 400"),
        ("sequences n, m | check binomial(n + m, n) = binomial(n + m, m) + {}*binomial(m, 90)", "term 0, 90"),
        (
            "sequences n | parameters q | check (q - 1)*sum(q^k, k, 0, n - 1) = q^n - 1 + {}*q*floor(n/50)",
            "term 50",
        ),
        ("sequences n | parameters i | assume i^2 = -1 | check i^(4*n) = 1 + {}*i*floor(n/50)", "term 50"),
        ("sequences n | modulo 7 | check n^7 = n + {}*floor(n/50)", "term 50"),
        (
            "sequences n | check for all f: sum(f(k+1) - f(k), k, 0, n) = f(n+1) - f(0) + {}*floor(n/50)",
            "term 50",
        ),
        ("sequences n | variables x | check coefficient(exp(x) + {}*x^20, n) = 1/factorial(n)", "term 20"),
        ('product cauchy | check star("x")*(1 - "x") = 1 + {}*"x"^400', "term 400"),
        ('product cauchy | check for all f with f(0) != 0: f*inverse(f) = 1 + {}*"x"^20*f', "term 20"),
        ('alphabet a, b | product shuffle | check "a"*"b" = "ab" + "ba" + {}*"abba"', '"a b b a"'),
        ('alphabet a, b | check commutative "ab" + "ba" + {}*"abab"', '"a b a b"'),
        ("sequences n | check sum(k, k, 1, 100) = 5050 + {}", "term 0"),
    ],
)
def test_a_late_lie_is_found_and_the_truth_passes(text, place):
    assert audited(text.format(0)).trusts == ["holonomic"]
    finding = audited(text.format(1))
    assert finding.status == "unknown"
    assert f"{place};" in finding.reason


def test_a_law_from_python_is_audited_on_random_series():
    f = arbitrary("f", product=cauchy)
    late = cauchy(Series.word("x", "x" * 20), f)
    assert decision(Claim("equal", (even(f), even(f + late))), [credulous]).status == "unknown"


def test_terms_that_outgrow_the_budget_cost_no_verdict():
    assert audited("sequences n | a(0) = 3 | a(n+1) = a(n)^2 | check a(n) = 3^(2^n)").status == "proved"


def test_a_class_whose_zero_test_misses_a_word_gets_no_proof():
    class Blind:
        alphabet = "ab"
        __sub__ = derivative = right_derivative = lambda self, _: self

        def __getitem__(self, word):
            return int(word == ("b",))

        def witness(self):
            return None

    assert equal(Blind(), 0).status == "unknown"
