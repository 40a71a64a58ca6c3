"""What the statements of a problem file mean, and which are refused."""

import pytest
from command_line import SQUARES, TRIG, refusal, results, run, shown

FIBONACCI = "sequences n | F(0) = 0 | F(1) = 1 | F(n+2) = F(n+1) + F(n) | "
FACTORIALS = "sequences n, m | f(0, 0) = 1 | f(n+1, m) = (n + 1)*f(n, m) | f(n, m+1) = (m + 1)*f | "
INCONSISTENT = "sequences n, m | f(0, 0) = 1 | f(n+1, m) = f + 1 | f(n, m+1) = 2f | "
BINOMIAL = "variables x, y | f(0, 0) = 1 | d_x f = f*(1 + y) | d_y f = f*x | "
UNSOLVABLE = "variables x, y | f(0, 0) = 1 | d_x f = f*y | d_y f = f | "
WORDS = "alphabet a, b | "


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (TRIG + "show 2s*c up to 3", "0 2 0 -8"),
        (TRIG + "show 1/2s + 0.25 up to 1", "1/4 1/2"),
        (TRIG + "show -c^2 up to 2", "-1 0 2"),
        (TRIG + "show s'^2 up to 2", "1 0 -2"),
        (TRIG + "show d_x s^2 up to 2", "1 0 -2"),
        (TRIG + "show (s^2)' up to 2", "0 2 0"),
        (TRIG + "show 2^3^2 up to 1", "512 0"),
        (TRIG + "show c^0 up to 1", "1 0"),
        (TRIG + "let k = 3 | let t = k*s | show t + k up to 1", "3 3"),
        (TRIG + "show hadamard(s, s) up to 3", "0 1 0 1"),
        (TRIG + "show cauchy(s, s) up to 4", "0 0 1 0 -2"),
        ("product hadamard | show 2 up to 2", "2 2 2"),
        ("product cauchy | C(0) = 1 | C' = C^2 | show C up to 5", "1 1 2 5 14 42"),
        ("product shuffle | f(0) = 1 | 2f' = f + 1 | show f up to 2", "1 1 1/2"),
        ("product shuffle | parameters p | f(0) = p | f' = p*f | show f at 2", "p^3"),
        ("show f at 3 | f' = k*f | f(0) = 1 | let k = 2 | product shuffle", "8"),
        ('show star("x" + "xx") up to 5', "1 1 2 3 5 8"),
        (WORDS + 'product shuffle | show "ab" * "a" up to 3', {"a a b": "2", "a b a": "1"}),
        (WORDS + 'show infiltration("a", "a") up to 3', {"a": "1", "a a": "2"}),
        (WORDS + 'show d_a "aab" + 2*r_b "bab" up to 2', {"a b": "1", "b a": "2"}),
        (WORDS + 'product shuffle | product hadamard on a | show "ab" * "ab" up to 4', {"a b b": "2"}),
        (WORDS + "product hadamard on a | product shuffle on b | show 1 up to 1", {"": "1", "a": "1"}),
        ('alphabet send, ack | show "sendack" at "send ack"', "1"),
        ('alphabet 0, 1 | f(0) = 1 | d_0 f = f | d_1 f = 2f | show f at "0110"', "4"),
        (SQUARES + 'show f at "a b"', "9"),
        (SQUARES + 'show f at ""', "2"),
        (FIBONACCI + "show F at 30", "832040"),
        (FIBONACCI + "let G = F(2n) + n | show G up to 4", "0 2 5 11 25"),
        ("sequences n | f(0) = 1 | f(n) = n*f(n-1) | show f at 5", "120"),
        (FACTORIALS + "show f at 4, 3", "144"),
        (FACTORIALS + "show f + n*m at (4, 3)", "156"),
        (BINOMIAL + "show f at 5, 2", "20"),
        (BINOMIAL + "show d_x f(x, y) at 4, 2", "20"),
        ("variables t | f(0) = 1 | f' = t*f | show f up to 6", "1 0 1 0 3 0 15"),
    ],
)
def test_show(problem, expected):
    assert shown(problem) == expected


def test_a_table_is_shown_by_index():
    assert "  (2, 1): 2\n" in run(FACTORIALS + "show f up to 3").out
    assert run(FACTORIALS + "show f - f up to 3").out.endswith("\n  0\n")


@pytest.mark.parametrize(
    ("problem", "claim", "holds"),
    [
        (TRIG, "(s^2)' = 2s*c", True),
        (TRIG, "s^2 = c^2", False),
        (TRIG, "commutative s", True),
        (TRIG, "laws", True),
        (SQUARES, "commutative f", False),
        (SQUARES, "solvable", False),
        (SQUARES.replace("= 2", "= -1"), "commutative f", True),
        (WORDS + "product cauchy | ", "laws", False),
        ("product cauchy | ", "laws", True),
        (WORDS, 'star("a" + "b") = shuffle(star("a"), star("b"))', True),
        (FIBONACCI, "F(2n + 1) = F(n+1)^2 + F^2", True),
        (FIBONACCI, "F = n", False),
        (FACTORIALS, "solvable", True),
        (FACTORIALS, "commutative f", True),
        (FACTORIALS, "laws", True),
        (FACTORIALS, "f(n+1, m+1) = (n + 1)*(m + 1)*f", True),
        (INCONSISTENT, "solvable", False),
        (BINOMIAL, "solvable", True),
        (BINOMIAL, "commutative f", True),
        (BINOMIAL, "laws", True),
        (BINOMIAL, "x*d_x f = (1 + y)*d_y f", True),
        (BINOMIAL, "f = 1 + x", False),
        (UNSOLVABLE, "solvable", False),
        ("parameters q | product rule f'*g + f*g' + q*f'*g' | ", "laws", True),
        ("parameters q | product rule q*f'*g + q*f*g' | ", "laws", False),
    ],
)
def test_check(problem, claim, holds):
    outcome = run(f"{problem}check {claim} | check not {claim}", "--json")
    assert [result["status"] for result in outcome.results] == ["proved" if holds else "refuted"] * 2
    assert outcome.status == 1
    assert run(f"{problem}check {'not ' * (not holds)}{claim}").status == 0


@pytest.mark.parametrize(
    ("problem", "values"),
    [
        (SQUARES.replace("= 2", "= p") + "find p where commutative f", ["-1", "0", "1"]),
        ("product rule p*f'*g + p*f*g' | find p where laws", ["0", "1"]),
        (INCONSISTENT.replace("2f", "p*f") + "find p where solvable", ["1"]),
        ("sequences n | f(0) = 0 | f(n+1) = f + p | find p where f = 3n", ["3"]),
        (BINOMIAL.replace("f*x", "p*f*x") + "find p where solvable", ["1"]),
        (BINOMIAL + "find p where d_y f = (p - 1)*x*f", ["2"]),
    ],
)
def test_find_where(problem, values):
    (result,) = results("parameters p | " + problem)
    assert sorted(point["p"] for point in result["points"]) == values


@pytest.mark.parametrize(
    ("problem", "identity"),
    [
        (
            FIBONACCI + "let G = F(n+1) | let H = F(n+2) | find identities in F, G, H up to degree 1",
            "F + G - H",
        ),
        ("variables t | f(0) = 0 | f' = 2t | find identities in t, f up to degree 2", "t^2 - f"),
    ],
)
def test_find_identities(problem, identity):
    assert results(problem)[0]["polynomials"] == [identity]


@pytest.mark.parametrize(
    ("problem", "line", "cause"),
    [
        ("sequences n | c(0) = 1 | (n - 2)*c(n+1) = (4n + 2)*c", 3, "c(3)"),
        ("variables x | f(0) = 1 | x*f' = f", 3, "no power series"),
        ("variables x, y | f(0, 0) = 1 | d_x f = d_y f", 3, "two derivatives"),
        (WORDS + "product cauchy | f(0) = 1 | d_a f = f^2 | d_b f = f", 4, "not commutative"),
        ("product rule 2f'*g + 2f*g' | f(0) = 1 | f' = f*f", 3, "not associative"),
        ("product rule 0 | f(0) = 1 | f' = f + 1", 3, "no unit"),
        (INCONSISTENT + "show f at 1, 1", 5, "no solution"),
        (INCONSISTENT + "check f = f", 5, "no solution"),
        (INCONSISTENT + "find identities in f up to degree 1", 5, "no solution"),
        (UNSOLVABLE + "show f up to 2", 5, "no solution"),
        (TRIG + "s(0) = 1", 6, "twice"),
        (TRIG + "s' = 1", 6, "twice"),
        (TRIG + "product hadamard", 6, "twice"),
        (TRIG + "t = s", 6, "let"),
        (TRIG + "let t = s | let t = c", 7, "already"),
        (TRIG + "let t = t + 1", 6, "itself"),
        (TRIG + "let t = u | let u = s", 6, "on line 7"),
        (TRIG + "parameters p, p", 6, "twice"),
        (TRIG + "parameters 2p", 6, "not a name"),
        (TRIG + "parameters", 6, "missing"),
        (TRIG + "show s", 6, "up to"),
        (TRIG + "show s at -1", 6, "whole number"),
        (TRIG + "show s up to 1.5", 6, "whole number"),
        (TRIG + "show s at 1, 2", 6, "after at"),
        (TRIG + "show s/0 at 1", 6, "division by zero"),
        (TRIG + "show s c at 1", 6, "* missing"),
        (TRIG + "show (s at 1", 6, "never closed"),
        (TRIG + "show star(s, c) at 1", 6, "one series"),
        (TRIG + "check", 6, "a claim is"),
        (TRIG + "check not", 6, "a claim is"),
        (TRIG + "check laws s", 6, "a claim is"),
        (TRIG + "check s = c = 1", 6, "more than one ="),
        (TRIG + "check s != c", 6, "check not"),
        (TRIG + "check s ≠ c", 6, "check not"),
        (TRIG + "find identities in s, s up to degree 1", 6, "twice"),
        (TRIG + "find identities in s", 6, "up to degree"),
        (TRIG + "find p", 6, "where"),
        (TRIG + "show __import__(1) at 1", 6, "unknown function"),
        (SQUARES + "show f at 3", 6, "a word in quotes"),
        (SQUARES + 'show f at "ac"', 6, "unknown letter 'c'"),
        (SQUARES + "show f' up to 1", 6, "stream"),
        (SQUARES + "show a up to 1", 6, '"a"'),
        (WORDS + "sequences n", 2, "already"),
        (WORDS + "product shuffle on c", 2, "unknown letter"),
        ('alphabet a, aa | show "aaa" up to 1', 2, "more than one way"),
        (FIBONACCI + "product shuffle", 5, "own product"),
        (FACTORIALS + "show f at 1", 5, "each of n, m"),
    ],
)
def test_refused(problem, line, cause):
    message = refusal(problem)
    assert message.startswith(f"{line}:")
    assert cause in message


def test_an_inconsistent_system_is_refused_with_its_witness_and_earlier_results_are_kept():
    outcome = run(INCONSISTENT + "check not solvable | show f at 1, 1", "--json")
    (result,) = outcome.results
    assert sorted(result["words"]) == [["m", "n"], ["n", "m"]]
    assert sorted(result["values"]) == ["3", "4"]
    assert "(1, 1) = 3" in outcome.err
    assert "(1, 1) = 4" in outcome.err


@pytest.mark.parametrize(
    ("expression", "value"),
    [("u*v", 8), ("v*u", 7), ("(u*v)*w", 31), ("u*(v*w)", 59), ("u*v*w", 31), ("v^3", 26), ("v*(v*v)", 34)],
)
def test_a_lawless_product_is_neither_reordered_nor_regrouped(expression, value):
    """All outputs are 1, so on the first term the rule is the operation (a, b) -> 2a + 3b."""
    series = "".join(f"{f}(0) = 1 | {f}' = {k}{f} | " for f, k in {"u": 1, "v": 2, "w": 5}.items())
    assert shown(f"product rule 2f'*g + 3f*g' | {series}show {expression} at 1") == str(value)


def test_a_lawless_product_is_not_assumed_commutative_in_a_claim():
    results(WORDS + 'product cauchy | check not "a"*"b" = "b"*"a" | check ("a"*"b")*"a" = "a"*("b"*"a")')


NAMES = """E I lambda at on not check show let find where up to in product rule alphabet parameters
laws solvable commutative identities degree star exp shuffle d r r_1 d_1 x f g None pi"""


@pytest.mark.parametrize("name", NAMES.split())
def test_no_name_is_reserved(name):
    problem = """product shuffle | N(0) = 1 | N' = 2*N | let twice = N + N
show N at 3 | show twice - N up to 1
check N' = 2N | check N*N = N^2 | check not 1 = N | check commutative N
find identities in twice, N up to degree 1"""
    at, up_to, *checks, identities = results(problem.replace("N", name))
    assert (at["value"], up_to["terms"]) == ("8", ["1", "2"])
    assert [check["status"] for check in checks] == ["proved", "proved", "refuted", "proved"]
    assert identities["polynomials"] == [f"twice - 2*{name}"]


@pytest.mark.parametrize("name", ["on", "at", "where", "not", "rule", "identities", "lambda", "d", "r_1"])
def test_parameters_letters_and_sequences_have_any_name(name):
    rule = f"parameters {name} | product rule {name}*f'*g + f*g'*{name} on x | find {name} where laws"
    assert sorted(point[name] for point in results(rule)[0]["points"]) == ["0", "1"]
    assert shown(f'alphabet {name} | product shuffle on {name} | show "{name}"^2 at "{name} {name}"') == "2"
    assert shown(f"sequences n | {name}(0) = 1 | {name}(n+1) = 2*{name}(n) | show {name} at 3") == "8"


def test_a_series_called_not_is_never_taken_for_a_negation_or_the_reverse():
    problem = "not(0) = 1 | not' = not | "
    assert "(not)" in refusal(problem + "check not - not = 0")
    results(
        problem + "check (not) - not = 0 | check not (- not) = 0 | check not not = 0 | check not/2 = 0.5*not"
    )
    results(TRIG + "check not -s = s")
