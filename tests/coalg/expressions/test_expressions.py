"""The parser and the arithmetic of expressions."""

import random

import attrs
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from coalg import InputError
from coalg.display import TEXT
from coalg.expressions import Arithmetic
from coalg.expressions.expanded import parse_expanded
from coalg.expressions.parser import parse_by_grammar
from coalg.polynomials import Polynomial
from coalg.scalars import exported, scalar


def shape(node):
    fields = attrs.asdict(node, recurse=False)
    return type(node).__name__, [shape(child) for child in fields.pop("children")], fields


def random_expanded(chance):
    def factor():
        base = chance.choice(["x", "y1", "d_a", "r", "E", str(chance.randint(1, 99))])
        return base + chance.choice(["", "", f"^{chance.randint(0, 4)}"])

    def term():
        return factor() + "".join(chance.choice(["*" + factor(), "/7"]) for _ in range(chance.randrange(4)))

    rest = (chance.choice([" + ", " - ", "-", "+ "]) + term() for _ in range(chance.randrange(5)))
    return chance.choice(["", "  ", "-", " -"]) + term() + "".join(rest)


@pytest.mark.parametrize("seed", range(100))
def test_the_fast_path_builds_the_tree_of_the_grammar(seed):
    text = random_expanded(random.Random(seed))
    assert shape(parse_expanded(text)) == shape(parse_by_grammar(text))


@pytest.mark.parametrize("text", ["2x", "x^2^3", "d_a x", "x**2", "x - -y", "0.5", "x +", "", "x^y", "x²"])
def test_the_fast_path_leaves_other_forms_to_the_grammar(text):
    assert parse_expanded(text) is None


@pytest.mark.parametrize("seed", range(30))
def test_values_agree_with_sympy(seed):
    chance = random.Random(seed)
    text = "({})^2 - ({})*({})".format(*(random_expanded(chance) for _ in range(3)))
    expected = sympy.sympify(text.replace("^", "**"), {"E": sympy.Symbol("E")})
    assert exported(Arithmetic().read(text)) == sympy.expand(expected)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [("-x^2", "-(x**2)"), ("2^3^2", "512"), ("1/2x", "x/2"), ("2x^2", "2*x**2"), ("x - -1.25", "x + 5/4")],
)
def test_precedence(text, meaning):
    assert exported(Arithmetic().read(text)) == sympy.sympify(meaning)


@pytest.mark.parametrize(("text", "column"), [("x + 1/0", 6), ("x^(1/2)", 3), ("(x + (y)", 0), ("x y", 2)])
def test_an_error_points_at_its_place(text, column):
    with pytest.raises(InputError) as caught:
        Arithmetic().read(text)
    assert caught.value.offset == column


@pytest.mark.parametrize(
    ("text", "meaning"), [("(2x)^2", "4*x**2"), ("3/(2(1 + 1))", "3/4"), ("1/{2(3)}", "1/6")]
)
def test_brackets_hold_a_scaled_factor_together(text, meaning):
    assert exported(Arithmetic().read(text)) == sympy.sympify(meaning)


@pytest.mark.parametrize(("text", "cause"), [("1/(2x)", "divisor"), ("2ⁿ", "exponent"), ("xⁿ", "exponent")])
def test_what_is_no_polynomial_is_not_read_as_another_one(text, cause):
    with pytest.raises(InputError, match=cause):
        Arithmetic().read(text)


monomials = st.dictionaries(st.sampled_from("xyz"), st.integers(1, 5)).map(lambda m: tuple(m.items()))


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(st.lists(st.tuples(monomials, st.fractions(-9, 9, max_denominator=9)), max_size=6))
def test_a_polynomial_is_the_sum_of_its_terms_and_reads_back_from_its_text(terms):
    p = Polynomial.from_terms((monomial, scalar(c)) for monomial, c in terms)
    expected = sum(sympy.Rational(c) * sympy.prod(sympy.Symbol(v) ** e for v, e in m) for m, c in terms)
    assert exported(p) == expected
    assert Arithmetic().read(TEXT.scalar(p)) == p
