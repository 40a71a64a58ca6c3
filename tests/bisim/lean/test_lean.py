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
from coalg import Series
from coalg.errors import NotExportable
from products import Automaton, shuffle

TRIG = "product shuffle | s(0) = 0 | c(0) = 1 | s' = c | c' = -s | "
# Each claim, and a piece of its statement in Lean with a change that makes the theorem false.
SAMPLE = {
    "solution": (
        "variables x, end | parameters fun, K | f(0, 0) = fun | d_x f = K*end*f | d_end f = K*x*f | "
        "check solvable  # -/ sorry",
        ("δ .x f = K₀", "δ .x f = «end» + K₀"),
    ),
    "recurrence": (
        "sequences n | H(0) = 0 | H(n+1) = H(n) + 1/(n + 1) | check sum(H(k), k, 1, n) = (n + 1)*H(n) - n",
        ("term H 0 = 0", "term H 0 = 1"),
    ),
    "law": (
        "product cauchy | check for all f, g with f(0) != 0: zip(even(g), odd(g))*f/f = g",
        ("zip (even g) (odd g)", "zip (odd g) (even g)"),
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
    done = subprocess.run(
        ["lean", "--tstack=65536", "a.lean"], cwd=tmp_path, capture_output=True, encoding="utf-8"
    )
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
            "∀ (n : Nat), term f (n + 2) = 2 * term f (n + 1)",
        ),
        (
            "sequences n | f(1) = 2 | f(n) = 2*f(n-1) | check f = 2^n",
            "∀ (n : Nat), term f (n + 1) = (2 : K) ^ (n + 1) :=",
        ),
        (TRIG + "let t = s | check for all s: s + t = t + s", "s₁ + t = t + s₁ :="),
        (  # The derivatives of S are ever longer products.
            'alphabet a, b | product cauchy | S = 1 + "a"*S*"b"*S | check S - 1 = "a"*S*"b"*S',
            "S - 1 = word [.a] * S * word [.b] * S :=",
        ),
        (
            "product cauchy | check for all f, g, h with f(0) = 0, h = f*h + g: h = star(f)*g",
            "f [] = 0 → h = f * h + g → h = star f * g :=",
        ),
        ("parameters p | check p/(1 - p) + 1 = 1/(1 - p)", "≠ 0 →"),
        ("sequences n | f(0) = 1 | f(n+1) = 2*f(n) | check f(400) = 2^400", "term f 400 = (2 : K) ^ 400 :="),
        (TRIG + "modulo 5 | check 5*s = 0", "[IsCharP K 5]"),
    ],
)
def test_the_theorem_says_what_the_file_says(problem, stated):
    assert stated in statement(exported(problem))


def test_a_file_has_only_what_its_proof_uses():
    assert "Series" not in (text := exported("check 2^3 = 8")) and text.count("\n") < 50
    text = exported(TRIG + "check s^2 + c^2 = 1")
    assert not [name for name in ("convolve", "Commutative", "sequence", "Side") if name in text]


def test_solvable_is_not_exported_without_a_solution():
    with pytest.raises(NotExportable, match="no solution, since an equation is not of the first order"):
        exported("sequences n | f(0) = 1 | f(1) = 1 | f(n+2) = f(n) | check solvable")


def test_a_verdict_from_python_is_exported():
    s, c = Automaton(shuffle, {"s": 0, "c": 1}, {"x": {"s": "c", "c": "-s"}})
    assert "δ .x c = (-1) • s →" in statement(equal(s * s + c * c, 1).lean())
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
    assert "lean" not in refuted and "oracle holonomic" in left["not_exported"] and "oracle holonomic" in err


def test_lazy_series_with_finitely_many_states_are_exported_as_their_automaton():
    f, g = (Series.unfold("x", 0, lambda s: s % 3, lambda s, _, k=k: (s + 1) % k) for k in (3, 6))
    verdict = equal(f, g)
    assert verdict.trusts == ["presentation"] and "theorem claim" in verdict.lean()
