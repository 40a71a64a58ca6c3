"""LaTeX for notebooks and papers. What a user has named stays text."""

import re
from fractions import Fraction

import pytest
import sympy

from bisim import (
    DifferentialEquations,
    Recurrences,
    commutative,
    equal,
    identities,
    is_zero,
    power_series,
    when_commutative,
    when_equal,
)
from coalg import RationalSeries, Series, stream
from coalg.display import LATEX, clipped, shortened
from products import Automaton, PolynomialAutomaton, Product, cauchy, hadamard, laws, mixed, shuffle

p, x = sympy.symbols("p x")
SQUARES = {"a": {"r": "r^2"}, "b": {"r": "1 - r^2"}}
INCONSISTENT = "f(0, 0) = 1; f(n+1, m) = f + 1; f(n, m+1) = 2f"

# Both LaTeX with amsmath and MathJax know these.
COMMANDS = """alpha ast backslash begin cdot cdots delta displaystyle dots end frac hat lambda
langle ldots left mathbf mathit mathrm mathsf neq partial quad qquad rangle right rightarrow sim text theta to
varepsilon"""


def assert_well_formed(latex):
    assert set(re.findall(r"\\([a-zA-Z]+)", latex.replace("\\\\", ""))) <= set(COMMANDS.split()), latex
    bare = re.sub(r"\\[^a-zA-Z]", "", latex)
    assert latex.isascii(), latex
    assert not re.search(r"[#$%&~]|([_^])\{[^{}]*\}\1|[_^][^{]", bare), latex
    depth = 0
    for c in bare:
        depth += (c == "{") - (c == "}")
        assert depth >= 0, latex
    assert depth == 0, latex
    assert (bare.count(r"\left"), bare.count(r"\begin")) == (bare.count(r"\right"), bare.count(r"\end"))


def trig():
    return Automaton(shuffle, {"s": 0, "c": 1}, {"x": {"s": "c", "c": "-s"}})


def squares(output=2):
    return Automaton(hadamard, {"r": output}, SQUARES)


# Each with something that its LaTeX has to say.
OBJECTS = {
    "stream": (lambda: stream(lambda n: Fraction(-1, n + 2)), r"-\frac{1}{3}"),
    "words": (lambda: 2 * Series.word("ab", "ab") - Series.word("ab", ""), r"2\,a\,b"),
    "matrices": (lambda: RationalSeries([1], {"x": [[7]]}, [1]), "343"),
    "state": (lambda: squares(p)["r"], "p^{2}"),
    "registers": (lambda: PolynomialAutomaton({"r": 2}, SQUARES, "r"), r"15\,a\,b"),
    "rule": (lambda: cauchy, "f(0)"),
    "rule with a parameter": (lambda: Product("f'*g + f*g' + λ*f'*g'"), r"\lambda"),
    "mixed rule": (lambda: mixed({"a": hadamard, "b": shuffle}), r"\delta_{b}"),
    "laws": (lambda: laws(cauchy), "commutative"),
    "automaton": (squares, r"\delta_{a} r = r^{2}"),
    "proved": (lambda: is_zero(trig()["s^2 + c^2 - 1"]), "s^{2} + c^{2} - 1"),
    "proof": (lambda: commutative(squares(-1)["r"]).proof, "coinduction"),
    "refuted": (lambda: commutative(squares()["r"]), "-15"),
    "refuted at a value": (lambda: commutative(squares(p)["r"]), "p = 2"),
    "unknown": (lambda: is_zero(trig()["s"], timeout=0), "unknown"),
    "paths": (lambda: Recurrences("n, m", INCONSISTENT).solvable(), "f(1, 1)"),
    "condition": (lambda: when_commutative(squares(p)["r"]), "p^{3} - p = 0"),
    "identities": (lambda: identities(list(trig()), 2), "s^{2} + c^{2} - 1 = 0"),
    "recurrences": (lambda: Recurrences("n", "f(0) = 1; f(n+1) = f/3"), r"\frac{1}{3}"),
    "sequence": (lambda: Recurrences("n", "f(0) = 1; f(n+1) = 5f")["f"], "125"),
    "differential equations": (lambda: DifferentialEquations("x", "f(0) = 1; f' = f^2"), "^{2}"),
    "power series": (lambda: power_series(sympy.exp(x)), "x^{2}"),
}


@pytest.mark.parametrize("name", OBJECTS)
def test_objects_export_latex_and_display_it(name):
    make, content = OBJECTS[name]
    thing = make()
    assert content in thing.latex()
    assert_well_formed(thing.latex())
    assert thing._repr_latex_() == rf"$\displaystyle {thing.latex()}$"


@pytest.mark.parametrize(
    "name", [r"\input{secret}", "a_b_c", "50%", "$x$", "<b>&#", "x^2~", "}{", "θ_1", "θx"]
)
def test_names_stay_text(name):
    symbol = sympy.Symbol(name)
    automaton = Automaton(shuffle, {symbol: 1}, {name: {symbol: symbol**2}, "b": {symbol: symbol}})
    (f,) = automaton
    (g,) = Automaton(shuffle, {"g": symbol}, {"x": {"g": "g"}})
    things = (
        automaton,
        f,
        Series.word([name], [name]),
        mixed({name: hadamard, "b": shuffle}),
        commutative(f),
        equal(f, f * 1),
        when_equal(g, 0),
        is_zero(g),
        laws(cauchy, [name, "b"]),
    )
    for thing in things:
        assert_well_formed(thing.latex())
        assert "<" not in thing._repr_latex_()


def test_paths_have_arrows():
    assert re.search(r"\\(to|rightarrow)\b", Recurrences("n, m", INCONSISTENT).solvable().latex())


def test_different_names_look_different():
    names = ["x", "x1", "x_1", "x_a", "xa", "α", "alpha", "x01", "x__1"]
    assert len({LATEX.name(name) for name in names}) == len(names)


def test_a_long_proof_is_whole_for_a_paper_and_cut_for_a_notebook():
    word = Series.word("a", "a" * 40)
    verdict = equal(
        word, RationalSeries([1] + [0] * 40, {"a": sympy.eye(42)[1:, :41].tolist()}, [0] * 40 + [1])
    )
    assert "more" in verdict._repr_latex_()
    assert "more" not in verdict.latex()
    assert_well_formed(verdict._repr_latex_()[1:-1])


def test_whatever_is_left_out_of_text_is_marked():
    assert shortened("7" * 80) == "7" * 80
    assert shortened(f"x = {'7' * 5000}/3") == f"x = {'7' * 20}...(5,000 digits)...{'7' * 20}/3"
    assert clipped("x" * 200, 150).endswith(" ... (50 more characters)")
    assert "(9,543 digits)" in repr(stream([3**20000]))
