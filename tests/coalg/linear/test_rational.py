"""Weighted automata: their closure properties, minimisation, and the linear algebra that decides them."""

from functools import cache

import brute_force as brute
import pytest
import sympy
from brute_force import CAUCHY
from random_automata import (
    assert_commutativity_verdict,
    assert_equality_verdict,
    assert_same,
    chance_of,
    random_matrices,
    random_rational,
    seeds,
)

from bisim import commutative, equal, is_zero
from coalg import CoalgError, RationalSeries, Series, concatenate, minimise, rational, reverse, stream
from coalg.linear import krylov
from coalg.runtime.work import finish
from products import shuffle, star


@seeds(5)
def test_coefficients_derivatives_and_matrices(seed):
    f, true = random_rational(chance_of(seed), "ab", 3)
    assert_same(f, true)
    assert_same(f.derivative("a").right_derivative("b"), lambda w: true(("a", *w, "b")), 3)
    assert_same(RationalSeries(*f.matrices()), true)


@seeds(5)
def test_sum_concatenation_star_and_reversal(seed):
    chance, rules = chance_of(seed), dict.fromkeys("ab", CAUCHY)
    (f, u), (g, v) = random_rational(chance, "ab", 3), random_rational(chance, "ba")

    @cache
    def starred(w):
        return sum(u(w[:k]) * starred(w[k:]) for k in range(1, len(w) + 1)) if w else 1

    for result, true in (
        (f - 2 * g, lambda w: u(w) - 2 * v(w)),
        (concatenate(f, g), brute.times(rules, u, v)),
        (star(f - f.output * Series.word("ab", "")), starred),
        (reverse(f), lambda w: u(w[::-1])),
    ):
        assert isinstance(result, RationalSeries)
        assert_same(result, true)


@seeds(8)
def test_the_least_number_of_states_is_the_rank_of_the_hankel_matrix(seed):
    chance = chance_of(seed)
    (f, true), (g, _) = random_rational(chance, "ab", chance.randint(1, 4)), random_rational(chance, "ab")
    least, words = minimise(f + g - reverse(reverse(g))), brute.words("ab", 3)
    assert least.dimension == brute.rank([true(u + v) for v in words] for u in words)
    assert_same(least, true)
    assert minimise(g - reverse(reverse(g))).dimension == 0


@seeds(8)
def test_the_support_is_every_nonzero_coefficient_in_order(seed):
    alphabet = ["ab", "abc", "a"][seed % 3]
    f, true = random_rational(chance_of(seed), alphabet, 3)
    for up_to in (0, 3, 4):
        assert list(f.terms(up_to).items()) == list(brute.table(true, alphabet, up_to).items())


@seeds(3)
def test_long_runs_of_a_letter_are_matrix_powers(seed):
    chance = chance_of(seed)
    f, true = random_rational(chance, "ab", 3)
    word = "a" * chance.randint(100, 200) + "ba" + "b" * 128
    assert f[word] == true(word)
    g, true = random_rational(chance, "x", 3)
    for n in (600, 601, 300, 3):
        assert g[n] == true("x" * n)


def test_a_far_fibonacci_number():
    assert RationalSeries([1, 0], {"x": [[0, 1], [1, 1]]}, [0, 1])[100_000] == sympy.fibonacci(100_000)


@seeds(8)
def test_the_krylov_closure_spans_the_reachable_vectors(seed):
    initial, transitions, final = random_matrices(chance_of(seed), "ab", 4)
    doubled = {
        a: [[*r, 0, 0, 0, 0] for r in m] + [[0, 0, 0, 0, *r] for r in m] for a, m in transitions.items()
    }
    f = RationalSeries(initial * 2, doubled, [*final, *(-c for c in final)])
    entries = [brute.weighted(initial * 2, doubled, [int(i == j) for j in range(8)]) for i in range(8)]
    reached = [[entry(word) for entry in entries] for word in brute.words("ab", 3)]
    basis = finish(krylov.closure(f.representation, [f.vector], outputs=True))
    rows = [RationalSeries.at(f.representation, vector).matrices()[0] for vector in basis]
    assert len(rows) == brute.rank(rows) == brute.rank(reached) == brute.rank(rows + reached)


@seeds(8)
def test_the_krylov_closure_finds_a_shortest_word(seed):
    chance = chance_of(seed)
    f, true = random_rational(chance, "ab", 3)
    early = brute.table(true, "ab", chance.randrange(3))
    rest = f - Series.from_terms("ab", early)
    found = finish(krylov.closure(rest.representation, [rest.vector], outputs=True))
    length = brute.first_difference(true, brute.from_table(early), "ab", 6)
    assert length == (len(found.word) if isinstance(found, krylov.Witness) else None)
    assert length is None or true(found.word) != early.get(found.word, 0)


def test_the_krylov_closure_survives_an_unlucky_prime(monkeypatch):
    monkeypatch.setattr(krylov, "primes", lambda *_, **__: iter([5, 101]))
    f = RationalSeries([1, 0, 0], {"x": [[1, 5, 0], [0, 1, 1], [0, 0, 0]]}, [0, 0, 1])
    assert finish(krylov.closure(f.representation, [f.vector], outputs=True)).word == ("x", "x")
    assert len(finish(krylov.closure(f.representation, [f.vector], outputs=False))) == 3


@seeds(6)
def test_equality_and_commutativity(seed):
    chance = chance_of(seed)
    (f, u), (g, v) = random_rational(chance, "ab", 3), random_rational(chance, "ab")
    assert equal(shuffle(f, g), shuffle(g, minimise(f))).status == "proved"
    assert_equality_verdict(equal(f, reverse(f)), u, lambda w: u(w[::-1]), "ab", 5)
    assert_commutativity_verdict(commutative(g), v, "ab")


def test_automata_of_many_states():
    f, _ = random_rational(chance_of("large"), "ab", 25)
    g = reverse(reverse(f))
    assert equal(f, g).status == "proved"
    assert equal(f, g + Series.word("ab", "abbabaab")).words == (tuple("abbabaab"),)


def test_parameters_in_the_matrices():
    q = sympy.Symbol("q")
    inversions = RationalSeries([1, 0], {"a": [[q, 0], [0, 1]], "b": [[1, 1], [0, 1]]}, [0, 1])
    assert inversions["abab"] == q + q**2
    assert commutative(inversions).parameters["q"] != 1
    assert is_zero(inversions - reverse(reverse(inversions))).status == "proved"


def test_parameters_that_cancel_leave_numbers():
    q, f = sympy.Symbol("q"), RationalSeries([1, 0], {"x": [[0, 1], [0, 0]]}, [0, 1])
    assert equal(f * (q + 1) - f * q, Series.word("x", "x")).status == "proved"
    assert is_zero(f * (q + 1) - f * q).values == (1, 0)


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda: RationalSeries([1], {"a": [[1], [1]]}, [1]), "2 rows"),
        (lambda: RationalSeries([1], {"a": [[1, 2]]}, [1]), "2 entries"),
        (lambda: RationalSeries([1, 0], {"a": [[1]]}, [1]), "initial vector"),
        (lambda: RationalSeries([1], {"a": [[0.5]]}, [1]), "float"),
        (lambda: star(Series.word("a", "")), "output"),
        (lambda: rational(stream(lambda n: n)), "rational"),
        (lambda: concatenate(Series.word("ab", "a"), Series.word("bc", "b")), "different alphabets"),
    ],
)
def test_bad_input_is_refused(use, message):
    with pytest.raises(CoalgError, match=message):
        use()


def test_sympy_matrices_serve_as_vectors():
    step = {"x": sympy.Matrix([[0, 1], [1, 1]])}
    row, column = sympy.Matrix([[1, 0]]), sympy.Matrix([0, 1])
    assert RationalSeries(row, step, column)[:7] == RationalSeries(row.T, step, column.T)[:7]
    assert RationalSeries(row, step, column)[10] == 55
    with pytest.raises(CoalgError, match="one row or one column"):
        RationalSeries([1, 0, 0, 0], {"x": sympy.eye(4)}, sympy.eye(2))
