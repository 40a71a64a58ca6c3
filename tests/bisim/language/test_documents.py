"""Whole proofs: on the terminal, as a LaTeX document, and in a notebook's cell."""

import re
import shutil
import subprocess
import sys

import pytest
from command_line import SQUARES, TRIG, coalg, lines, run
from IPython.core.error import UsageError
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output
from places import ROOT
from traitlets.config import Config

from bisim import equal
from coalg.display import TEXT, Watched
from coalg.expressions import parse
from coalg.formulas import formula

LONG_PROOF = ROOT / "benchmarks/problems/twins_shuffle_8.coalg"
WIDE = "W" * 90
AWKWARD = f"""alphabet a, sénd, 字, {WIDE}
product rule f'*g + f*g'
parameters λ, p_1
let w = ("a" + λ*"sénd" - 3/7*"字" + p_1*"{WIDE}")^2
let v = "a"^({" - 1 + 1" * 60} + 2)
show w up to 2
show 7^900/3^300*r_a w at "a"
check commutative w
check not commutative "{"a " * 150}字"
check laws
find λ where d_sénd w = 0
"""
LAWS = (
    "product cauchy | check for all f, g, h with h(0) = 0: compose(f*g, h) = compose(f, h)*compose(g, h) | "
    "check not for all f, g: zip(f, g) = zip(g, f) | check even(partial_sums(zip(1, 0))) = partial_sums(1)"
)


def test_an_abridged_proof_names_the_option_that_prints_it_whole():
    abridged, whole = (coalg(LONG_PROOF, *options).out for options in ((), ("--whole",)))
    assert "--whole" in abridged
    assert not re.search(r"--whole|\.\.\.|polynomial", whole)
    assert len(whole) > len(abridged)
    assert "--whole" not in run(TRIG + "check s^2 + c^2 = 1").out


def test_only_what_is_left_out_counts_as_an_abridgement():
    count = "the time limit of 3 s was reached (no difference in 5 terms)"
    assert list((text := Watched()).listed([count, "... and 2 more"], 2)) and not text.abridged
    assert list((text := Watched()).listed([count] * 3, 2)) and text.abridged
    assert list((text := Watched()).listed([count * 3], 2)) and text.abridged


def test_a_proof_drops_a_generator_that_a_later_one_implies(tmp_path):
    """The claim is 4x times the equation of the Catalan numbers, which its derivative brings in."""
    problem = """product cauchy | C(0) = 1 | C' = C^2 | check (1 - 2*"x"*C)^2 = 1 - 4*"x\""""
    assert set(re.findall(r"G\d", run(problem, "--certificates", tmp_path).out)) == {"G1"}
    (certificate,) = tmp_path.iterdir()
    assert coalg("verify", certificate).status == 0


def test_words_and_counterexamples_are_mathematics():
    document = run(SQUARES + "check not commutative f", "--latex").out
    assert r"the word $a\, b$ gives $9$, but the word $b\, a$ gives $-15$" in document
    assert r"$\delta_{b} f = 1 - f^{2}$" in document


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_a_document_compiles_with_no_overfull_line(tmp_path):
    awkward, refused = tmp_path / "$a_b^{%#&~\\input.coalg", tmp_path / "refused.coalg"
    awkward.write_text(AWKWARD, encoding="utf-8")
    refused.write_text(lines(TRIG + "show s up to 400 | show inverse(s) at 1"))
    examples = [ROOT / f"papers_examples/{name}.coalg" for name in ("catalan", "opening_example")]
    laws = tmp_path / "laws.coalg"
    laws.write_text(lines(LAWS))
    outcome = coalg("run", "--latex", awkward, refused, laws, LONG_PROOF, *examples)
    assert outcome.status == 2
    assert outcome.out.isascii()
    (tmp_path / "paper.tex").write_text(outcome.out)
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper"], cwd=tmp_path, capture_output=True
    )
    log = (tmp_path / "paper.log").read_text(errors="replace")
    assert done.returncode == 0, log[-2000:]
    assert not re.findall("Overfull.*|Missing character.*", log)


@pytest.mark.parametrize(
    "text",
    [
        "f*(g*h) - (a - b) + (-c)",
        "(f*g)^2/(2*n)!*(n!)!",
        "(-1)^(n + 1)*(2^3)^n",
        "(d_a f)^2*d_a (f^2)*r_b d_a f*d_a (f(0))*(d_a f)(0)",
        'weave(f\', "a b")(0)/(a/b)',
    ],
)
def test_a_formula_is_written_as_it_was_read(text):
    assert formula(parse(text), TEXT) == text


@pytest.fixture
def cell(tmp_path, monkeypatch):
    """Runs a %%coalg cell, and returns what it displayed and the notebook's variables."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # The shell replaces it.
    shell = InteractiveShell.instance(
        config=Config(HistoryManager={"enabled": False}), ipython_dir=str(tmp_path)
    )
    shell.run_line_magic("load_ext", "coalg")

    def run_cell(problem, options=""):
        shell.user_ns.clear()
        with capture_output() as captured:
            shell.run_cell_magic("coalg", options, lines(problem))
        return [output.data for output in captured.outputs], shell.user_ns

    yield run_cell
    InteractiveShell.clear_instance()


def test_a_cell_typesets_its_results_and_exports_its_series(cell):
    (terms, proof), names = cell(TRIG + "let half = 1/2 | let t = s/2 | show t at 1 | check s^2 + c^2 = 1")
    assert terms["text/plain"] == "line 9: show t at 1\n  1/2"
    assert r"\frac{1}{2}" in terms["text/latex"]
    assert "s^{2} + c^{2} - 1" in proof["text/latex"]
    assert equal(names["t"].derivative(), names["c"] * names["half"])


def test_a_cell_of_recurrences_exports_sequences_and_no_index(cell):
    grid = "sequences n, m | f(0, 0) = 1 | f(n+1, m) = 2f | f(n, m+1) = 3f"
    _, names = cell(grid, "--into grid --timeout 20")
    assert list(names) == ["grid"]
    assert list(names["grid"]) == ["f"]
    assert names["grid"]["f"][2, 1] == 12


def test_a_fault_in_a_cell_has_the_line_that_the_author_sees(cell):
    with pytest.raises(UsageError, match="cell:7:6: unknown name 't'"):
        cell(TRIG + "show t at 1")
    with pytest.raises(UsageError, match="--into NAME"):
        cell(TRIG, "--json")
