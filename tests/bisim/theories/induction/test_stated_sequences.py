"""Claims about sequences are proved as they were written, and their statements say no more than is true."""

import pytest
from command_line import lines, results

from bisim import Recurrences, commutative, equal
from bisim.kernel import Rejected, Theorem
from bisim.language.problem import Problem
from bisim.theories.induction.stated import proof_of
from coalg.runtime.work import finish, within

FIBONACCI = "F(0) = 0 | F(1) = 1 | F(n+2) = F(n+1) + F(n)"


@pytest.mark.parametrize(
    ("problem", "trusts"),
    [
        (f"n | {FIBONACCI} | check F(2*n + 1) = F(n)^2 + F(n+1)^2", []),
        (f"n | {FIBONACCI} | modulo 2 | check sum(F(k), k, 1, n) = F(n-1) + 1", []),
        (f"n | {FIBONACCI} | let g = n^2 | check g(n - 1) + F(n+1) = (n - 1)^2 + F(n) + F(n-1)", []),
        ("n | F(-1) = 1 | F(0) = 0 | F(n+1) - F(n) = F(n-1) | check F(n-1)*F(n+1) = F^2 + (-1)^n", []),
        ("n | modulo 7 | f(1) = 2 | f(n) = 2*f(n-1) + 2^n | check f(n+21) = f(n)", []),
        ("n | check sum(k/factorial(k + 1), k, 1, n) = 1 - 1/factorial(n + 1)", []),
        ("n | parameters q | check sum(q^k, k, 0, n) = (q^(n + 1) - 1)/(q - 1)", ["divisors"]),
        (
            "n | parameters q | g(0) = 1 | (n + q)*g(n+1) = g | check g*risingfactorial(q, n) = 1",
            ["divisors"],
        ),
        ("n | check for all f with (n + 1)*f(n+1) = f(n): f(n)*factorial(n) = f(0)", []),
        ("n | check for all f with f(n) = 2*f(n-1): f(n+3) = 2^n*f(3)", []),
        ("n, m | f(0, 0) = 1 | f(n, m) = 2*f(n-1, m) | 3*f(n, m+1) - f = 0 | check f(m, n)*3^n = 2^m", []),
        ("n, m, l | g(0, 0) = 1 | g(n+1, l) = 2*g | g(n, l+1) = (l + 1)*g | check solvable", []),
        (
            "n, m | a(0) = 1 | a(m+1) = 2*a(m) | f(0, 0) = 1 | f(n+1, m) = f + a | f(n, m+1) = f + n*a | "
            "check f = 1 + n*2^m",
            [],
        ),
        ("n | b(0) = 2 | b(n+1) = b^2 | check b = 2^(2^n)", ["induction"]),
    ],
)
def test_what_a_proof_trusts(problem, trusts):
    (result,) = results(f"sequences {problem}")
    assert (result["status"], result.get("trusts")) == ("proved", trusts)


@pytest.mark.parametrize(
    "problem",
    [
        # As a whole series, a late formula is 0 before its start.
        f"{FIBONACCI} | check partial_sums(n + 1 + 0*F(n-1)) = partial_sums(n + 1)",
        # A hypothesis says nothing where its terms do not exist, and its leading coefficient may be 0.
        "check for all f with f(n) = 0*f(n-1): f(n) = 0",
        "check for all f with (n - 3)*f(n+1) = (n - 3)*f(n): f(n) = f(0)",
        "f(0) = 1 | f(4) = 7 | (n - 3)*f(n+1) = (n - 3)*f(n) | check f(n) = 1",
        # The first terms overrule an equation whose sum is empty.
        "f(0) = 1 | f(n) = sum(f(k), k, 0, n - 1) | check f(n) = 0",
        "check sum(k, k, 3, n) = n*(n + 1)/2 - 3",
        "modulo 5 | check 2^(n + 5) = 2^n",
    ],
)
def test_no_proof_of_a_false_claim_is_accepted(problem):
    """The search for a counterexample is left out."""
    (stated,) = Problem(lines(f"sequences n | {problem}")).stated.values()
    if proof := finish(within(proof_of(stated.statement), 1e5)):
        with pytest.raises(Rejected):
            Theorem(stated.statement, proof)


def test_python_sequences_are_stated_by_their_recurrences():
    system = Recurrences("n", "C(0) = 1; (n + 2)*C(n+1) = (4*n + 2)*C(n); a(1) = 1; a(n) = 2*a(n-1) + 1")
    assert equal(system["C"], system["binomial(2*n, n)/(n + 1)"]).trusts == []
    assert equal(system["a/(n + 1)"], system["(2^n - 1)/(n + 1)"]).trusts == []
    grid = Recurrences("n, m", [])
    assert commutative(grid["n/(m + 1)"]).trusts == []
    assert commutative(grid["floor(n/2)/(m + 1)"]).status == "proved"
