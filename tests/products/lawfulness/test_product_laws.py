"""The law checker against brute force: no proved law fails on random series, and counterexamples do."""

from itertools import product as tuples

import brute_force as brute
import pytest
from brute_force import poly, put
from random_automata import (
    KINDS,
    assert_same,
    chance_of,
    random_bilinear_rule,
    random_series,
    random_triple,
    random_wild_rule,
    rule_of_triple,
    rule_text,
    seeds,
    single,
)

from coalg import Alphabet
from products import Product, cauchy, hadamard, infiltration, laws, mixed, shuffle
from products.lawfulness.coinduction import defects

LAWS = ("associative", "bilinear", "commutative")


def plus(f, g):
    return lambda w: 2 * f(w) + g(w)


EQUATIONS = {
    "(f*g)*h = f*(g*h)": ("associative", lambda m, f, g, h: (m(m(f, g), h), m(f, m(g, h)))),
    "(2f + h)*g = 2(f*g) + h*g": ("bilinear", lambda m, f, g, h: (m(plus(f, h), g), plus(m(f, g), m(h, g)))),
    "f*(2g + h) = 2(f*g) + f*h": ("bilinear", lambda m, f, g, h: (m(f, plus(g, h)), plus(m(f, g), m(f, h)))),
    "f*g = g*f": ("commutative", lambda m, f, g, h=None: (m(f, g), m(g, f))),
}


def checked_laws(rules, up_to=3):
    """The report on the rules, once brute force has confirmed all that it says."""
    alphabet, chance = tuple(rules), chance_of("operands")
    report = laws(mixed({a: rule_text(rule) for a, rule in rules.items()}))
    operands = [random_series(chance, alphabet)[1] for _ in range(3)]

    def m(f, g):
        return brute.by_rule(rules, f, g)

    for law, sides in EQUATIONS.values():
        if law in report.proved:
            assert brute.first_difference(*sides(m, *operands), alphabet, up_to) is None
    for law, example in report.counterexamples.items():
        broken, sides = EQUATIONS[example.equation]
        left, right = (
            side(example.word) for side in sides(m, *(f.__getitem__ for f in example.series.values()))
        )
        assert broken == law
        assert list(map(poly, example.values)) == [left, right]
        assert put(left - right, example.parameters) != 0
    if report.unit is not None:
        for side in (m(report.unit.__getitem__, operands[0]), m(operands[0], report.unit.__getitem__)):
            assert brute.first_difference(side, operands[0], alphabet, up_to) is None
    return report


@pytest.mark.parametrize(("alpha", "beta", "gamma"), list(tuples([0, 1, 2], [-1, 0, 1, 2], [0, 1])))
def test_a_triple_is_lawful_exactly_on_the_quadric(alpha, beta, gamma):
    report = checked_laws({"a": rule_of_triple(alpha, beta, gamma)}, 2)
    assert report.failed == (() if alpha * gamma == beta * (beta - 1) else ("associative",))
    assert not report.undecided


@seeds(8)
def test_lawful_triples_mix_letter_by_letter(seed):
    chance = chance_of(seed)
    kinds = {a: chance.choice(KINDS) for a in "ab"}
    report = checked_laws({a: rule_of_triple(*random_triple(chance, kind)) for a, kind in kinds.items()}, 2)
    assert (report.status, report.proved, report.structure) == ("proved", LAWS, kinds)
    assert (report.unit is None) == ("degenerate" in kinds.values()) == (report.unit_text == "none")


@pytest.mark.parametrize("alphabet", ["a", "ab"])
@seeds(12)
def test_random_bilinear_rules(alphabet, seed):
    report = checked_laws(dict.fromkeys(alphabet, random_bilinear_rule(chance_of(alphabet, seed))))
    assert "bilinear" in report.proved
    assert not report.undecided


@seeds(6)
def test_a_rule_with_its_mirror_image_is_commutative(seed):
    def mirrored(rule):
        swap = str.maketrans("fg", "gf")
        return [
            (c, o.translate(swap), t.translate(swap) if isinstance(t, str) else tuple(map(mirrored, t)))
            for c, o, t in rule
        ]

    rule = (random_wild_rule if seed % 2 else random_bilinear_rule)(chance_of("mirror", seed))
    assert "commutative" in checked_laws(dict.fromkeys("ab", rule + mirrored(rule)), 2).proved


@seeds(12)
def test_random_nonlinear_rules(seed):
    chance = chance_of(seed)
    report = checked_laws({a: random_wild_rule(chance, 1) for a in "ab"[: 1 + seed % 2]}, 2)
    assert report.proved or report.failed


def test_cauchy_is_associative_and_commutative_over_one_letter_only():
    rule = [(1, "", (single("f'"), single("g"))), (1, "f", "g'")]
    assert checked_laws({"a": rule}).proved == laws(cauchy, "x").proved == LAWS
    report = checked_laws({"a": rule, "b": rule})
    assert (report.proved, report.failed) == (LAWS[:2], ("commutative",))
    assert (report.unit_text, bool(report)) == ("the empty word", False)


def test_a_law_can_fail_only_across_two_letters():
    rule = [(1, "", (single("f'"), single("g"))), (1, "f", "g'")]
    assert "commutative" in checked_laws({"a": rule, "b": rule_of_triple(0, 1, 0)}).failed


def test_a_lawful_rule_in_disguise():
    assert laws("g*f' + g'*f + f*(g*g') - (g'*f)*g").status == "proved"


def test_with_a_parameter_a_law_must_hold_for_all_values():
    q = brute.var("q")
    assert checked_laws({"a": rule_of_triple(0, 1, q)}).status == "proved"
    report = checked_laws({"a": rule_of_triple(0, q, 0)})
    assert report.counterexamples["associative"].parameters["q"] not in (0, 1)


@pytest.mark.parametrize(
    ("product", "unit"),
    [
        (hadamard, lambda w: 1),
        (shuffle, lambda w: int(not w)),
        (infiltration, lambda w: int(not w)),
        (mixed({"a": hadamard, "b": shuffle}), lambda w: int("b" not in w)),
        (Product("2*f*g + 2*f'*g + 2*f*g' + f'*g'"), lambda w: (-1) ** len(w)),
    ],
)
def test_units(product, unit):
    assert_same(laws(product).unit, unit)


@pytest.mark.parametrize("rule", ["f*g", "0", "f'*g", "2*f'*g + 2*f*g'"])
def test_rules_with_no_unit(rule):
    assert (laws(rule).unit, laws(rule).unit_text) == (None, "none")


def test_the_algebra_of_a_rule_is_lawful_exactly_when_coinduction_proves_the_laws():
    """The algebra is a fast path for bilinear rules without outputs."""
    chance, alphabet, found = chance_of(0), Alphabet.of("ab"), set()
    merges = [f"d_{a} f*d_{b} g" for a in "ab" for b in "ab"]
    for _ in range(40):
        rules = {a: " + ".join(["f'*g + f*g'", *chance.sample(merges, chance.randrange(3))]) for a in "ab"}
        product = mixed(rules)
        lawful = product.algebra(alphabet).lawful
        assert lawful == (not any(defects(product, alphabet, LAWS, LAWS))), rules
        found.add(lawful)
    assert found == {True, False}
