"""What the proof of a law has in it, and what it trusts."""

import pytest

from bisim import arbitrary, commutative, equal
from bisim.kernel.proof import Causality, Coinduction, Deduction
from bisim.kernel.properties import Associates
from bisim.language.answers import answers
from bisim.language.problem import Problem
from coalg import even, stream, zip_streams
from products import cauchy, shuffle, star

OWN_PRODUCT = "m(f, g)(0) = f(0)*g(0) | m(f, g)' = m(f', g) + f(0)*g' | "
THUE_MORSE = "product hadamard | t(0) = 0 | t' = zip(1 - t, t') | s(0) = 1 | s' = zip(-s, s') | "


def theorems(problem):
    return [answer.theorem for answer in answers(Problem(problem.replace(" | ", "\n")), 60)]


def laws_in(theorem):
    found = [lemma.law for lemma in theorem.proof.lemmas if isinstance(lemma, Deduction)]
    relations = (lemma for lemma in theorem.proof.lemmas if isinstance(lemma, Coinduction))
    return found + [member.law for lemma in relations for member in lemma.members]


@pytest.mark.parametrize(
    "problem",
    [
        "alphabet a, b | product cauchy | check for all f, g, h with f(0) = 0, h = f*h + g: h = star(f)*g",
        "product cauchy | check for all f, g, h with f(0) != 0, f*g = f*h: g = h",
        "product cauchy | check for all f, g with f*g = 1: f'(0)*g(0) = -f(0)*g'(0)",
        'product cauchy | check for all f: even("x"^2*f) = "x"*even(f)',
        'product cauchy | check for all f: partial_sums(f) = f/(1 - "x")',
        "modulo 5 | product cauchy | check for all f with f(0) = 4: sqrt(f)^2 = f",
        "variables x, y | check for all f with d_x f = f, d_y f = f: f = f(0)*exp(x + y)",
        "sequences n | check for all f: even(n*f) = 2*n*even(f)",
        OWN_PRODUCT + "check for all f, g, h: m(m(f, g), h) = m(h, m(g, f))",
    ],
)
def test_a_law_trusts_no_oracle(problem):
    (theorem,) = theorems(problem)
    assert theorem.trusts == []


def test_a_proof_has_only_the_laws_of_operators_that_it_uses():
    (plain,) = theorems("check for all f, g: even(zip(f, g)) = f")
    assert laws_in(plain) == list(plain.statement.claims)
    assert not any(isinstance(lemma, Causality) for lemma in plain.proof.lemmas)
    (bilinear,) = theorems("product shuffle | check for all f, g, h: f*(g + h) = f*g + f*h")
    assert not any(
        isinstance(p, Associates) for lemma in bilinear.proof.lemmas for p in lemma.form.properties
    )


def test_an_earlier_check_brings_its_oracle_only_where_it_is_used():
    checks = "check s = 1 - 2*t | check for all f: even(f*s) = even(f - 2*f*t) | "
    lemma, using, other = theorems(THUE_MORSE + checks + "check for all f: even(zip(f, s)) = f")
    assert lemma.trusts == using.trusts == ["digits"]
    assert other.trusts == []


def test_a_lemma_that_mentions_only_a_derivative_has_instances():
    lemma = "check for all f, g: even(f'*g) = even(f')*even(g) + \"x\"*odd(f')*odd(g) | "
    claim = 'check for all f, g: even(odd(f)*g) = even(odd(f))*even(g) + "x"*odd(odd(f))*odd(g)'
    first, second = theorems("product cauchy | " + lemma + claim)
    assert second.trusts == [] and first.statement.claims[0] in laws_in(second)


def test_a_law_holds_of_a_stream_that_is_a_python_function():
    f, s = arbitrary("f"), stream(lambda n: n * n)
    assert equal(even(zip_streams(s, f)), s).trusts == []
    # This needs the output of s, which only the engine can compute.
    verdict = equal(cauchy(f, star(s)), f + cauchy(f, s, star(s)))
    assert (verdict.status, verdict.trusts) == ("proved", ["presentation"])


def test_an_arbitrary_series_is_commutative_over_one_letter_only():
    assert commutative(arbitrary("f", product=shuffle) ** 2).trusts == []
    assert commutative(arbitrary("f", alphabet="ab")).status == "unknown"


def test_modulo_a_prime_a_lemma_about_another_operation_does_no_harm():
    other = "modulo 3 | w(f)(0) = f(0) | w(f)' = w(f'') | check for all f: w(f) = even(f) | "
    _, theorem = theorems(other + "check for all f, g: even(f + g) = even(f) + even(g)")
    assert theorem.trusts == []
