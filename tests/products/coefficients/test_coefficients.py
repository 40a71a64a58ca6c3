"""Each fast way to coefficients, held to the definition."""

from fractions import Fraction
from itertools import islice
from math import comb, factorial

import brute_force as brute
import pytest
import sympy
from brute_force import Model, poly, var
from flint import fmpq
from random_automata import (
    FAMILIES,
    KINDS,
    chance_of,
    families,
    families_on_two_letters,
    number,
    product_of,
    random_model,
    random_polynomial,
    random_rules,
    random_state,
    seeds,
    state_of,
)

from coalg import LimitReached, stream
from coalg.fields import EXACT, Residues
from coalg.runtime.work import finish
from coalg.scalars import exported
from coalg.streams import relaxed
from coalg.streams.binomial import binomial
from products import Automaton, cauchy, hadamard, infiltration, shuffle
from products.automata.system import System
from products.coefficients import expansion, jets, streams
from products.coefficients.circuit import Circuit

PRIME = 2**61 - 1


def residue(value):
    return value.numerator * pow(value.denominator, -1, PRIME) % PRIME


def drawn(family, seed, alphabet, degree=2):
    """A system, one of its polynomials, and the series of that by brute force."""
    chance = chance_of("coefficients", family, seed)
    model = random_model(chance, random_rules(chance, family, alphabet), "xyz", degree)
    p = random_state(chance, model, 3)
    f = state_of(model, p)
    system = System(f.structures, [f.polynomial])
    return system, system.poly(f.polynomial), model.series(p)


@pytest.mark.parametrize("square", [False, True])
@pytest.mark.parametrize(("field", "out"), [(EXACT, lambda c: c), (Residues(PRIME), residue)])
def test_relaxed_multiplication_gives_each_coefficient_at_once(field, out, square):
    chance = chance_of(square)
    u, v = ([chance.randint(-9, 9) for _ in range(140)] for _ in range(2))
    f, g = relaxed.Factor(field), relaxed.Factor(field)
    product, v = relaxed.RelaxedProduct(f, f if square else g), u if square else v
    for n in range(140):
        f.append(field.number(u[n]))
        g.append(field.number(v[n]))
        assert product.next() == out(sum(u[k] * v[n - k] for k in range(n + 1)))


@pytest.mark.parametrize(("a", "b"), [(0, 1), (0, 3), (1, 1), (-2, Fraction(1, 2)), (3, 0)])
def test_the_binomial_transform(a, b):
    terms = chance_of(a, b).choices(range(-9, 9), k=12)
    true = [sum(comb(n, k) * a ** (n - k) * b**k * terms[k] for k in range(n + 1)) for n in range(12)]
    assert list(binomial(terms, a, b)) == true


@seeds(4)
def test_a_circuit_evaluates_its_polynomials(seed):
    chance = chance_of(seed)
    automaton = Automaton(hadamard, dict.fromkeys("xyz", 0), {"a": {n: n for n in "xyz"}})
    system = System(automaton["x"].structures, [f.polynomial for f in automaton])
    given = [random_polynomial(chance, "xyz", True, degree=12, terms=5) for _ in range(3)]
    circuit = Circuit([system.poly(automaton[str(p)].polynomial) for p in given], 3, EXACT)
    values = circuit([fmpq(2), fmpq(-3), fmpq(1, 5)])
    assert list(map(exported, values)) == [
        brute.put(p, {"x": 2, "y": -3, "z": Fraction(1, 5)}) for p in given
    ]


@pytest.mark.parametrize("family", [*FAMILIES, "parametric"])
@seeds(2)
def test_products_of_streams_from_their_terms(family, seed):
    chance = chance_of(family, seed)
    rules, size = random_rules(chance, family, "a"), 6 if family == "parametric" else 12
    u, v = (
        [0] * chance.randrange(3) + [chance.choice([0, number(chance)]) for _ in range(size)] for _ in "uv"
    )
    if seed % 2:
        u[3] = sympy.Symbol("p")
    true = brute.times(rules, lambda w: poly(u[len(w)]), lambda w: v[len(w)])
    terms = product_of(rules)(stream(u, "a"), stream(iter(v), "a"))[:size]
    assert list(map(poly, terms)) == [true(("a",) * n) for n in range(size)]


@families_on_two_letters
@seeds(2)
def test_jets_and_expansion(family, seed):
    system, p, true = drawn(family, seed, "ab")
    exact, modular = jets.Motion(system, EXACT, {}), jets.Motion(system, Residues(PRIME), {})
    for found, up_to in ((jets.table(exact, p, 3), 3), (expansion.table(system, p, 2), 2)):
        terms = [(word, exported(c)) for word, c in finish(found).items()]
        assert terms == list(brute.table(true, "ab", up_to).items())
    word = tuple(chance_of(seed).choices("ab", k=5))
    assert exported(finish(jets.coefficient(exact, p, word))) == true(word)
    assert int(finish(jets.coefficient(modular, p, word))) == residue(true(word))
    assert exported(finish(expansion.coefficient(system, p, word[:3]))) == true(word[:3])


@pytest.mark.parametrize("family", ["hadamard", "shuffle", "infiltration", *KINDS[:2], "cauchy"])
@seeds(2)
def test_the_terms_of_an_automaton_over_one_letter(family, seed):
    system, p, true = drawn(family, seed, "a")
    terms = [true(("a",) * n) for n in range(8)]
    exact, modular = (streams.terms(jets.Motion(system, field, {}), p) for field in (EXACT, Residues(PRIME)))
    assert list(map(exported, islice(exact, 8))) == terms
    assert list(map(int, islice(modular, 8))) == list(map(residue, terms))


@families
@pytest.mark.parametrize("degree", [1, 2])
@seeds(1)
def test_streams_of_every_structure(family, degree, seed):
    chance = chance_of(family, degree, seed)
    model = random_model(chance, random_rules(chance, family, "a"), degree=degree)
    p = random_state(chance, model, 3)
    assert state_of(model, p)[:9] == [model.series(p)(("a",) * n) for n in range(9)]


def test_published_sequences():
    (catalan,) = Automaton(cauchy, {"c": 1}, {"x": {"c": "c^2"}})
    (tangent,) = Automaton(shuffle, {"t": 0}, {"x": {"t": "1 + t^2"}})
    bell, _ = Automaton(shuffle, {"b": 1, "e": 1}, {"x": {"b": "b*e", "e": "e"}})
    (sylvester,) = Automaton(hadamard, {"s": 2}, {"x": {"s": "s^2 - s + 1"}})
    assert catalan[:300] == [comb(2 * n, n) // (n + 1) for n in range(300)]
    assert tangent[1:12:2] == [1, 2, 16, 272, 7936, 353792]
    assert tangent[99] == abs(sympy.bernoulli(100)) * 2**100 * (2**100 - 1) / 100
    assert bell[70] == sympy.bell(70)
    assert sylvester[:6] == [2, 3, 7, 43, 1807, 3263443]


@pytest.mark.parametrize("gamma", [1, 2])
def test_far_terms_in_any_order(gamma):
    n, f = var("n"), var("f")
    steps = {"n": (n + 1) * Fraction(1, gamma), "f": (n + 1) * f * Fraction(1, gamma)}
    series = state_of(Model({"a": (0, 0, gamma)}, {"n": 0, "f": 1}, {"a": steps}), f)
    for k in (400, 401, 300, 5):
        assert series[k] == Fraction(factorial(k), gamma**k)


def test_far_terms_of_a_polynomial_in_linear_generators():
    f, g = Automaton(hadamard, {"f": 0, "g": 1}, {"x": {"f": "g", "g": "f + g"}})
    assert (f * g + 1)[5000] == sympy.fibonacci(5000) * sympy.fibonacci(5001) + 1


def test_long_words_of_a_nonlinear_automaton():
    f, _ = Automaton(
        hadamard, {"f": 1, "n": 1}, {"a": {"f": "n*f", "n": "n + 1"}, "b": {"f": "-f", "n": "n"}}
    )
    assert f["ab" * 201] == -factorial(201)
    (g,) = Automaton(shuffle, {"g": 1}, {"a": {"g": "g^2"}, "b": {"g": "2*g^2"}})
    assert g["ab" * 30] == 2**30 * factorial(60)


def test_values_that_would_fill_the_memory_are_refused():
    (f,) = Automaton(hadamard, {"f": 2}, {"x": {"f": "f^1000 + 1"}})
    with pytest.raises(LimitReached):
        f[200]


@pytest.mark.parametrize("product", [hadamard, shuffle, infiltration, cauchy])
def test_the_next_term_of_a_product_asks_for_one_more_term_of_each_factor(product):
    asked = []
    f = stream(lambda n: asked.append(n) or n + 1)
    square = product(f, f)
    for n in range(20):
        assert square[n] > 0
        assert asked == list(range(n + 1))


@pytest.mark.parametrize(
    ("product", "owner", "step"),
    [
        (cauchy, relaxed.RelaxedProduct, "next"),
        (shuffle, relaxed.RelaxedProduct, "next"),
        (hadamard, jets.Motion, "move"),
    ],
)
@pytest.mark.parametrize("start", [0, 300])
def test_the_next_term_of_an_automaton_is_one_more_step(monkeypatch, product, owner, step, start):
    calls, original = [], getattr(owner, step)
    monkeypatch.setattr(owner, step, lambda *arguments: calls.append(1) or original(*arguments))
    (f,) = Automaton(product, {"f": 1}, {"x": {"f": "f^2"}})
    for n in range(start, start + 30):
        assert f[n] > 0
    assert start + 29 <= len(calls) <= start + 30
