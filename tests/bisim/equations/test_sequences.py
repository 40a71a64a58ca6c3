"""Sequences and power series, against direct evaluation, closed forms and published terms."""

import random
from fractions import Fraction
from math import comb, factorial, prod

import pytest
import random_formulas
from command_line import refusal, results, run, shown

FIBONACCI = "sequences n | F(0) = 0 | F(1) = 1 | F(n+2) = F(n+1) + F(n) | "
CATALAN = "sequences n | C(0) = 1 | (n+2)*C(n+1) = (4*n+2)*C(n) | "
BITS = "sequences n | s(0) = 0 | s(2*n) = s(n) | s(2*n+1) = s(n) + 1 | "
TRITS = "t(0) = 0 | t(3*n) = t(n) | t(3*n+1) = t(n) + 1 | t(3*n+2) = t(n) + 2 | "


def terms(problem):
    return list(map(Fraction, shown(problem).split()))


def refutation(problem):
    """The index, and the values of the two sides."""
    (result,) = results(problem)
    assert result["status"] == "refuted"
    return len(result["words"][0]), *map(Fraction, result["values"])


class Planted:
    """(n − root)·(n + c)·f(n + order) = (n − root)·Σ (aᵢ·n + bᵢ)·f(n + i). The root leaves a term free."""

    def __init__(self, seed):
        chance = random.Random(f"planted{seed}")
        self.order, self.root, self.c = chance.randint(1, 3), chance.randint(50, 90), chance.randint(1, 4)
        self.weights = [(chance.randint(-2, 2), chance.choice((-3, -1, 1, 5))) for _ in range(self.order)]
        self.start = [Fraction(chance.randint(1, 5)) for _ in range(self.order)]
        self.free = self.root + self.order

    def values(self, jump=0):
        found = list(self.start)
        for n in range(self.root + 10):
            total = sum((a * n + b) * found[n + i] for i, (a, b) in enumerate(self.weights))
            found.append(total / (n + self.c) + jump * (n == self.root))
        return found

    def text(self, name, factor):
        right = " + ".join(f"({a}*n + ({b}))*{name}(n+{i})" for i, (a, b) in enumerate(self.weights))
        step = f"{factor}*(n + {self.c})*{name}(n+{self.order}) = {factor}*({right})"
        return "".join(f"{name}({n}) = {x} | " for n, x in enumerate(self.start)) + step + " | "

    def problem(self, jump):
        """The sequence g has the same equation without the root."""
        both = f"sequences n | {self.text('f', f'(n - {self.root})')}{self.text('g', 1)}"
        return both if jump is None else f"{both}f({self.free}) = {self.values(jump)[self.free]} | "


@pytest.mark.parametrize("seed", range(6))
def test_a_late_root_of_the_leading_coefficient(seed):
    planted = Planted(seed)
    plain, jumped, k = planted.values(), planted.values(1), planted.free
    assert terms(planted.problem(1) + f"show f up to {len(jumped) - 1}") == jumped
    assert refutation(planted.problem(1) + "check not f(n) = g(n)") == (k, jumped[k], plain[k])
    results(planted.problem(0) + "check f(n) = g(n)")
    cause = refusal(planted.problem(None) + "check f(n) = g(n)")
    assert cause.startswith(f"{planted.order + 2}:") and f"n = {planted.root}" in cause and f"f({k})" in cause


@pytest.mark.parametrize("seed", range(4))
def test_a_near_miss_that_first_differs_late(seed):
    planted = Planted(seed)
    g, k = planted.values(), planted.root
    problem = f"sequences n | {planted.text('g', 1)}check not sum(g(j) + binomial(j, {k}), j, 0, n) = "
    total = sum(g[: k + 1])
    assert refutation(problem + "sum(g(j), j, 0, n)") == (k, total + 1, total)


@pytest.mark.parametrize("seed", range(4))
def test_a_found_recurrence_holds_for_the_terms_and_reads_back(seed):
    planted = Planted(seed)
    g, defined = planted.values(), f"sequences n | {planted.text('g', 1)}"
    formula, u = [
        ("sum(g(k), k, 0, n)", lambda n: sum(g[: n + 1])),
        ("g(2*n + 1) + 2^n", lambda n: g[2 * n + 1] + 2**n),
        ("g(n)*binomial(2*n, n)", lambda n: g[n] * comb(2 * n, n)),
        ("sum(binomial(n, k)*g(k), k, 0, n)", lambda n: sum(comb(n, k) * g[k] for k in range(n + 1))),
    ][seed]
    (found,) = results(f"{defined}find recurrence for {formula}")
    again = " | ".join(("sequences n", *found["equations"], "show u up to 25"))
    assert terms(again) == list(map(u, range(26)))


def test_the_recurrence_of_a_late_sequence_invents_no_terms():
    (found,) = results("sequences n | a(5) = 1 | a(n+1) = 2*a(n) | find recurrence for a")
    assert found["initial"] == {"5": "1"}
    assert shown(" | ".join(("sequences n", *found["equations"], "show a up to 8"))) == "1 2 4 8"


@pytest.mark.parametrize("seed", range(2))
def test_random_formulas_against_their_definitions(seed):
    assert random_formulas.tried(seed)["proved"]


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (CATALAN + "show C up to 30", lambda n: comb(2 * n, n) // (n + 1)),
        (BITS + "show s up to 30", int.bit_count),
        (BITS + "show sum(s(k), k, 0, n) up to 30", lambda n: sum(k.bit_count() for k in range(n + 1))),
        ("sequences n | show prod(2*k - 1, k, 1, n) up to 30", lambda n: prod(range(1, 2 * n, 2))),
        ("sequences n | show sum(k, k, 5, n) up to 30", lambda n: sum(range(5, n + 1))),
        ("variables x | show revert(x*exp(x)) up to 30", lambda n: n and (-n) ** (n - 1)),
        (
            "variables x | J(0) = 1 | x*J'' + J' + x*J = 0 | show J up to 30",
            lambda n: (1 - n % 2) * comb(n, n // 2) * Fraction(-1, 4) ** (n // 2),
        ),
        (
            "variables x | f(0) = 0 | (1 + x)*f' = 1 | show f up to 30",
            lambda n: n and (-1) ** (n - 1) * factorial(n - 1),
        ),
        ('product cauchy | t = 1 + "x"*t^3 | show t up to 30', lambda n: comb(3 * n, n) // (2 * n + 1)),
        (
            'product cauchy | show revert("x" - "x"^3) up to 30',
            lambda n: n % 2 * comb(3 * (n // 2), n // 2) // max(n, 1),
        ),
    ],
)
def test_terms_agree_with_a_closed_form(problem, expected):
    assert terms(problem) == list(map(expected, range(31)))


@pytest.mark.parametrize(
    ("problem", "published"),
    [
        (  # Somos-4
            "sequences n | a(0) = 1 | a(1) = 1 | a(2) = 1 | a(3) = 1 | "
            "a(n+4)*a(n) = a(n+3)*a(n+1) + a(n+2)^2 | show a up to 11",
            "1 1 1 1 2 3 7 23 59 314 1529 8209",
        ),
        (  # Bell
            "sequences n | B(0) = 1 | B(n+1) = sum(binomial(n, k)*B(k), k, 0, n) | show B up to 8",
            "1 1 2 5 15 52 203 877 4140",
        ),
        (  # Stern
            "sequences n | s(0) = 0 | s(1) = 1 | s(2*n) = s(n) | s(2*n+1) = s(n) + s(n+1) | show s up to 11",
            "0 1 1 2 1 3 2 3 1 4 3 5",
        ),
        ('product cauchy | m = 1 + "x"*m + "x"^2*m^2 | show m up to 8', "1 1 2 4 9 21 51 127 323"),  # Motzkin
    ],
)
def test_published_terms(problem, published):
    assert shown(problem) == published


@pytest.mark.parametrize(
    "problem",
    [
        "sequences n | check sum(k^3, k, 1, n) = sum(k, k, 1, n)^2",
        "sequences n | check sum(binomial(n, k)^2, k, 0, n) = binomial(2*n, n)",
        "sequences n | check sum(binomial(n, k)/(k + 1), k, 0, n) = (2^(n+1) - 1)/(n + 1)",
        FIBONACCI + "check sum(binomial(n, k)*F(k), k, 0, n) = F(2*n)",
        CATALAN + "check C(n+1) = sum(C(k)*C(n - k), k, 0, n)",
        CATALAN + "check shuffle(factorial(n), factorial(n)) = (n + 1)*factorial(n)",
        CATALAN + "check cauchy((n + 1)*C(n), binomial(2*n, n)) = 4^n",
        BITS + "check sum(s(k), k, 0, 2*n + 1) = 2*sum(s(k), k, 0, n) + n + 1",
        "sequences n | " + TRITS + "check t(9*n + 5) = t(n) + 3",
        "variables x | f(0) = 0 | f'(0) = 1 | f'' = -f | check f = sin(x)",
        'product cauchy | c = 1 + "x"*c^2 | check revert("x" - "x"^2) = "x"*c',
        # A range that starts out empty, or a term before the first, counts as 0.
        "sequences n | check sum((-1)^k, k, 0, 2*n - 3) = 0",
        "sequences n | check sum(2^k, k, 0, n - 2) = (2^n + 0^n)/2 - 1",
        # A convolution with the step 3 is a zip of three streams.
        "sequences n | a(0) = 1 | a(1) = 1 | a(2) = 1 | a(n+3) = a(n+2) + (n+1)*(n+2)*a(n) | "
        "check a(n) = n!*sum(1/((n - 3*k)!*k!*3^k), k, 0, floor(n/3))",
        # A late sequence limits the claim even where it cancels.
        "sequences n | a(3) = 1 | a(n+1) = a(n) | check a - a + 0^n = 0",
        # Power series compose as functions do.
        "variables x | check compose(log(1 + x), exp(x) - 1) = x",
        "variables x | check revert(tan(2*x)) = atan(x)/2",
        FIBONACCI + "parameters p | assume p^2 = p + 1 | check F(n) = (p^n - (1 - p)^n)/(2*p - 1)",
    ],
)
def test_true_claims_are_proved(problem):
    assert [result["status"] for result in results(problem)] == ["proved"]


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        ("sequences n | check not sum(binomial(n, k), k, 0, 60) = 2^n", (61, 2**61 - 1, 2**61)),
        ("sequences n | check not sum(1, k, n, 100) = 101 - n", (102, 0, -1)),
        ("sequences n | check not sum(floor(k/70), k, 0, n) = 0", (70, 1, 0)),
        ("sequences n | check not sum(1, k, 0, 2*n - 3) = 2*n - 2", (0, 0, -2)),
        (BITS + "check not s(n + 1024) = s(n) + 1", (1024, 1, 2)),
        ("variables x | check not sin(x)^2 + cos(x)^2 + x^55 = 1", (55, factorial(55), 0)),
        (
            'product cauchy | c = 1 + "x"*c^2 | check not c - "x"*c^2 = 1 + "x"^60',
            (60, 0, 1),
        ),
    ],
)
def test_false_claims_are_refuted_at_their_first_difference(problem, expected):
    assert refutation(problem) == expected


def test_a_rounded_quotient_is_no_division_modulo_a_prime():
    assert terms("sequences n | modulo 2 | show floor(n/2) up to 9") == [n // 2 % 2 for n in range(10)]


def test_a_fixed_point_under_the_shuffle():
    problem = 'product shuffle | t = 1 + "x"*t | '
    assert terms(problem + "show t' up to 9") == list(map(factorial, range(1, 11)))
    assert refutation(problem + 'check not t = inverse(1 - "x") + "x"^9') == (
        9,
        factorial(9),
        2 * factorial(9),
    )


def test_digits_in_two_bases_end_without_a_fault():
    outcome = run(BITS + TRITS + "check s(2*n) + t(3*n) = s + t", "--json", "--timeout", "0.5")
    assert not outcome.err and outcome.results[0]["status"] != "refuted"


def test_a_singular_point_that_depends_on_a_parameter_is_a_proviso():
    """Where p is a positive whole number, x^p is a solution too."""
    (result,) = results("variables x | parameters p | f(0) = 0 | x*f' = p*f | check f = 0")
    assert result["provided"]


@pytest.mark.parametrize(
    ("problem", "line", "cause"),
    [
        ("sequences n | check 1/(n - 90) = 1/(n - 90) + 0*n", 2, "n = 90"),
        ("sequences n | f(0) = 1 | f(n+1) = f(n)/(n - 70) | show f at 2", 3, "n = 70"),
        ("sequences n | f(0) = 70 | f(n+1)*f(n) = f(n)*(f(n) - 1) | check f = 70 - n", 3, "f(71)"),
        ("sequences n | f(0) = 1 | f(n+1) = 2*f(n) | f(70) = 3 | show f at 1", 3, "f(70)"),
        ("sequences n | f(0) = 1 | f(n+2) = f(n) | show f at 1", 2, "f(1)"),
        ("sequences n | f(0) = 1 | f(n) = sum(f(k), k, 0, n) | check f = 1", 3, "f(1) needs f(1)"),
        ("sequences n | a(5) = 1 | a(n+1) = a(n) | check sum(a(k), k, 0, n) = 1", 4, "the index 5"),
        (BITS + "s(4*n + 201) = 0 | show s at 1", 5, "s(201)"),
        ("sequences n | f(0) = 1 | f(1) = 1 | f(2*n) = f(n) | show f at 1", 4, "f(3)"),
        ("variables x | f(0) = 0 | x*f' = 60*f | check f = 0", 3, "derivative 60"),
        ("variables x | f(0) = 1 | x*f' = f | check f = 0", 3, "no power series"),
        ("variables x | check x/x^2 = 1", 2, "pole"),
        ("product cauchy | c = c^2 | check c = 0", 2, "term 0"),
        ('product cauchy | show revert("x"^2) up to 3', 2, "term 1"),
    ],
)
def test_refusals_name_the_index_and_the_line(problem, line, cause):
    message = refusal(problem)
    assert message.startswith(f"{line}:") and cause in message


def test_a_singular_equation_cannot_divide_by_a_parameter():
    assert "cannot divide" in refusal("variables x | parameters p | f(0) = 0 | x*f' = (p/p)*f | check f = 0")
