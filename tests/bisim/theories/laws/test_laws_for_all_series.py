"""Laws for all series, and about the user's own operations."""

import pytest
import random_laws
import sympy
from attrs import evolve
from command_line import refusal, results, run

from bisim import arbitrary, equal
from bisim.claims.claim import Claim
from bisim.kernel import Proof, Theorem
from bisim.kernel.proof import Oracle
from bisim.language.problem import Problem
from bisim.theories.laws import Case
from bisim.theories.laws.geometric import by_geometric_streams
from bisim.theories.laws.prover import Plan
from bisim.theories.laws.statement import statement_of
from coalg import cons, even, odd, operation, recursive, stream, zip_streams
from coalg.runtime.work import finish
from products import X, cauchy, exp, hadamard, shuffle, star

WEAVE = "weave(f, g)(0) = f(0) | weave(f, g)' = weave(g, f') | "


@pytest.mark.parametrize(("seed", "modulus"), [(2, None), (3, None), (6, None), (3, 2)])
def test_random_laws_against_their_definitions(seed, modulus):
    assert random_laws.tried(seed, modulus)


@pytest.mark.parametrize(
    "problem",
    [
        WEAVE + "check for all f, g: even(weave(f, g)) = f | check not for all f, g: odd(weave(f, g)) = f",
        "let d(f) = f' - f | check for all g: d(d(g)) = g'' - 2*g' + g",
        "u(f)(0) = f(0)^2 | u(f)' = u(f') | check for all f: u(-f) = u(f) | "
        "check not for all f, g: u(f + g) = u(f) + u(g)",
        "product cauchy | check for all f, g with f' = g', f(0) = g(0): f = g | "
        "check not for all f, g with f' = g': f = g",
        "product cauchy | c(0) = 1 | c' = c^2 | let m(f) = f*c | check not for all c: m(c) = c*c",
        "alphabet a, b | product cauchy | "
        "check for all f, g with f(0) = 1, g(0) = 1: inverse(f*g) = inverse(g)*inverse(f) | "
        "check not for all f, g with f(0) = 1, g(0) = 1: inverse(f*g) = inverse(f)*inverse(g)",
        "modulo 3 | product cauchy | check for all f with f(0) != 3: f*inverse(f) = 1",
    ],
)
def test_laws_and_their_near_misses(problem):
    assert results(problem)


def test_a_counterexample_may_lie_far_out():
    (result,) = results('product cauchy | check not for all f: hadamard(f, "x"^70) = 0')
    assert len(result["words"][0]) == 70
    assert result["series"]["f"] == {" ".join("x" * 70): result["values"][0]}


@pytest.mark.parametrize(
    "law",
    [
        "f with f(0) + f(0) = 0: f(0) = 0",
        "f, g with f(0) = g(0), f(0) = -g(0): f(0) = 0",
        "f, g, h with f(0) = 2*g(0), f(0) = 2*h(0): g(0) = h(0)",
        "f with f(0) = 1, f(0) = 3: f = 0",
    ],
)
def test_a_hypothesis_is_never_divided_by_the_modulus(law):
    assert results(f"modulo 2 | product cauchy | check not for all {law}")


def test_a_counterexample_keeps_its_hypotheses_modulo_a_prime():
    problem = "modulo 2 | product cauchy | check for all f with f(0) != 1, f'(0) != 0: f = 0"
    (result,) = run(problem, "--json").results
    if result["status"] != "unknown":
        assert result["series"]["f"].get("", "0") == "0" and result["series"]["f"]["x"] == "1"


@pytest.mark.parametrize(
    ("problem", "line", "cause"),
    [
        ("s(0) = 0 | s' = even(s') | check s = 0", 2, "not productive"),
        ("w(f)(0) = w(f)(0) | w(f)' = f | check for all f: w(f) = f", 1, "not productive"),
        ("w(f)(0) = f(0) | check for all f: w(f) = f", 1, "derivative"),
        ("w(f)' = w(f') | check for all f: w(f) = f", 1, "output"),
        ("w(f)(0) = f(0) | w(f)' = w(g) | check for all f: w(f) = f", 2, "'g'"),
        (WEAVE + "check for all f: weave(f) = f", 3, "takes 2 series"),
        ("product shuffle | check for all f: exp(f) = f", 2, "with f(0) = 0"),
        ("product cauchy | check for all f: inverse(f) = f", 2, "with f(0) != 0"),
        ("product cauchy | check for all f with f(0) = 0, f(0) = 1: f = 0", 2, "no series satisfy"),
        ("check for all f, f: f = f", 1, "twice"),
    ],
)
def test_refusals_name_the_cause_and_the_line(problem, line, cause):
    message = refusal(problem)
    assert message.startswith(f"{line}:") and cause in message


def test_ardens_rule_over_many_letters():
    law = "check for all f, g, h with f(0) = 0, h = f*h + g: h = star(f)*g"
    assert results(f"alphabet a, b, c, d, e, i, j, k, l, m | product cauchy | {law}")


def test_a_definition_is_a_fact():
    grammar = 'alphabet a, b | product cauchy | T = "a" + "b"*U*T | U = 1 + T*"a"*U | '
    assert results(
        grammar + 'check U - 1 = T*"a"*U | check T*T = "a"*T + "b"*U*T*T | check not U = 1 + T*"a"'
    )


def test_a_proof_names_the_argument_in_which_an_operation_is_linear():
    law = "for all f, g, h with h(0) = 0: compose(f*g, h) = compose(f, h)*compose(g, h)"
    assert "compose(f, g) is linear in f," in run(f"product cauchy | check {law}").out


def test_a_lemma_holds_only_where_its_divisors_are_not_zero():
    """The first law is true, as its divisor excludes p = 1. The second is false there."""
    checks = ["for all f: p*even(f) + f/(1 - p) = f/(1 - p)", "for all f: p*even(f) = 0"]
    problem = Problem("parameters p\nassume p^2 = p\n" + "".join(f"check {law}\n" for law in checks))
    lemma, claim = map(problem.claim, problem.questions)
    assert not Case(evolve(claim, lemmas=[lemma]), 0).lemmas
    assert Case(evolve(claim, lemmas=[claim]), 0).lemmas


def test_an_unknown_suggests_no_lemma_that_is_known():
    law = "for all f with f(0) = 1: zip(inverse(f), 0) = inverse(zip(f, 0))"

    def assumed(statement):
        return Theorem(statement, Proof((Oracle("presentation", statement.claims),)))

    def missing(*lemmas):
        problem = Problem("product cauchy\n" + "".join(f"check {text}\n" for text in (*lemmas, law)))
        *earlier, claim = map(problem.claim, problem.questions)
        proved = [evolve(lemma, theorem=assumed(lemma.statement)) for lemma in earlier]
        search = Case(evolve(claim, lemmas=proved), 1e6).stated
        search.prover._first(search.claimed.goal, (), [Plan("linear", (), None, 3)], search.budget)
        return search.missing()

    suggested = missing()
    assert missing(f"for all f with f(0) = 1: {suggested}") != suggested


@pytest.mark.parametrize("name", ["r1", "c1"])
def test_the_ratio_of_a_geometric_stream_captures_no_parameter(name):
    r = sympy.Symbol(name)
    powers = recursive("x", lambda s: cons(1, s * r))
    f = arbitrary("f")
    # These are equal for f = (1, r, r², ...), and for no other ratio.
    sides = hadamard(f.derivative(), powers), hadamard(f, powers.derivative())
    statement = statement_of(Claim("equal", sides))
    assert finish(by_geometric_streams(statement, None, frozenset([(1,)]), ["f"])).status == "refuted"


def test_arbitrary_series_in_python():
    f, g = arbitrary("f, g")
    assert equal(zip_streams(even(f), odd(f)), f).status == "proved"
    assert equal(hadamard(f, g), cauchy(f, g)).status == "refuted"
    f, g = arbitrary("f, g", product=shuffle, outputs={"f": 0, "g": 0})
    assert equal(exp(f + g), exp(f) * exp(g)).status == "proved"
    assert equal(exp(f + g), exp(f) + exp(g)).status == "refuted"


def test_hypotheses_in_python():
    f, g, h = arbitrary("f, g, h", alphabet="ab", product=cauchy, outputs={"f": 0})
    assert equal(h, star(f) * g, given=[(h, f * h + g)]).status == "proved"
    assert equal(h, g * star(f), given=[(h, f * h + g)]).status == "refuted"


def test_an_operation_in_python_is_traced():
    @operation
    def weave(f, g):
        return f.output, lambda _: weave(g, f.derivative())

    assert weave(stream(lambda n: n), stream(lambda n: -n))[:6] == [0, 0, 1, -1, 2, -2]
    f, g = arbitrary("f, g")
    assert equal(weave(f, g), zip_streams(f, g)).status == "proved"
    assert equal(weave(f, g), weave(g, f)).status == "refuted"


@pytest.mark.parametrize("is_special", [lambda c: c == 12345, lambda c: not c - 12345])
def test_an_operation_that_branches_is_never_proved_by_one_branch(is_special):
    @operation
    def copy(f):
        return (0 if is_special(f.output) else f.output), lambda _: copy(f.derivative())

    assert copy(cons(12345, X))[:3] == [0, 0, 1]
    f = arbitrary("f")
    assert equal(copy(f), f, timeout=1).status != "proved"
