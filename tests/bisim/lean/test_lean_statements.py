"""A theorem must say what its check says, and Lean cannot see that. So Lean evaluates the sides here."""

import random
import shutil
import subprocess
from fractions import Fraction
from math import comb, factorial, prod

import pytest
from command_line import lines

from bisim.language.problem import Problem
from bisim.lean.blocks import from_library
from bisim.lean.claim import ClaimText
from bisim.lean.vocabulary import Vocabulary
from coalg.errors import NotExportable

needs_lean = pytest.mark.skipif(not shutil.which("lean"), reason="Lean is not installed")
BLANKS = {"arrows": "Nat →", "indices": "i", "counts": "(w.count .x)", "letters": ".replicate i .x"}


def stated(text):
    """The series on the left of a check, the text of its claim, and the definitions of its products."""
    problem = Problem(lines(text))
    read = problem.stated[problem.questions[-1]]
    claim = ClaimText(Vocabulary(read.statement), [])
    return read.series()[0], claim.lines(exists=False)[-1], claim.top()


def confirm(definitions, equations, folder):
    """Lean computes both sides of each equation, over the rationals."""
    body = "\n".join(
        [*definitions, "abbrev Q := Rat", *(f"example : {e} := by decide +kernel" for e in equations)]
    )
    head = "open Lean.Grind\nattribute [local instance] Semiring.natCast\nvariable {K : Type} [Field K]\n"
    library = from_library(["definitions", "formulas"], body, BLANKS)
    text = "\n".join([head, "inductive Letter | x deriving DecidableEq", *library, body])
    (folder / "a.lean").write_text(text, encoding="utf-8")
    done = subprocess.run(
        ["lean", "--tstack=65536", "a.lean"], cwd=folder, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stdout


LEAVES = ["0", "1", "3", "(2 - 5)", '"x"', '"xx"', "(3/2)", "2^-2", '(1 + "x")^0', '(2 - "x")']
SHAPES = ["({} + {})", "({} - {})", "{}*{}", "(-{}/3)", '({} + "x")^3', '("x"*{})\'', 'cons(1/2, {} - "x")']
SHAPES += ['hadamard({} + "x", {} - "xx")', 'shuffle({}*"x", {} + "x")']


@needs_lean
def test_a_side_has_the_coefficients_of_the_series(tmp_path):
    rng, definitions, equations = random.Random(0), {}, []
    for shape in SHAPES:
        inner = rng.choice(SHAPES).format(*rng.sample(LEAVES, 2))
        series, claim, top = stated(
            f'product cauchy | check {shape.format(inner, rng.choice(LEAVES))} - "x" = 0'
        )
        definitions |= dict.fromkeys(top)
        side = claim.removesuffix(" = 0").replace(" K)", " Q)")
        values = ", ".join(str(series.exact(("x",) * n)) for n in range(5))
        equations.append(f"(List.range 5).map (fun n => ({side} : Series Q) (.replicate n .x)) = [{values}]")
    confirm(sorted(definitions), equations, tmp_path)


def formula(rng, n, depth):
    """Its text in the index n, and its meaning."""
    a, b = rng.randint(1, 2), rng.randint(0, 3)
    if not depth:
        choices = [
            (f"(-3)^({a}*{n} - {b})", lambda i: Fraction(-3) ** (a * i - b)),
            (f"factorial({n} + {b})/({n} + 1)", lambda i: Fraction(factorial(i + b), i + 1)),
            (f"binomial({a}*{n} + 1, {n})", lambda i: comb(a * i + 1, i)),
            (f"risingfactorial(2 - {n}, {b})", lambda i: prod(range(2 - i, 2 - i + b))),
        ]
        return rng.choice(choices)
    (s, f), (t, g), (body, h) = (formula(rng, index, depth - 1) for index in (n, n, f"k{depth}"))
    bounds = f"k{depth}, {b}, {n} + {b} - 1"
    choices = [
        (f"({s} - ({t})^2/4)", lambda i: f(i) - Fraction(g(i) ** 2, 4)),
        (f"sum({body}, {bounds})*{s}", lambda i: sum(map(h, range(b, b + i))) * f(i)),
        (f"product({body}, {bounds})", lambda i: prod(map(h, range(b, b + i)))),
    ]
    return rng.choice(choices)


@needs_lean
def test_a_formula_has_its_values(tmp_path):
    equations = []
    for seed in range(18):
        text, meaning = formula(random.Random(seed), "n", seed % 3)
        claim = stated(f"sequences n | check {text} + n = 0")[1]
        side = claim.removeprefix("∀ (n : Nat), ").removesuffix(" = 0").replace(" K)", " Q)")
        values = ", ".join(str(meaning(i) + i) for i in range(4))
        equations.append(f"(List.range 4).map (fun n : Nat => {side}) = [{values}]")
    confirm([], equations, tmp_path)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("sequences n | F(0) = 0 | F(n+1) = F(n) + 1 | check F(n^2) = 0", "linear in the indices"),
        ("sequences n | check sum(k, k, -1, n) = 0", "may be negative"),
        ("sequences n | check binomial(n, n - 1) = 0", "may be negative"),
    ],
)
def test_what_lean_cannot_state_is_refused_with_its_reason(text, reason):
    with pytest.raises(NotExportable, match=reason):
        stated(text)
