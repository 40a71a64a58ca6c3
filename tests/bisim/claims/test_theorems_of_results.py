"""Whatever is called proved has a theorem of the kernel."""

import pickle

import pytest
from command_line import TRIG, lines, results
from sympy import Symbol

from bisim import find_recurrence, identities, lawful, when_commutative, when_lawful
from bisim.claims.finding import Finding
from bisim.kernel import Theorem
from bisim.language.answers import answers
from bisim.language.problem import Problem
from bisim.lawfulness import confirmed
from coalg import Series
from coalg.polynomials import Polynomial
from coalg.runtime.limits import bounded
from coalg.terms import derived, table
from products import Automaton, Laws, X, cauchy, inverse, laws, shuffle, sqrt


def test_a_finding_without_a_theorem_cannot_be_proved():
    with pytest.raises(TypeError, match="theorem"):
        Finding("proved", "equal")


def test_a_theorem_comes_back_from_a_worker():
    problem = Problem(lines(TRIG + "check s^2 + c^2 = 1"))
    (answer,) = answers(problem, 60, bounded=lambda compute, timeout: bounded(compute, timeout, apart=True))
    (stated,) = problem.stated.values()
    assert Theorem(stated.statement, answer.theorem.proof).trusts == []


def test_a_term_of_any_depth_is_pickled():
    deep = derived(table.ONES.of(), "x" * 5000)
    assert pickle.loads(pickle.dumps(deep)) == deep


@pytest.mark.parametrize(
    ("rule", "letters", "domain", "trusts"),
    [
        ("f'*g + f(0)*g'", "x", {}, []),
        ("f(0)*g' + g(0)*f'", "ab", {}, []),
        ("3*(f'*g + f*g')", "ab", {"modulo": 2}, []),
        ("q*(f'*g + f*g')", "ab", {"assume": "q^2 = q"}, []),
        ("f'*g + f(0)*g + f(0)*g'", "x", {}, ["geometric"]),
    ],
)
def test_the_laws_of_a_product(rule, letters, domain, trusts):
    verdict = lawful(rule, letters, **domain)
    assert (verdict.status, verdict.trusts) == ("proved", trusts)


def test_the_laws_of_a_report_stand_only_if_the_kernel_agrees():
    honest = laws(cauchy, "ab")
    report, theorem = confirmed(honest)
    assert (report.proved, len(theorem.statement.claims)) == (("associative", "bilinear"), 3)
    for rule, letters in (("f'*g + f(0)*g'", "ab"), ("f'*g", "x")):
        found = laws(rule, letters)
        report, theorem = confirmed(Laws(found.product, found.alphabet, ("bilinear", "commutative"), {}))
        assert (report.status, theorem) == ("unknown", None)


def test_a_condition_has_its_claim_as_a_theorem_where_it_holds():
    condition = when_commutative(Series.from_terms("ab", {"ab": Symbol("p") ** 2, "ba": 4}))
    (theorem,) = condition.theorems
    assert (theorem.statement.domain.equations, condition.trusts) == (condition.basis, [])
    (theorem,) = when_lawful("q*(f'*g + f*g')").theorems
    assert (theorem.statement.domain.lines(), theorem.trusts) == (["assume q^2 - q = 0"], [])


@pytest.mark.parametrize("budget", [0, 1e5])
def test_a_condition_that_is_not_enough_is_no_answer(monkeypatch, budget):
    f = Series.from_terms("ab", {"ab": Symbol("p"), "ba": 4})
    monkeypatch.setattr("bisim.conditions.questions._LEAST_PROOF", budget)
    monkeypatch.setattr("bisim.conditions.questions._PROOF_SHARE", 0)
    assert when_commutative(f).trusts == ([] if budget else ["variety"])

    def wrong(*_):
        yield 0
        return [Polynomial.variable("p") - 5]

    monkeypatch.setattr("bisim.conditions.questions._conditions", wrong)
    assert when_commutative(f).status == "unknown"


def test_each_identity_and_recurrence_has_a_theorem():
    s, c = Automaton(shuffle, {"s": 0, "c": 1}, {"x": {"s": "c", "c": "-s"}})
    found = identities([s, c], 2)
    assert ([len(t.statement.claims) for t in found.theorems], found.trusts) == ([1], [])
    assert find_recurrence(inverse(sqrt(1 - 4 * X))).trusts == ["holonomic"]


def test_each_result_of_a_file_says_what_it_trusts():
    questions = (
        "check laws | find p where s' = p*c | find identities in s, c up to degree 2 | find recurrence for s"
    )
    found = results(f"{TRIG}parameters p | {questions}")
    assert [result["trusts"] for result in found] == [[], [], [], ["holonomic"]]


def test_a_claim_about_digits_trusts_no_oracle_if_coinduction_proves_it():
    streams = "nat(0) = 0 | nat' = nat + 1 | bin(0) = 0 | bin' = zip(2*bin + 1, 2*bin + 2)"
    (result,) = results(f"product hadamard | {streams} | check bin = nat")
    assert result["trusts"] == []
