"""What the kernel imports, theories that lie to it, and real proofs with one thing changed."""

import ast
import sys

import pytest
from attrs import evolve
from mutants import mutated, theorems_of
from places import ROOT

from bisim.claims.finding import Finding
from bisim.claims.theory import consult
from bisim.kernel import Proof, Theorem, checker, coinduction
from bisim.kernel.proof import Coinduction, Deduction, Instance, Member, NormalForm, Oracle
from bisim.language.problem import Problem
from coalg.terms import number

FILES = sorted((ROOT / "bisim" / "kernel").glob("*.py"))
ALGEBRA = ("alphabet", "domain", "ideals", "linear.representation", "polynomials", "scalars", "terms")
PLUMBING = ("caching", "errors", "runtime.work")


def test_it_imports_only_terms_and_algebra():
    nodes = [node for path in FILES for node in ast.walk(ast.parse(path.read_bytes()))]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    allowed = ("bisim.kernel", "attrs", "flint", *sys.stdlib_module_names)
    allowed += tuple(f"coalg.{name}" for name in (*ALGEBRA, *PLUMBING))
    assert not [m for m in modules if not any(m == name or m.startswith(f"{name}.") for name in allowed)]


def test_it_stays_short():
    lines = [line for path in FILES for line in path.read_bytes().splitlines() if line.strip()]
    assert len(lines) <= 2300


POWERS = "alphabet x\nproduct hadamard\ns(0) = 1\ns' = 2*s\nt(0) = 1\nt' = {}*t\ncheck s = t"


def claim_with(rate):
    problem = Problem(POWERS.format(rate))
    return problem.claim(problem.questions[0])


def saying(answer):
    def work(claim):
        yield 0
        return answer(claim)

    return work


def by_coinduction(claim):
    (law,), form = claim.statement.claims, NormalForm(claim.statement.definitions)
    return Proof((Coinduction((Member(law, (((number(2), Instance(law)),),)),), form),))


def by_itself(claim):
    (law,) = claim.statement.claims
    return Proof((Deduction(law, NormalForm(), ((number(1), Instance(law)),)),))


def of_another_rate(_):
    other = claim_with(2)
    return Theorem(other.statement, by_coinduction(other))


LIES = {
    "says so": lambda claim: Finding("proved", claim.kind, theorem=of_another_rate(claim)),
    "has no lemma": lambda claim: Proof(()),
    "cites the claim": by_itself,
    "has the proof for another rate": by_coinduction,
    "has the theorem for another rate": of_another_rate,
    "has a theorem without the claim": lambda claim: Theorem(evolve(claim.statement, claims=()), Proof(())),
    "invents an oracle": lambda claim: Proof((Oracle("hunch", claim.statement.claims),)),
}


@pytest.mark.parametrize("lie", LIES)
def test_a_theory_that_lies_proves_nothing(lie):
    finding = consult([saying(LIES[lie])], claim_with(3))
    assert (finding.status, finding.theorem) == ("unknown", None)
    assert "the kernel rejects it" in finding.reason


def test_no_finding_is_proved_without_a_theorem():
    with pytest.raises(TypeError, match="has a theorem"):
        Finding("proved", "equal")


def test_an_honest_theory_has_its_turn_after_a_liar():
    finding = consult([saying(LIES["says so"]), saying(by_coinduction)], claim_with(2))
    assert (finding.status, finding.theorem.trusts) == ("proved", [])


def test_a_lie_that_an_oracle_tells_is_named():
    liar = saying(lambda claim: Proof((Oracle("digits", claim.statement.claims),)))
    assert consult([liar], claim_with(3)).theorem.trusts == ["digits"]


STREAMS = """alphabet x
product cauchy
weave(f, g)(0) = f(0)
weave(f, g)' = weave(g, f')
C(0) = 1
C' = C*C
check for all f: weave(even(f), odd(f)) = f
check for all f, g: even(weave(f, g)) = f
check for all f: f = f(0) + "x"*f'
check for all f with f(0) != 0: f*inverse(f) = 1
check for all f with f(0) = 1, f' = 2*f: f = 1/(1 - 2*"x")
check C = 1 + "x"*C^2
"""
WORDS = """alphabet a, b
f(0) = 1
g(0) = 2
d_a f = 2*f + g
d_b f = f
d_a g = g
d_b g = g
check d_a g = d_b g
check d_a f = r_a f
check commutative f
"""
RESIDUES = "alphabet x\nproduct hadamard\nmodulo 3\nf(0) = 0\nf' = f + 1\ncheck f^3 = f\ncheck f''' = f"
ROOTS = "alphabet x\nparameters p\nassume p^2 = 4\nf(0) = 1\nf' = p*f\ncheck f'' = 4*f"
SEQUENCES = """sequences n
F(0) = 0
F(1) = 1
F(n+2) = F(n+1) + F(n)
check F(n+3) = 2*F(n+1) + F(n)
check sum(F(k), k, 0, n) = F(n+2) - 1
"""


@pytest.fixture(scope="module")
def theorems():
    texts = (STREAMS, WORDS, RESIDUES, ROOTS, SEQUENCES)
    found = [theorem for text in texts for theorem in theorems_of(text)]
    assert len(found) == sum(text.count("check") for text in texts)
    return found


def test_a_mutant_that_is_accepted_is_true(theorems):
    counts, false = mutated(theorems, 150)
    assert not false
    assert counts["evaluated"] > counts["accepted"] / 2 > counts["mutants"] / 50


def test_the_mutants_find_a_kernel_that_forgets_the_outputs(theorems, monkeypatch):
    def forgetful(condition, fault):
        checker.require(condition or "different outputs" in fault, fault)

    monkeypatch.setattr(coinduction, "require", forgetful)
    assert mutated(theorems[:2], 150)[1]
