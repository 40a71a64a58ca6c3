"""Damaged files get an answer or a refusal, never a traceback. COALG_FUZZ=100 runs 100 times as many."""

import os
import random
import re

import pytest
from command_line import coalg, run
from places import STORED

SEEDS = range(int(os.environ.get("COALG_FUZZ", "1")))
PROBLEMS = [path.read_text(encoding="utf-8") for path in sorted(STORED.glob("*.coalg"))]
CERTIFICATES = [path.read_text(encoding="utf-8") for path in sorted(STORED.glob("certificates/*.json"))]

TOKEN = re.compile(r"\w+|\S|\n| ")
ODD = r"""( ) { } , " "" ' ^ ** / - = := # 0 1 -1 0.5 1/0 1000001 99999999999999999999 ε δ_a ∂ ² ⁻¹
′ “ \ \frac \alpha $ d_ r_a d_x x n not at on let where laws solvable commutative rule star exp log
sqrt inverse ٣ ½ ﬁ İ"""
WORDS = [*ODD.split(), "\n", "\t", "\0", "\x1b", "\u0301"]


def damaged(text, rng):
    tokens = TOKEN.findall(text)
    for _ in range(rng.choice((1, 1, 2, 4))):
        k, word = rng.randrange(len(tokens)), rng.choice(WORDS if rng.random() < 0.5 else tokens)
        tokens[k] = rng.choice(("", word, word + tokens[k], f" {word} {tokens[k]}"))
    return "".join(tokens)


def spliced(text, rng):
    rows = text.splitlines()
    for _ in range(rng.randint(1, 2)):
        k = rng.randrange(len(rows))
        rows[k : k + rng.randint(0, 1)] = [rng.choice(rng.choice(PROBLEMS).splitlines())]
    return "\n".join(rows)


def garbled(text, rng):
    data = bytearray(text.encode(rng.choice(("utf-8", "utf-16", "utf-16-be"))))
    data[(k := rng.randrange(len(data))) : k + rng.randint(0, 2)] = rng.randbytes(rng.randint(0, 2))
    return bytes(data)


def assert_orderly(data):
    outcome = run(data, "--json", "--timeout", "0.5")
    if outcome.status == 2:
        assert re.match(r"<stdin>:\d+:\d+: .*\n.*\n *\^\n$", outcome.err), (data, outcome.err)
    else:
        assert outcome.err == "" or outcome.err.endswith("has no show, check or find\n"), data
        assert all("line" in result for result in outcome.results), data
        assert "internal error" not in outcome.out, data
    return outcome.status


@pytest.mark.parametrize("seed", SEEDS)
def test_damaged_problems(seed):
    rng, statuses = random.Random(seed), set()
    for damage in [damaged] * 120 + [spliced] * 25 + [garbled] * 25:
        text = damage(rng.choice(PROBLEMS), rng)
        statuses.add(assert_orderly(text if isinstance(text, bytes) else text.encode()))
    assert {0, 2} <= statuses


HEADS = [
    *(
        f"{alphabet}product {product}\nf(0) = 1\ng(0) = {output}\nd_x f = f + g\nd_x g = {step}\n{more}"
        for alphabet, more in (("", ""), ("alphabet x, y\n", "d_y f = g\nd_y g = 0\n"))
        for product, output, step in (
            ("shuffle", "0", "f^2"),
            ("hadamard", "p", "f*g"),
            ("cauchy", "0", "1"),
            ("rule f*g", "2", "g^2"),
            ("rule f'*g + p*f*g'", "0", "f"),
            ("rule f'*f + g(0)", "0", "f"),
        )
    ),
    "sequences x\nf(0) = 1\nf(1) = p\nf(x+2) = f + g\ng(0) = 0\ng(x+1) = x*f\n",
    "sequences x, y\nf(0, 0) = 1\nf(x+1, y) = 2f\nf(x, y+1) = p*f\nlet g = x + y\n",
    "variables x, y\nf(0, 0) = 1\nd_x f = f*y\nd_y f = f*x\nlet g = x*f\n",
]
FORMS = """(E + E); (E - E); E*E; E/2; (E)^2; (E)^0; d_x (E); r_x (E); -(E); star(E); exp(E); log(E); sqrt(E);
inverse(E); reverse(E); hadamard(E, E); shuffle(E, E); infiltration(E, E); cauchy(E, E)"""
QUESTIONS = """show E up to 2; show E at "x x"; check E = E; check commutative E; check laws; check solvable;
find p where E = E; find p where commutative E; find p where laws; find identities in E, E up to degree 2"""


def filled(forms, rng, depth):
    def expression(_):
        leaves = ("f", "f", "g", "g", '"x"', '""', "0", "2", "p")
        return filled(FORMS, rng, depth - 1) if depth and rng.random() < 0.6 else rng.choice(leaves)

    return re.sub("E", expression, rng.choice(forms.split(";")).strip())


@pytest.mark.parametrize("seed", SEEDS)
def test_well_formed_questions_that_nobody_would_ask(seed):
    rng = random.Random(seed)
    problems = (f"parameters p\n{rng.choice(HEADS)}{filled(QUESTIONS, rng, 2)}" for _ in range(30))
    assert 0 in {assert_orderly(problem.encode()) for problem in problems}


@pytest.mark.parametrize("seed", SEEDS)
def test_damaged_certificates(seed):
    rng = random.Random(seed)
    for damage in [damaged] * 30 + [garbled] * 10:
        text = damage(rng.choice(CERTIFICATES), rng)
        outcome = coalg("verify", "-", "--timeout", "2", stdin=text if damage is garbled else text.encode())
        assert outcome.err.startswith("<stdin>:") == (outcome.status == 2), text
