"""Exports to Lean. Lean itself is the judge: it accepts them, and rejects them once they are changed."""

import json
import re
import shutil
import subprocess

import pytest
from command_line import lines

from bisim import arbitrary, equal
from bisim.language.answers import answers
from bisim.language.command import main
from bisim.language.problem import Problem
from coalg.errors import NotExportable
from products import Automaton, shuffle

TRIG = "product shuffle | s(0) = 0 | c(0) = 1 | s' = c | c' = -s | "
WEAVE = "weave(f, g)(0) = f(0) | weave(f, g)' = weave(g, f') | evens(f)(0) = f(0) | evens(f)' = evens(f'') | "
# Each claim, and a piece of its statement in Lean with a change that makes the theorem false.
SAMPLE = {
    "mixed": (
        "alphabet a, end | product hadamard on a | product shuffle on end | parameters fun | "
        "f(0) = fun | d_a f = f | d_end f = f | check commutative f^2  # -/ sorry",
        ("δ .a f = f →", "δ .a f = f * f →"),
    ),
    "stream": (
        'product cauchy | c(0) = 1 | c\' = c^2 | check c = 1 + "x"*c^2',
        ("c = 1 + word", "c = 2 + word"),
    ),
    "recurrence": (
        "sequences n | H(0) = 0 | H(n+1) = H(n) + 1/(n + 1) | check sum(H(k), k, 1, n) = (n + 1)*H(n) - n",
        ("H 0 = 0", "H 0 = 1"),
    ),
    "solution": (
        "sequences n, m | f(0, 0) = 1 | f(n+1, m) = (n + 1)*f | f(n, m+1) = f | "
        "g(0, 0) = 0 | g(n+1, m) = g + m | g(n, m+1) = g + n | check solvable",
        ("g 0 0 = 0", "g 0 1 = 1"),
    ),
    "law": (
        WEAVE + "check for all f: weave(evens(f), evens(f')) = f",
        ("(evens (δ .x f)) = f :=", "(evens f) = f :="),
    ),
}
needs_lean = pytest.mark.skipif(not shutil.which("lean"), reason="Lean is not installed")


def exported(text):
    return list(answers(Problem(lines(text)), 60))[-1].lean()


def statement(text):
    return text[text.index("\ntheorem claim") : text.rindex(":= by\n  open Proof in") + 2]


@needs_lean
@pytest.mark.parametrize("kind", SAMPLE)
def test_lean_accepts_an_export_and_rejects_a_changed_one(kind, tmp_path):
    """Both theorems stand in one file, so that their lemmas are checked once."""
    problem, (old, new) = SAMPLE[kind]
    text = exported(problem)
    assert statement(text).count(old) == 1
    changed = text[text.index("\ntheorem claim") :].replace(old, new, 1).replace("claim", "changed", 1)
    (tmp_path / "a.lean").write_text(f"{text}#print axioms claim\n{changed}", encoding="utf-8")
    done = subprocess.run(["lean", "a.lean"], cwd=tmp_path, capture_output=True, encoding="utf-8")
    errors = [int(line) for line in re.findall(r"^a\.lean:(\d+):\d+: error", done.stdout, re.MULTILINE)]
    assert errors and min(errors) > text.count("\n") + 1, done.stdout
    axioms = re.search(r"'claim' depends on axioms: \[(.*?)\]", done.stdout, re.DOTALL)[1]
    assert set(re.findall(r"[\w.]+", axioms)) <= {"propext", "Classical.choice", "Quot.sound"}


@pytest.mark.parametrize(
    ("problem", "stated"),
    [
        (TRIG + "check s' = c", "δ .x s = c :="),
        (
            "sequences n | f(1) = 2 | f(n) = 2*f(n-1) | check f = 2^n",
            "∀ n : Nat, 2 ≤ n → f n = 2 * f (n - 1)",
        ),
        (
            "sequences n | f(1) = 2 | f(n) = 2*f(n-1) | check f = 2^n",
            "∀ n : Nat, 1 ≤ n → f n = (2 : K) ^ n :=",
        ),
        (TRIG + "let t = s | check for all s: s + t = t + s", "«s′» + t = t + «s′» :="),
        (  # The derivatives of S are ever longer products.
            'alphabet a, b | product cauchy | S = 1 + "a"*S*"b"*S | check S - 1 = "a"*S*"b"*S',
            "S - 1 = word [.a] * S * word [.b] * S :=",
        ),
        (TRIG + "modulo 5 | check 5*s = 0", "[IsCharP K 5]"),
    ],
)
def test_the_theorem_says_what_the_file_says(problem, stated):
    assert stated in statement(exported(problem))


def test_a_verdict_from_python_is_exported():
    s, c = Automaton(shuffle, {"s": 0, "c": 1}, {"x": {"s": "c", "c": "-s"}})
    assert "δ .x c = -s →" in statement(equal(s * s + c * c, 1).lean())
    f, g = arbitrary("f g", "ab", shuffle)
    assert "f * g = g * f :=" in statement(equal(f * g, g * f).lean())
    with pytest.raises(NotExportable, match="it is refuted"):
        equal(s, c).lean()


def test_the_command_saves_each_proved_check_or_says_why_not(tmp_path, capsys):
    checks = "check sum(1, k, 1, n) = n | check not n = 1 | check sum(binomial(n, k), k, 0, n) = 2^n"
    (tmp_path / "sums.coalg").write_text(lines("sequences n | " + checks))
    assert main(["run", str(tmp_path / "sums.coalg"), "--lean", str(tmp_path / "out"), "--json"]) == 0
    out, err = capsys.readouterr()
    saved, refuted, left = json.loads(out)["results"]
    assert [str(path) for path in (tmp_path / "out").iterdir()] == [saved["lean"]]
    assert "lean" not in refuted and "binomial" in left["not_exported"] and "binomial" in err
