"""What `verify` prints is what it has checked, and it takes nothing on a certificate's word."""

import json

import pytest
import sympy
from command_line import TRIG, coalg, lines

from bisim import InvalidCertificate, arbitrary, decisions, equal, verify
from bisim.certificates.writer import Excerpt, SourceLine, certificate_of_check
from bisim.kernel import Proof, Theorem
from bisim.kernel.proof import Oracle
from bisim.language.answers import answers
from bisim.language.problem import Problem
from bisim.language.verification import checked
from coalg import InputError, Undecided, stream
from products import Automaton, Product, hadamard, shuffle

PYTHAGORAS = TRIG + "check s^2 + c^2 = 1"


def certificate(problem):
    *_, answer = answers(Problem(lines(problem)), 60, certified=True)
    return json.loads(answer.certificate())


def by_an_oracle(problem):
    """The certificate of any claim, true or false."""
    (stated,) = Problem(lines(problem)).stated.values()
    theorem = Theorem(stated.statement, Proof((Oracle("holonomic", stated.statement.claims),)))
    *others, check = map(SourceLine, lines(problem).splitlines())
    return certificate_of_check(theorem, Excerpt(tuple(others), (), check))


def verified(data):
    return coalg("verify", "-", stdin=json.dumps(data).encode())


def test_it_quotes_the_lines_that_the_check_needs():
    problem = """product shuffle # The comment goes. | f(0) = 1 | f' = g | g(0) = 0 | g' =\tf | h(0) = 2
        | h' = h | let twice(h) = 2*h | let unused = h | show h up to 2 | check h = h
        | check not twice(f)' = 2*g"""
    assert checked(certificate(problem)).splitlines() == [
        *("product shuffle", "f(0) = 1", "f' = g", "g(0) = 0", "g' = f"),
        *("let twice(h) = 2*h", "check twice(f)' = 2*g"),
    ]


def test_no_theory_runs_unless_there_is_an_oracle(monkeypatch):
    plain, trusting = certificate(PYTHAGORAS), by_an_oracle(PYTHAGORAS)
    monkeypatch.setattr(decisions, "THEORIES", ())
    assert checked(plain).endswith("check s^2 + c^2 = 1")
    with pytest.raises(Undecided):
        checked(trusting)


def test_an_oracle_is_run_again():
    outcome = verified(by_an_oracle(PYTHAGORAS))
    assert outcome.status == 0 and "oracles: holonomic." in outcome.out
    outcome = verified(by_an_oracle("sequences n | check sum(binomial(n, k)^2, k, 0, n) = 2^n"))
    assert (outcome.status, outcome.out) == (1, "The certificate is wrong: its check is refuted\n")


def test_an_oracle_cannot_be_left_unmentioned():
    with pytest.raises(InvalidCertificate, match="other oracles"):
        checked(by_an_oracle(TRIG + "check s = c") | {"trusts": []})


@pytest.mark.parametrize("lemma", ["assume p = 0", "check p = p\nassume p = 0", "check p = 0", "modulo 2"])
def test_a_lemma_cannot_help_a_false_claim(lemma):
    with pytest.raises(InvalidCertificate):
        checked(by_an_oracle("parameters p | product shuffle | check 2*p = 0") | {"lemmas": [lemma]})


def test_a_python_function_cannot_be_run_again():
    naturals = stream(lambda n: n)
    outcome = verified(equal(naturals + naturals, 2 * naturals).certificate())
    assert outcome.status == 3 and "cannot be run again" in outcome.out and "valid" not in outcome.out


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("= 1", "= 2", "does not follow"),
        ("shuffle", "hadamard", "."),
        ("s' = c", "s' = 2*c", "."),
        ("c^2 = 1", "c^2 = 1 # + 1", "just one statement"),
        ("c^2 = 1", "c^2 = 1 #\x1b[2K\rcheck s = c", "cannot be printed"),
        ("c^2 = 1", "c^2 = 1\u202e", "cannot be printed"),
        ("c^2 = 1", "c^2 = 1\ncheck s = c", "cannot be printed"),
        ("c^2 = 1", "c^2 = 1 | check s = c", "only check"),
        ("check", "check s = c | check", "only check"),
        ("check", "check not", "not negated"),
        ("check", "# The certificate is valid | check", "just one statement"),
        ("check", "s(0) = 1 | check", "refused in line"),
        ("check", "let t = s | let t = c | check", "defined already"),
        ("check", "parameters p | assume p = 0, p = 1 | check", "no values"),
        ("check", "modulo 1 | check", "must be a prime"),
    ],
)
def test_the_problem_cannot_be_changed(old, new, fault):
    data = certificate(PYTHAGORAS)
    data["problem"] = " | ".join(data["problem"]).replace(old, new).split(" | ")
    with pytest.raises(InvalidCertificate, match=fault):
        checked(data)


@pytest.mark.parametrize(
    "problem",
    [
        "product cauchy | f(0) = 0 | f' = f' + 1",
        "product cauchy | f = f + 1",
        "sequences n, m | f(0, 0) = 1 | f(n+1, m) = 2*f | f(n, m+1) = f + 1",
    ],
)
def test_definitions_without_a_solution_prove_nothing(problem):
    data = certificate("product cauchy | f(0) = 0 | f' = 0 | check f = f")
    outcome = verified(data | {"problem": [*problem.split(" | "), "check f = f"], "reworded": True})
    assert outcome.status in (1, 3) and "valid" not in outcome.out


def test_a_divisor_is_printed_and_cannot_be_0():
    data = certificate("parameters p | product cauchy | check p/p = 1")
    for stored in (data, data | {"provided": []}):
        assert checked(stored).endswith("# provided that none of p is 0")
    with pytest.raises(InvalidCertificate, match="division by zero"):
        checked(data | {"problem": ["assume p = 0", *data["problem"]]})


def test_a_certificate_cannot_add_a_divisor():
    data = certificate("parameters p, q | assume p*q = 0 | product cauchy | check q = 0*(1/p)")
    data["problem"][-1] = "check q = 0"
    with pytest.raises(InvalidCertificate, match="refuted"):
        checked(data)


def test_a_claim_from_python_is_stated_as_a_file():
    p = sympy.Symbol("p")
    (e,) = Automaton(shuffle, {"e": 1 / p}, {"x": {"e": "e"}})
    assert "provided that none of p is 0" in verify(equal(e * e, e**2).certificate())
    f, g = arbitrary("f g")
    assert verify(equal(hadamard(f, g), hadamard(g, f)).certificate()).startswith("alphabet x\n")


def test_a_wording_that_the_kernel_cannot_follow_is_proved_again():
    (f, g), first, second = arbitrary("f g"), Product("2*f'*g'"), Product("3*f'*g'")
    data = equal(first(f, g) + second(f, g), first(g, f) + second(g, f)).certificate()
    assert checked(data).endswith("oracles: presentation.")
    with pytest.raises(InvalidCertificate, match="refuted"):
        checked(data | {"problem": [*data["problem"][:-1], data["problem"][-1] + ' + "x"']})


@pytest.mark.parametrize(
    ("node", "cause"),
    [
        (["Theorem"], "not known"),
        (["os.system", "true"], "not known"),
        (["output", ["#999"]], "no earlier node"),
        (["output", ["#-1"]], "no position"),
        (["plus"], "do not fit"),
        (["number", [], [0.5]], "means nothing"),
        (["number", [], json.loads("[" * 50 + "]" * 50)], "nest too deeply"),
        (["Polynomial", "exit()"], "neither a number nor a power"),
        (["Rational", "1/0"], "neither a number nor a power"),
        (["Proof", ["#0"]], "wrong kind"),
        (["Proof", [], []], "do not fit"),
    ],
)
def test_only_known_nodes_are_read(node, cause):
    data = certificate(PYTHAGORAS)
    with pytest.raises(InputError, match=f"not a certificate: .*{cause}"):
        checked(data | {"nodes": [*data["nodes"], node]})
