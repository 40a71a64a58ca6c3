"""A product is what its rule defines, whether or not the rule is lawful."""

import pickle
from itertools import combinations
from math import comb

import brute_force as brute
import pytest
import sympy
from random_automata import (
    FAMILIES,
    assert_equality_verdict,
    assert_same,
    chance_of,
    product_of,
    random_bilinear_rule,
    random_rational,
    random_rules,
    random_series,
    random_wild_rule,
    rule_of_triple,
    rule_text,
    rule_value,
    seeds,
)

from bisim import equal
from coalg import CoalgError, RationalSeries, Series, stream
from products import Product, cauchy, hadamard, infiltration, mixed, shuffle


def subword(word, places):
    return tuple(word[i] for i in sorted(places))


def test_the_named_products_by_their_closed_forms():
    chance = chance_of("closed forms")
    (f, u), (g, v) = random_series(chance, "ab"), random_series(chance, "ab")

    def covers(w, overlap):
        subsets = [set(s) for k in range(len(w) + 1) for s in combinations(range(len(w)), k)]
        pairs = ((s, t) for s in subsets for t in subsets if len(s | t) == len(w) and (overlap or not s & t))
        return sum(u(subword(w, s)) * v(subword(w, t)) for s, t in pairs)

    assert_same(hadamard(f, g), lambda w: u(w) * v(w))
    assert_same(shuffle(f, g), lambda w: covers(w, overlap=False))
    assert_same(infiltration(f, g), lambda w: covers(w, overlap=True))
    assert_same(cauchy(f, g), lambda w: sum(u(w[:k]) * v(w[k:]) for k in range(len(w) + 1)))


def test_products_of_words():
    ab = Series.word("ab", "ab")

    def spelt(f):
        return {"".join(word): c for word, c in f.terms(4).items()}

    assert spelt(shuffle(ab, ab)) == {"abab": 2, "aabb": 4}
    assert spelt(infiltration(ab, ab)) == {"ab": 1, "aab": 2, "abb": 2, "abab": 2, "aabb": 4}
    assert spelt(mixed({"a": hadamard, "b": shuffle})(ab, ab)) == {"abb": 2}
    long = shuffle(Series.word("ab", "aabab"), Series.word("ab", "babba"))
    assert sum(long.terms(10).values()) == comb(10, 5)


@pytest.mark.parametrize("family", [*FAMILIES, "parametric"])
@seeds(2)
def test_lawful_products_of_lazy_series(family, seed):
    chance = chance_of(family, seed)
    rules = random_rules(chance, family)
    (f, u), (g, v) = random_series(chance, tuple(rules)), random_series(chance, tuple(rules))
    product, true = product_of(rules), brute.times(rules, u, v)
    assert_same(product(f, g), true, 3)
    assert_same(product(f, g).right_derivative("a"), lambda w: true((*w, "a")), 2)
    assert_same(product.power(f, 3), brute.times(rules, u, brute.times(rules, u, u)), 2)


@pytest.mark.parametrize("family", FAMILIES[:-1])
def test_the_two_brute_force_definitions_agree(family):
    chance = chance_of(family)
    rules, (_, u), (_, v) = (
        random_rules(chance, family),
        random_series(chance, "ab"),
        random_series(chance, "ab"),
    )
    by_rule = brute.by_rule({a: rule_of_triple(*triple) for a, triple in rules.items()}, u, v)
    assert brute.first_difference(by_rule, brute.times(rules, u, v), "ab", 3) is None


def spellings(rule):
    """As text, and as a Python function."""
    yield rule_text(rule)
    yield lambda f, df, g, dg, f0, g0: rule_value(rule, f, df, g, dg, f0, g0)


@pytest.mark.parametrize("alphabet", ["a", "ab"])
@seeds(12)
def test_any_rule_gives_a_lazy_product(alphabet, seed):
    chance = chance_of(alphabet, seed)
    rules = {a: random_wild_rule(chance) for a in alphabet}
    (f, u), (g, v) = random_series(chance, alphabet), random_rational(chance, alphabet)
    true = brute.by_rule(rules, u, v)
    for spelt in zip(*map(spellings, rules.values()), strict=True):
        assert_same(mixed(dict(zip(alphabet, spelt, strict=True)))(f, g), true, 3)


@pytest.mark.parametrize("alphabet", ["a", "ab"])
@seeds(12)
def test_rational_series_are_closed_under_every_bilinear_rule(alphabet, seed):
    chance = chance_of(alphabet, seed)
    rules = {a: random_bilinear_rule(chance) for a in alphabet}
    (f, u), (g, v), (h, w) = (
        make(chance, alphabet) for make in (random_rational, random_rational, random_series)
    )
    product, true = mixed({a: rule_text(rule) for a, rule in rules.items()}), brute.by_rule(rules, u, v)
    assert isinstance(product(f, g), RationalSeries)
    assert_same(product(f, g), true, 4)
    assert_same(product(2 * h, f - g), brute.by_rule(rules, lambda x: 2 * w(x), lambda x: u(x) - v(x)), 3)
    assert_equality_verdict(
        equal(product(f, g), product(g, f)), true, brute.by_rule(rules, v, u), alphabet, 4
    )


@seeds(8)
def test_a_rule_in_noncommuting_sympy_symbols_keeps_its_order(seed):
    chance = chance_of("sympy", seed)
    rule, (f, u), (g, v) = (
        random_bilinear_rule(chance),
        random_series(chance, "ab"),
        random_series(chance, "ab"),
    )
    expression = rule_value(rule, *sympy.symbols("f df g dg", commutative=False), *sympy.symbols("f0 g0"))
    assert_same(Product(expression)(f, g), brute.by_rule(dict.fromkeys("ab", rule), u, v), 3)


def test_other_spellings_of_a_rule():
    f, df, g, dg, f0, x = sympy.symbols("f df g dg f0 x")
    big_f, big_g = sympy.Function("f")(x), sympy.Function("g")(x)
    (s, u), (t, v) = random_series(chance_of(1), "ab"), random_series(chance_of(2), "ab")
    for rule, known in (
        (g * df + dg * f0, brute.CAUCHY),
        (lambda f, g: f.derivative() * g + f.output * g.derivative(), brute.CAUCHY),
        ((f + df) * (g + dg) - f * g, brute.INFILTRATION),
        ((big_f * big_g).diff(x), brute.SHUFFLE),
    ):
        assert_same(Product(rule)(s, t), brute.times(dict.fromkeys("ab", known), u, v), 3)


def test_a_lawless_product_is_neither_reordered_nor_regrouped():
    rule = [*rule_of_triple(0, 2, 0), (1, "g", "f")]
    chance, product = chance_of("order"), Product(rule_text(rule))
    (f, u), (g, v), (h, w) = (random_series(chance, "ab") for _ in range(3))

    def m(left, right):
        return brute.by_rule(dict.fromkeys("ab", rule), left, right)

    cases = [
        (product(f, g, h), m(m(u, v), w)),
        (product(f, product(g, h)), m(u, m(v, w))),
        (product(g, f, h), m(m(v, u), w)),
        (product.power(f, 4), m(m(m(u, u), u), u)),
        (product(product(f, f), product(f, f)), m(m(u, u), m(u, u))),
    ]
    assert len({true(("a", "b")) for _, true in cases}) == len(cases)
    for series, true in cases:
        assert_same(series, true, 2)


@pytest.mark.parametrize(
    ("one", "other"), [("f'*g", "g*f'"), ("(f'*f)*g", "f'*(f*g)"), ("f'*(g + g')*f", "f'*g*f + f'*g'*f")]
)
def test_the_factors_within_a_lawless_rule_stay_as_written(one, other):
    f, g = stream([2, 3, 5, 7]), stream([1, 4, 9, 16])
    assert Product(one)(f, g)[:2] == Product(other)(f, g)[:2]
    assert Product(one)(f, g)[:4] != Product(other)(f, g)[:4]


def test_a_nonlinear_product_keeps_scalars_and_zeros_inside():
    product, zero, f = Product("f'*f' + g'"), Series.zero("x"), stream([1, 3])
    assert (product(2 * f, f)[1], product(zero, f)[1], product(f, zero)[1]) == (39, 3, 9)


def test_subterms_are_shared_so_a_coefficient_takes_polynomial_time():
    powers = [Series.unfold("ab", 1, lambda n: n, lambda n, _, k=k: n * k) for k in (2, 3)]
    assert shuffle(*powers)["ab" * 20] == 5**40  # Without sharing, this has 2^40 terms.


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda: Product("f''*g"), "polynomial in f"),
        (lambda: Product("f'*h"), "unknown name 'h'"),
        (lambda: Product("f'/g"), "polynomial|divi"),
        (lambda: Product(lambda f, df, g, dg: 0.5 * df * g), "float"),
        (lambda: Product(lambda a, b, c: a), "takes"),
        (lambda: mixed({"a": shuffle})(Series.zero("ab"), Series.zero("ab")), "'b' has no rule"),
        (lambda: shuffle(Series.zero("ab"), Series.zero("bc")), "different alphabets"),
        (lambda: shuffle.power(Series.zero("a"), -1), "exponent"),
    ],
)
def test_bad_input_is_refused(use, message):
    with pytest.raises(CoalgError, match=message):
        use()


@pytest.mark.parametrize(
    ("rule", "same", "shown"),
    [
        ("f*g' + f'*g", "f'*g + f*g'", "f*g' + f'*g"),
        ("(f' + f)*g + (f + f')*g", "2*(f + f')*g", "2*(f' + f)*g"),
        ("(g + f)*g' - (f + g)*g' + f(0)*g'", "f(0)*g'", "f(0)*g'"),
        ("f*(g*g') + (2*f)*g - 1", "(2*f)*g - 1 + f*(g*g')", "f*(g*g') + (2*f)*g - 1"),
    ],
)
def test_a_rule_keeps_its_spelling_and_the_order_of_summands_does_not_count(rule, same, shown):
    product = Product(rule)
    assert repr(product) == f'Product("{shown}")'
    assert product == Product(same)
    assert {product} == {pickle.loads(pickle.dumps(product))}


@pytest.mark.parametrize("name", ["f", "g'", "f(0)"])
def test_a_parameter_cannot_have_a_name_that_every_rule_has(name):
    with pytest.raises(CoalgError, match="no parameter"):
        Product(lambda f, df, g, dg: sympy.Symbol(name) * df * g + f * dg)


@pytest.mark.parametrize("name", ["(f)", "(u x)", "(c)", "1"])
def test_no_parameter_meets_a_symbol_of_a_method(name):
    p = sympy.Symbol(name)
    product = Product(lambda df, dg: p * df * dg)
    assert product(stream(lambda n: n + 1), stream(lambda n: 2))[:6] == [2 * (n + 1) * p**n for n in range(6)]
    derivation = Product(lambda f, df, g, dg: df * g + f * dg + p * f * g)
    assert derivation.unit()[:4] == [(-p) ** n for n in range(4)]
