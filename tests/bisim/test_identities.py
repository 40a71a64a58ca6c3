"""The identities that are found are true, and generate all that brute force sees."""

from itertools import combinations_with_replacement
from math import prod

import brute_force as brute
import pytest
import sympy
from brute_force import poly, put, var
from random_automata import (
    automaton_of,
    chance_of,
    families,
    random_model,
    random_polynomial,
    random_rules,
    seeds,
    twin,
)

from bisim import identities
from coalg import CoalgError, RationalSeries, Undecided, stream
from products import Automaton, Product, X, cauchy, constant, hadamard, shuffle

NAMES = sympy.symbols("f g h")


def ideal(polynomials):
    return sympy.groebner(list(polynomials) or [0], *NAMES, order="grevlex", domain="QQ")


@families
@seeds(3)
def test_the_identities_span_the_null_space_of_the_coefficients(family, seed):
    chance = chance_of("identities", family, seed)
    model = random_model(chance, random_rules(chance, family), degree=chance.choice([1, 2]))
    model = twin(chance, model, 1)[0]
    given = {"f": var("x"), "g": var("y"), "h": random_polynomial(chance, "xy", model.unital, 2 + seed % 2)}
    automaton = automaton_of(model)
    found = identities({name: automaton[str(p)] for name, p in given.items()}, 2)

    monomials = [m for n in range(1 - model.unital, 3) for m in combinations_with_replacement(NAMES, n)]
    columns = [model.series(put(prod(map(poly, m)), given)) for m in monomials]
    basis = ideal(found)
    remainders = [poly(basis.reduce(sympy.Mul(*m))[1]).terms for m in monomials]
    occurring = sorted({m for remainder in remainders for m in remainder})
    independent = brute.rank([remainder.get(m, 0) for m in occurring] for remainder in remainders)

    words = brute.words(model.alphabet, 4 if len(model.alphabet) > 1 else 14)
    if (
        len(model.alphabet) > 1
    ):  # The letters may move the series so alike that only long words tell them apart.
        words += [w for n in range(5, 10) for w in (("a",) * n, ("b",) * n)]
    rows = ([column(word) for column in columns] for word in words)
    assert not any(model.series(put(poly(p), given))(w) for p in found for w in words[:15])
    assert brute.rank(rows) == independent


def test_pythagoras_and_the_double_angle():
    s, c, _, c2 = Automaton(
        shuffle, {"s": 0, "c": 1, "S": 0, "C": 1}, {"x": {"s": "c", "c": "-s", "S": "2*C", "C": "-2*S"}}
    )
    f, g, h = NAMES
    found = identities({"f": s, "g": c, "h": c2}, 4)
    assert len(found) == 2
    assert ideal(found) == ideal([f**2 + g**2 - 1, h - g**2 + f**2])


def test_cassini_needs_degree_four():
    f, g, _ = NAMES
    pair = dict(
        zip("fg", Automaton(hadamard, {"f": 0, "g": 1}, {"x": {"f": "g", "g": "f + g"}}), strict=True)
    )
    assert list(identities(pair, 3)) == []
    assert ideal(identities(pair, 4)) == ideal([(g**2 - f * g - f**2) ** 2 - 1])


def test_the_equation_of_the_catalan_numbers():
    f, g, _ = NAMES
    (catalan,) = Automaton(cauchy, {"c": 1}, {"x": {"c": "c^2"}})
    assert ideal(identities({"f": X, "g": catalan}, 3)) == ideal([g - 1 - f * g**2])


def test_a_state_that_is_visited_once_still_counts():
    """After its first term, f is 0. So f = 0 holds on nearly every sample, and is false."""
    f, g = Automaton(hadamard, {"f": 1, "g": 0}, {"x": {"f": "0", "g": "g + 1"}})
    assert ideal(identities({"f": f, "g": g}, 2)) == ideal([NAMES[0] ** 2 - NAMES[0], NAMES[0] * NAMES[1]])


def test_a_relation_that_first_fails_far_out_is_no_identity():
    late = RationalSeries([1] + [0] * 59, {"x": sympy.eye(61)[1:, :60]}, [0] * 59 + [1])
    assert ideal(identities({"f": late}, 2, hadamard)) == ideal([NAMES[0] ** 2 - NAMES[0]])
    assert list(identities({"f": late}, 2, shuffle)) == []


def test_large_coefficients_are_lifted():
    f, g, _ = NAMES
    (t,) = Automaton(shuffle, {"t": 0}, {"x": {"t": "1 + t^2"}})
    big = sympy.Rational(10**40 + 1, 3**50)
    assert ideal(identities({"f": t, "g": t * t * big}, 2)) == ideal([g - big * f**2])


def test_constants_and_rules_with_no_unit():
    f, g, _ = NAMES
    assert ideal(identities({"f": constant(2)}, 2)) == ideal([f - 2])
    (one,) = Automaton(Product("f*g"), {"e": 1}, {"x": {"e": "e"}})
    assert ideal(identities({"f": one, "g": 2 * one}, 2)) == ideal([f**2 - f, g - 2 * f])


def test_an_identity_holds_for_all_values_of_the_parameters():
    s, c = Automaton(shuffle, {"s": 0, "c": 1}, {"x": {"s": "p*c", "c": "-p*s"}}, ["p"])
    assert ideal(identities({"f": s, "g": c}, 2)) == ideal([NAMES[0] ** 2 + NAMES[1] ** 2 - 1])
    s, c = Automaton(shuffle, {"s": 0, "c": 1}, {"x": {"s": "c", "c": "-p*s"}}, ["p"])
    assert list(identities([s, c], 2)) == []


def test_what_cannot_be_asked():
    with pytest.raises(Undecided):
        list(identities([stream(lambda n: n)], 2, shuffle))
    with pytest.raises(CoalgError, match="share a product"):
        identities([X, constant(1, hadamard)], 2)
    with pytest.raises(CoalgError, match="degree"):
        identities([X], -1)
