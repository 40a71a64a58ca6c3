"""Lazy series: an output, and a derivative for each letter."""

from collections import Counter
from fractions import Fraction
from itertools import islice

import brute_force as brute
import pytest
import sympy
from flint import fmpq
from random_automata import assert_same, chance_of, random_rational, random_series, seeds

from bisim import equal
from coalg import Ambiguous, CoalgError, NotProductive, Series, cons, operation, recursive, stream, substitute
from coalg.linear import as_rational
from products import Automaton, X, cauchy, hadamard, shuffle


def count_a():
    return Series.unfold("ab", 0, output=lambda n: n, step=lambda n, letter: n + (letter == "a"))


def test_the_constructor_takes_a_function_or_a_mapping():
    ones = Series("ab", 1, lambda letter: ones)
    assert_same(ones, lambda w: 1)
    assert_same(Series("ab", 5, {"a": ones, "b": 0}), lambda w: int(w[0] == "a") if w else 5)


@seeds(4)
def test_linear_combinations_and_derivatives(seed):
    chance = chance_of(seed)
    (f, u), (g, v) = random_series(chance, "ab"), random_series(chance, "ba")
    h = 3 * f - g / 2 + -f

    def true(w):
        return 2 * u(w) - Fraction(v(w), 2)

    assert_same(h, true)
    assert_same(h.derivative("a"), lambda w: true(("a", *w)), 3)
    assert_same(h.right_derivative("a").right_derivative("b"), lambda w: true((*w, "b", "a")), 3)
    assert h.output == true(())


def test_words_and_noncommutative_polynomials():
    p = Series.from_terms("ab", {"ab": 2, "": "1/3", "bab": -1})
    assert p.terms(5) == {(): Fraction(1, 3), ("a", "b"): 2, ("b", "a", "b"): -1}
    assert p.right_derivative("b").terms(5) == {("a",): 2, ("b", "a"): -1}
    assert (p - 2 * Series.word("ab", "ab")).terms(2) == {(): Fraction(1, 3)}
    assert Series.zero("ab").terms(3) == {}


def test_letters_may_have_long_names():
    f = Series.word(["send", "ack"], ["send", "ack"])
    assert [f["send ack"], f["sendack"], f[["send", "ack"]], f["ack send"]] == [1, 1, 1, 0]
    with pytest.raises(CoalgError, match="more than one way"):
        Series.word(["a", "aa"], "aaa")


def test_a_derivative_is_lazy_and_computed_once():
    calls = Counter()

    def step(letter):
        calls[letter] += 1
        return f

    f = Series("ab", 1, step)
    assert (f.output, calls) == (1, {})
    assert (f["aaa"], f["aa"], calls) == (1, 1, {"a": 1})


@pytest.mark.parametrize("half", [Fraction(1, 2), sympy.Rational(1, 2), fmpq(1, 2), "1/2", "0.5"])
def test_numbers_come_in_many_forms_and_go_out_in_two(half):
    f = Series("a", half, lambda letter: 2 * f)
    assert [(type(c), c) for c in f[:2]] == [(Fraction, Fraction(1, 2)), (int, 1)]


def test_indices_and_slices_of_a_stream():
    f = Series.unfold("x", 0, lambda n: n * n, lambda n, _: n + 1)
    assert (f[7], f["xxx"], f[2:9:3], list(islice(f, 3))) == (49, 9, [4, 25, 64], [0, 1, 4])


def test_a_word_of_100000_letters_does_not_overflow_the_stack():
    word = "ab" * 50_000
    assert (count_a()[word], Series.word("ab", word)[word]) == (50_000, 1)


def test_long_words_do_not_overflow_the_stack_of_a_construction():
    word = "ab" * 1500
    (f,) = Automaton(hadamard, {"f": 0}, {"a": {"f": "1 - f^2"}, "b": {"f": "f^2"}})
    assert (count_a() + 2 * Series.word("ab", word))[word] == 1502
    assert count_a().right_derivative("a")[word] == 1501
    assert hadamard(count_a(), count_a())[word] == 1500**2
    assert (f[word], f[word + "a"]) == (0, 1)
    assert equal(Series.word("ab", word), Series.zero("ab")).words == (tuple(word),)


@seeds(3)
def test_substituting_words_for_letters(seed):
    chance, images = chance_of(seed), {"p": "ab", "q": "", "r": "b"}
    for f, true in (random_series(chance, "ab"), random_rational(chance, "ab")):
        assert_same(substitute(f, images), lambda w, true=true: true(tuple("".join(map(images.get, w)))))
        assert bool(as_rational(substitute(f, images))) == bool(as_rational(f))
        square = brute.times({"a": brute.SHUFFLE, "b": brute.SHUFFLE}, true, true)
        assert_same(substitute(shuffle(f, f), {"p": "ab"}), lambda w, g=square: g(tuple("ab" * len(w))), 2)
    squares = substitute(stream(lambda n: n * n), {"a": "x", "b": "xxx"})
    assert_same(squares, lambda w: (w.count("a") + 3 * w.count("b")) ** 2)


def test_an_operation_of_ones_own():
    @operation
    def maximum(f, g):
        return max(f.output, g.output), lambda a: maximum(f.derivative(a), g.derivative(a))

    chance = chance_of("operation")
    (f, u), (g, v) = random_series(chance, "ab"), random_series(chance, "ab")
    assert_same(maximum(f, g), lambda w: max(u(w), v(w)))


def test_mutually_recursive_series():
    fibonacci, _ = recursive("x", lambda f, g: (cons(0, g), cons(1, f + g)))
    assert fibonacci[2000] == sympy.fibonacci(2000)
    catalan = recursive("x", lambda c: cauchy.unit("x") + cauchy(X, c, c))
    assert catalan[:60] == [sympy.catalan(n) for n in range(60)]


def test_the_dyck_language_by_its_grammar():
    a, b, empty = (Series.word("ab", word) for word in ("a", "b", ""))
    dyck = recursive("ab", lambda d: empty + cauchy(a, d, b, d))

    def balanced(w):
        heights = [2 * w[:k].count("a") - k for k in range(len(w) + 1)]
        return int(min(heights) == heights[-1] == 0)

    assert_same(dyck, balanced, 6)


@pytest.mark.parametrize(
    "equation",
    [
        lambda f: f,
        lambda f: 2 * f + X,
        lambda f: f.derivative(),
        lambda f: cons(1, f.derivative()),
        lambda f: cons(1, f.derivative().derivative()),
        lambda f: shuffle(f, f),
        lambda f: stream(lambda n: f[n + 1]),
    ],
)
def test_a_definition_that_is_not_productive_says_so(equation):
    f = recursive("x", equation)
    for _ in range(2):
        with pytest.raises(NotProductive):
            f[3]


def test_a_derivative_that_needs_itself_is_not_productive():
    f = Series("ab", 1, lambda letter: f.derivative(letter))
    with pytest.raises(NotProductive):
        f["a"]


def test_operators_never_guess():
    f, g = count_a(), count_a()
    with pytest.raises(Ambiguous, match="equal"):
        _ = f == g
    for use in (lambda: f * g, lambda: f**2, lambda: f + 1, lambda: f / g):
        with pytest.raises(Ambiguous, match="shuffle"):
            use()


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda: count_a()["abc"], "unknown letter 'c'"),
        (lambda: count_a().derivative(), "stream"),
        (lambda: count_a()[3], "stream"),
        (lambda: count_a() * 0.5, "float"),
        (lambda: count_a() / 0, "zero|0"),
        (lambda: count_a() + Series.zero("abc"), "different alphabets"),
        (lambda: Series("ab", 0.5, {}), "float"),
        (lambda: Series("ab", 1, lambda letter: 1)["a"], "must be a series"),
        (lambda: Series("ab", 1, lambda letter: X)["a"], "different alphabets"),
        (lambda: Series.zero("aa"), "twice"),
        (lambda: Series.zero(""), "at least one letter"),
        (lambda: X[-1], "no end"),
        (lambda: X[2:], "no end"),
    ],
)
def test_bad_input_is_refused(use, message):
    with pytest.raises(CoalgError, match=message):
        use()
