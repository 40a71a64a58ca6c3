"""Input that could be taken for another question, and so get a wrong answer."""

import pickle

import pytest
import sympy
from command_line import TRIG, refusal, results, shown

from bisim import DifferentialEquations, Recurrences, equal, power_series, when_equal, when_lawful
from coalg import Ambiguous, InputError, stream
from coalg.expressions import names_in, parse
from coalg.expressions.sympy_trees import tree_of
from coalg.expressions.tree import Call, Derivative, Name, Output
from coalg.scalars import scalar
from products import Automaton, Product, X, hadamard, shuffle


def test_an_index_before_a_bracket_is_not_a_sequence_at_an_argument():
    sums = Recurrences("n", "S(0) = 0; S(n+1) = S + n + 1")
    assert sums["2*S - n*(n + 1)"][:4] == [0, 0, 0, 0]
    with pytest.raises(InputError, match=r"\* missing"):
        sums["2*S - n(n + 1)"]


def test_a_sequence_hides_the_function_of_its_name():
    assert Recurrences("n", "exp(0) = 1; exp(n+1) = 3*exp(n)")["exp(n)"][:3] == [1, 3, 9]


def test_a_listed_symbol_is_a_parameter_and_no_new_variable():
    a, x = sympy.symbols("a x")
    f = DifferentialEquations("x", "f(0) = 1; f' = 2*f")["f"]
    assert when_equal(f, sympy.exp(a * x), "a").points == [{"a": 2}]


def test_a_misspelt_parameter_is_refused():
    with pytest.raises(InputError, match="unknown parameter"):
        when_lawful("p*f*g + q*f'*g'", "z")


def test_a_function_is_not_bound_against_the_names_of_its_arguments():
    with pytest.raises(InputError, match="function takes"):
        Product(lambda f, g, fp, gp: fp * g + f * gp)


@pytest.mark.parametrize("rule", ["f*(2*g)*f", "f*(2g)*f", lambda f, df, g, dg: f * (2 * g) * f])
def test_a_scalar_in_brackets_stays_on_its_factor(rule):
    def product(f, g, n):
        """The definition, on functions of the index. The rule has no derivatives of its factors."""
        if n == 0:
            return f(0) * g(0)
        return product(lambda k: product(f, lambda j: 2 * g(j), k), f, n - 1)

    expected = [product(lambda k: k + 2, lambda k: k + 1, n) for n in range(4)]
    assert Product(rule)(stream(lambda k: k + 2), stream(lambda k: k + 1))[:4] == expected


@pytest.mark.parametrize(
    "rule",
    [lambda a, b, da, db: da * db, lambda f, df, g, dg, p, q: df * g + q * df * dg, lambda g, h: g * h],
)
def test_unknown_arguments_of_a_rule_are_not_guessed(rule):
    with pytest.raises(InputError, match="function takes"):
        Product(rule)


def test_a_variable_cannot_be_solved_for():
    a, x = sympy.symbols("a x")
    with pytest.raises(InputError, match="no parameter"):
        when_equal(power_series(sympy.exp(a * x)), sympy.exp(2 * x), "a")
    assert when_equal(power_series(sympy.exp(2 * x)), sympy.exp(a * x)).points == [{"a": 2}]


def test_a_sum_across_two_products_has_neither_as_its_own():
    (h,) = Automaton(hadamard, {"h": 1}, {"x": {"h": "2*h"}})
    (t,) = Automaton(shuffle, {"t": 0}, {"x": {"t": "1 + t^2"}})
    assert (h + t)[:4] == [1, 3, 4, 10]
    assert equal(h + t - t, h)
    assert equal(shuffle(h + t, t), shuffle(h, t) + t * t)
    for ambiguous in (lambda f: f + 1, lambda f: f * t, lambda f: f**2, lambda f: (f + t).derivative() + 1):
        with pytest.raises(Ambiguous):
            ambiguous(h + t)


def test_a_number_in_a_named_product_is_a_multiple_of_the_unit_of_the_file():
    assert shown("product shuffle | f(0) = 1 | f' = f | show hadamard(2, f) up to 2") == "2 0 0"
    assert shown("sequences n | show shuffle(1, 2^n) up to 3") == "1 3 9 27"
    assert shown("f(0) = 1 | f' = f | show hadamard(2, f) up to 2") == "2 2 2"


def test_free_outputs_are_new_parameters():
    automaton = Automaton(hadamard, {"f": 1}, {"x": {"f": "f_0*f"}}, "f_0").with_free_outputs()
    assert len(automaton["f"][1].free_symbols) == 2


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        *((text, ("a/(2*b)", "a/2*b")) for text in ("s/2(c + 1)", "3s/2c", "s^2/2c", "1/3/2s", "s/-2c")),
        *((text, ("s''", "s^2")) for text in ("s^{(2)}", "s⁽²⁾", r"s^{\left(2\right)}")),
        *((text, ("scientific", "multiple of e")) for text in ("1e3*s", "2E-3*s", "2.5E+3")),
        *((text, ("before or after", "s(...)'")) for text in ("s'(2x)", "s'(1)", "s'(1 - x)")),
        ("2^3!", ("(a^n)!", "a^(n!)")),
        ("1 000!", ("one number", "product")),
        ("3!!", ("double factorial", "(n!)!")),
        ("0.1(6)*s", ("repeating decimal", "product")),
        (r"s + 1 \qquad (2)", ("label", "product")),
        ("0·5*s", ("one number", "product")),
    ],
)
def test_text_with_two_readings_is_refused_with_both(text, readings):
    message = refusal(f"{TRIG}let e = s | let e3 = c | check 0 = {text}")
    assert message.startswith("8:")
    assert all(reading in message for reading in readings)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("1/2s", "s/2"),
        ("c*-3/2(s + 1)", "-3*c*(s + 1)/2"),
        ("s^(2)", "s*s"),
        (r"s^{\prime\prime}", "-s"),
        ("2^{(3)}*s", "8*s"),
        ("2e3 + 2e - 3", "2*c + 2*s - 3"),
    ],
)
def test_their_neighbours_keep_their_meaning(text, plain):
    assert shown(f"{TRIG}let e = s | let e3 = c | show {text} - ({plain}) up to 3") == "0 0 0 0"


@pytest.mark.parametrize("text", ["(n+1)(n+2)", "f(n)(n)", r"f \cdots", "2ₙ", "⅓", '"0¹"', "xᵃ", "1_000"])
def test_no_product_or_name_is_made_of_other_notation(text):
    with pytest.raises(InputError):
        parse(text)


def test_a_claim_that_two_sides_differ_holds_no_factorial():
    with pytest.raises(InputError, match="!="):
        Recurrences("n", "f(0) = 1; f(n+1) != f")


@pytest.mark.parametrize(
    ("text", "nodes"),
    [
        ("f''(0)", [Output, Derivative, Derivative, Name]),
        ("f''(x)", [Derivative, Derivative, Call, Name]),
        ("d_a f(0)", [Output, Derivative, Name]),
        ("d_a (f(ε))", [Derivative, Call, Name]),
        ("weave(f, g)(ε)", [Output, Call, Name, Name]),
    ],
)
def test_an_output_is_not_taken_for_a_derivative_of_one(text, nodes):
    assert list(map(type, parse(text).walk())) == nodes


def test_symbols_that_sympy_tells_apart_are_never_equal():
    c, (left, right) = sympy.Dummy("c"), sympy.symbols("A B", commutative=False)
    assert equal(X * c, c * X)
    assert not equal(X * c, X * sympy.Dummy("c"))
    assert not equal(X * c, X * sympy.Symbol("c"))
    with pytest.raises(InputError, match="noncommutative"):
        equal(X * (left * right), X * (right * left))
    with pytest.raises(InputError, match="noncommutative"):
        tree_of(sympy.Function("f", commutative=False)(c))
    with pytest.raises(InputError, match="two different SymPy symbols"):
        equal(X * sympy.Symbol("a", positive=True), X * sympy.Symbol("a"))


@pytest.mark.parametrize("a", [sympy.Symbol("a", positive=True), sympy.Dummy("a"), sympy.Symbol("a")])
def test_results_use_the_symbols_of_the_caller(a):
    x = sympy.Symbol("x", real=True)
    f = power_series(sympy.exp(a * x), [x])
    assert (f[2], f.expansion(2)) == (a**2, 1 + a * x)
    assert pickle.loads(pickle.dumps(X * a))[1] == a
    assert when_equal(X * a, X * 2).polynomials == [a - 2]


def test_a_counterexample_keeps_to_the_assumptions():
    assert equal(X * sympy.Symbol("a", negative=True), X).parameters == {"a": -1}
    assert equal(X * sympy.Symbol("z", zero=True), X * 0)


def test_a_modulus_is_not_dropped():
    with pytest.raises(InputError, match="GF"):
        scalar(sympy.Poly(sympy.Symbol("p") + 6, modulus=5))


def test_a_set_of_names_has_one_order():
    assert names_in(set(sympy.symbols("a:h"))) == tuple("abcdefgh")


@pytest.mark.parametrize(
    ("indices", "side"), [("n", "sum(F(n - 3), k, 2, n)"), ("n, m", "sum(F(n - 1), k, 1, m)")]
)
def test_sides_that_differ_before_a_missing_term_are_refused(indices, side):
    start = f"sequences {indices} | F(0) = 0 | F(1) = 1 | F(n+2) = F(n+1) + F(n) | "
    assert "the sides differ at n = 0" in refusal(start + f"check {side} + 0^n = {side}")
    assert results(start + f"check 2*{side} - {side} = {side}")[0]["status"] == "proved"


@pytest.mark.parametrize("kind", ["sequences n", "variables x", "product cauchy"])
@pytest.mark.parametrize("body", ["k + slip", "slip(k)", "sum(slip, j, 0, 3)"])
def test_an_unknown_name_in_a_let_that_is_not_used_is_refused(kind, body):
    assert "'slip'" in refusal(f"{kind} | let u(k) = {body} | check 1 = 1")
