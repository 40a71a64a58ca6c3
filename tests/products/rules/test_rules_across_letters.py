"""Products whose rules derive by other letters, against the definition."""

import pickle
from functools import cache

import brute_force as brute
import pytest
from brute_force import poly, var
from random_algebras import (
    AlgebraModel,
    cases,
    multiplication,
    product_of,
    random_algebra_model,
    random_table,
    shapes,
)
from random_automata import KINDS, chance_of, number, random_model, random_polynomial, random_rules

import bisim
from bisim.lemmas.algebra_logarithms import Expansions, logarithms
from coalg import Series
from coalg.fields import EXACT, Residues
from coalg.polynomials import Polynomial
from coalg.runtime.work import finish
from coalg.scalars import exported, scalar
from products import Automaton, disjoint_shuffle, laws, shuffle
from products.automata.extension import Extension
from products.automata.system import System
from products.coefficients import tensors
from products.coefficients.jets import Motion
from products.rules.brackets import quasishuffle, stuffle
from products.rules.structure import Coordinate


def random_terms(chance, letters, length=2):
    return {w: number(chance) for w in chance.sample(brute.words(letters, length), 4)}


def lazily(letters, f):
    return Series.unfold(letters, (), f, lambda w, a: (*w, a))


def spoilt(chance, letters, table):
    """With one weight changed, and half of the time its mirror image too."""
    c, i, j = chance.choice(letters), *chance.choices(["", *letters], k=2)
    keys = [(c, i, j), (c, j, i)][: chance.randint(1, 2)]
    return table | {key: table.get((c, i, j), 0) + 1 for key in keys}


@shapes
@cases(1)
def test_lazy_and_rational_products_under_any_bilinear_rule(shape, seed):
    chance = chance_of("products", shape, seed)
    letters, table, _ = random_table(chance, shape)
    table = spoilt(chance, letters, table)
    rule, terms = product_of(letters, table), [random_terms(chance, letters) for _ in "fg"]
    true = brute.table(multiplication(table)(*map(brute.from_table, terms)), letters, 3)
    assert rule(*(Series.from_terms(letters, t) for t in terms)).terms(3) == true
    assert rule(*(lazily(letters, brute.from_table(t)) for t in terms)).terms(3) == true


@shapes
@cases(1)
def test_laws_and_units_are_those_of_the_algebra(shape, seed):
    chance = chance_of("laws", shape, seed)
    letters, table, unit = random_table(chance, shape)
    report = laws(product_of(letters, table))
    assert report.status == "proved"
    if unit is None:
        assert report.unit_text == "none"
    else:
        assert [report.unit[a] for a in letters] == [unit.get(a, 0) for a in letters]

    table = spoilt(chance, letters, table)
    m, report = multiplication(table), laws(product_of(letters, table))
    sides = {
        "associative": lambda f, g, h: (m(m(f, g), h), m(f, m(g, h))),
        "commutative": lambda f, g, h=0: (m(f, g), m(g, f)),
    }
    operands = [
        brute.from_table({w: chance.randrange(10**9) for w in brute.words(letters, 2)}) for _ in "fgh"
    ]
    broken = [law for law, both in sides.items() if brute.first_difference(*both(*operands), letters, 2)]
    assert (list(report.failed), report.undecided) == (broken, ())
    for law, example in report.counterexamples.items():
        terms = [f.terms(2) for f in example.series.values()]
        values = tuple(side(example.word) for side in sides[law](*map(brute.from_table, terms)))
        assert values == example.values
        assert values[0] != values[1]
        assert [len(t) for t in terms] == [1] * len(terms)


@pytest.mark.parametrize("family", [*KINDS, "any", "parametric"])
@cases(2)
def test_the_three_fast_paths_agree_with_the_formula(family, seed):
    chance = chance_of("formula", family, seed)
    rules = random_rules(chance, family)
    model = random_model(chance, rules)
    table = {("", "", ""): 1}
    for a, (alpha, beta, gamma) in rules.items():
        table |= {(a, "", ""): alpha, (a, a, ""): beta, (a, "", a): beta, (a, a, a): gamma}
    automaton = AlgebraModel(table, None, model.outputs, model.derivatives).automaton()
    f = automaton[repr(random_polynomial(chance, "xy", model.unital, 6, 5))]
    system = System(f.structures, [g.polynomial for g in automaton])
    assert system.algebra is None
    algebra, p = f.product.algebra(f.alphabet), system.poly(f.polynomial)
    for a, structure in f.structures.items():
        definition = Extension(Coordinate(algebra, a, structure.unit_rate), system.variables, system.images)
        assert system.delta[a](p) == definition(p)


@shapes
@cases(1)
def test_coefficients_and_both_derivatives_of_automata(shape, seed):
    chance = chance_of("automata", shape, seed)
    model = random_algebra_model(chance, shape)
    p, letters = random_polynomial(chance, "xy", model.unital, 3, 3), model.alphabet
    true, f = model.series(p), pickle.loads(pickle.dumps(model.automaton()[repr(p)]))
    assert f.terms(2) == brute.table(true, letters, 2)
    a, b, c = word = tuple(chance.choices(letters, k=3))
    assert f.derivative(a).derivative(b).derivative(c).output == true(word)
    assert f.right_derivative(c).derivative(a).right_derivative(b).output == true(word)
    system = System(f.structures, [f.polynomial])
    for field in (EXACT, Residues(1000003), Residues(1000033)) if system.algebra else ():
        motion, q = Motion(system, field, {}), system.poly(f.polynomial)
        expected = {w: field.number(scalar(c)) for w, c in brute.table(true, letters, 3).items()}
        assert finish(tensors.table(motion, q, 3)) == expected
        assert finish(tensors.coefficient(motion, q, word)) == expected.get(word, 0)


@shapes
@cases(1)
def test_twins_are_proved_equal_and_near_twins_are_refuted(shape, seed):
    chance = chance_of("twins", shape, seed)
    model = random_algebra_model(chance, shape, "xyz")
    other, translated = model.twin(chance)
    f, x = model.automaton()["x"], repr(poly(translated(var("x"))))
    assert bisim.equal(f, other.automaton()[x]).status == "proved"
    row = other.derivatives[chance.choice(model.alphabet)]
    row["y"] += var("x") * (var("z") - other.outputs["z"])
    other = AlgebraModel(other.table, other.unit, other.outputs, other.derivatives)
    verdict, g = bisim.equal(f, other.automaton()[x]), other.series(translated(var("x")))
    assert verdict.status == "refuted"
    (word,) = set(verdict.words)
    assert verdict.values == (model.series(var("x"))(word), g(word))
    assert brute.first_difference(model.series(var("x")), g, model.alphabet, len(word)) == len(word)


@pytest.mark.parametrize(
    ("shape", "count"), [("deep stuffle", 3), ("both", 1), ("flow and orbit", 2), ("tangent", 0)]
)
def test_logarithms_are_derivations(shape, count):
    chance = chance_of("logarithms", shape)
    x, y = random_algebra_model(chance, shape, degree=1, shears=4).automaton()
    system = System(x.structures, [x.polynomial, y.polynomial])
    operators = list(map(finish, logarithms(system.algebra)))
    assert len(operators) == count
    for operator in operators:
        dx, dy = map(system.polynomial, finish(Expansions(system).applied(operator)))

        @cache
        def derived(word):
            return derived(word[:-1]).derivative(word[-1]) if word else x * x * y

        total = Polynomial.sum(derived(word).polynomial * c for word, c in operator.items())
        assert total
        assert total == (2 * dx * y.polynomial + x.polynomial * dy) * x.polynomial


@shapes
@cases(1)
def test_commutativity(shape, seed):
    chance = chance_of("commutativity", shape, seed)
    letters, table, unit = random_table(chance, shape)
    derivatives = {a: {n: number(chance) * var(n) for n in "xy"} for a in letters}
    model = AlgebraModel(table, unit, {"x": 1, "y": 2}, derivatives)
    assert bisim.commutative(model.automaton()["x^2*y + y^3"]).status == "proved"
    model = random_algebra_model(chance, shape)
    verdict, true = bisim.commutative(model.automaton()["x*y"]), model.series(var("x") * var("y"))
    assert verdict.values == tuple(map(true, verdict.words))
    assert (len(verdict.words[0]) if verdict.words else None) == brute.first_asymmetry(true, letters, 3)


def test_identities_of_the_stuffle():
    """(1 + s·t)(1 + r·t) = 1 + (s + r)·t + s·r·t², so these geometric series multiply as polynomials do."""
    rows = {"a": {"u": "u", "v": "-v", "w": 0}, "b": {"u": 0, "v": 0, "w": "-w"}}
    automaton = Automaton(stuffle("ab"), dict.fromkeys("uvw", 1), rows)
    assert str(bisim.identities(list(automaton), 2)) == "u*v - w = 0"


def test_conditions_on_a_bracket():
    merging = quasishuffle({("a", "a"): "p*b"}, "ab")
    rows = {"a": {"u": "u", "v": "2*v"}, "b": {"u": 0, "v": "3*v"}}
    u, v = Automaton(merging, {"u": 1, "v": 1}, rows)
    assert str(bisim.when_equal(u * u, v)).startswith("exactly when p - 3 = 0")
    family = quasishuffle({("a", "a"): "p*a + q*b", ("a", "b"): "r*b"}, "ab")
    condition = bisim.when_lawful(family)
    assert [condition.holds_at({"p": 2, "q": 5, "r": r}) for r in range(4)] == [True, False, True, False]


def test_a_disjoint_shuffle_keeps_both_products():
    model = random_algebra_model(chance_of("disjoint"), "Gaussian")
    g = Automaton(shuffle, {"g": 1}, {"z": {"g": "g^2"}})["g"]
    h = disjoint_shuffle(model.automaton()["x*y"], g)
    assert h["azbz"] == 2 * model.series(var("x") * var("y"))(("a", "b"))
    assert bisim.equal(h.derivative("a").derivative("z"), h.derivative("z").derivative("a"))


def test_a_long_word_of_letters_that_move_one_point():
    tangent = product_of("ab", {("a", "a", "a"): 1, ("b", "a", "b"): 1, ("b", "b", "a"): 1})
    f = Automaton(tangent, {"f": 0}, {"a": {"f": "f^2 - 1"}, "b": {"f": "f + 5"}})["f"]
    assert exported(f.exact(("a",) * 1501)) == -1
    assert f["a" * 1500 + "b"] == 0  # The orbit passes through the critical point.
    assert f["b" + "a" * 1501] == 4
