"""Every example against values from the paper, a closed form, or a direct computation made here."""

import importlib
import re
import runpy
from fractions import Fraction
from functools import cache, reduce
from itertools import accumulate
from itertools import product as tuples
from math import comb, factorial, perm
from pathlib import Path

import pytest
import sympy

import papers_examples
from bisim import commutative, run
from papers_examples import (
    closure_properties,
    disjoint_alphabets,
    moessner_sieve,
    own_prevariety,
    register_automaton,
    weighted_automata,
)
from products import Automaton, hadamard, infiltration, shuffle

FOLDER = Path(papers_examples.__file__).parent
INDEX = (FOLDER / "README.md").read_text(encoding="utf-8")

# Direct computations, which use nothing of the library.

# Who may take a letter: the first factor, the second, or both.
TAKERS = {hadamard: [(1, 1)], shuffle: [(1, 0), (0, 1)], infiltration: [(1, 0), (0, 1), (1, 1)]}


def words(letters, up_to):
    return [word for n in range(up_to + 1) for word in tuples(letters, repeat=n)]


def splits(word, takers):
    """Each way to hand the letters of a word to two factors."""
    for choice in tuples(*(takers(letter) for letter in word)):
        yield tuple("".join(a for a, c in zip(word, choice, strict=True) if c[i]) for i in (0, 1))


def mixed_words(u, v):
    rules = {"h": hadamard, "s": shuffle, "i": infiltration}
    return {" ".join(w): list(splits(w, lambda a: TAKERS[rules[a]])).count((u, v)) for w in words("hsi", 4)}


def coefficient(product, output, equations, word):
    """In an automaton with the one generator r, by the paper's definition of each product."""
    r = sympy.Symbol("r")
    state = sympy.Poly(r, r)
    for letter in word:
        step = sympy.Poly(equations[letter], r)
        if product is hadamard:
            state = state.compose(step)
        elif product is shuffle:
            state = state.diff() * step
        else:
            state = state.compose(step + r) - state
    return int(state.eval(output))


def register(r, word):
    for letter in word:
        r = r**2 if letter == "a1" else 1 - r**2
    return r


def fibonacci(n):
    return sum(comb(n - 1 - k, k) for k in range(n))


def derangements(n):
    return sum((-1) ** k * factorial(n) // factorial(k) for k in range(n + 1))


def sieve(exponent, length):
    rows = [[1] * length]
    for period in range(exponent + 1, 1, -1):
        rows.append(list(accumulate(x for i, x in enumerate(rows[-1], 1) if i % period)))
    return rows


# What the statements of each problem file must answer, in order.

PROVED = {"status": "proved"}
ALWAYS = {"polynomials": [], "exists": True, "always": True}
NEVER = {"exists": False, "always": False, "points": []}


def value(number):
    return {"value": str(number)}


def stream(term, up_to):
    return {"terms": [str(term(n)) for n in range(up_to + 1)]}


def terms(table):
    return {"terms": {word: str(c) for word, c in table.items() if c}}


def differs(word, left, right):
    return {"status": "refuted", "words": [word.split()], "values": [str(left), str(right)]}


def order_matters(length, series):
    """Any two words of this length will do, if they have the same letters and different coefficients."""

    def accepts(fields):
        u, v = fields["words"]
        known = [str(series(" ".join(word))) for word in (u, v)]
        return (
            len(u) == length and sorted(u) == sorted(v) and fields["values"] == known and known[0] != known[1]
        )

    return accepts


def polynomial(expected):
    return lambda fields: sympy.expand(sympy.sympify(fields["value"]) - sympy.sympify(expected)) == 0


def generated_by(*expected, **others):
    def basis(polynomials):
        return sympy.groebner(sympy.sympify(list(polynomials)), domain="QQ").exprs

    return lambda fields: basis(fields["polynomials"]) == basis(expected) and others.items() <= fields.items()


def indicator(*support):
    return lambda word: int(word in support)


THREE_STARTS = generated_by("(c + 1)*c*(c - 1)", points=[{"c": "-1"}, {"c": "0"}, {"c": "1"}])

PROBLEMS = {
    "opening_example": [PROVED, order_matters(2, {"a1 a2": 9, "a2 a1": -15}.get), THREE_STARTS],
    "derivatives": [
        terms({"a a b": 3, "b c": Fraction(-5, 2)}),
        terms({" ".join("a" * n): 1 for n in range(4)}),
        terms({"a b": 3}),
        terms({"b": Fraction(-5, 2)}),
        PROVED,
        differs("", 0, Fraction(-5, 2)),
    ],
    "swap_and_rotate": [
        *[PROVED] * 5,
        order_matters(3, indicator("a a b")),
        *[PROVED] * 2,
        order_matters(4, indicator("a b a b", "b a b a")),
    ],
    # sec x - 1 starts with x²/2, whose second derivative is 1.
    "zeroness_by_commutativity": [PROVED, order_matters(4, lambda w: int(re.sub("[x ]", "", w) == "ab"))],
    "hadamard_product": [PROVED, terms({"a a b": 6}), terms(dict.fromkeys(["", *"abc"], 1)), PROVED, PROVED],
    "hadamard_automaton": [PROVED, PROVED, value(1), value(1), PROVED, PROVED],
    "hadamard_right_derivative": [PROVED, PROVED, differs("a1", -15, 9)],
    "shuffle_does_not_distribute": [differs("a b", 2, 2 * 2), PROVED],
    "polyrec_fibonacci": [stream(fibonacci, 10), PROVED],
    "polyrec_towers": [PROVED, PROVED, value(2**2**3 * 2**3**2)],
    "polyrec_factorials": [
        PROVED,
        PROVED,
        value(factorial(4) * factorial(3)),
        value(factorial(4) + factorial(3)),
    ],
    "polyrec_sum_of_indices": [
        PROVED,
        value(factorial(4 + 3)),
        value(2**2 ** (2 + 3)),
        differs("", factorial(2), factorial(1) ** 2),
        differs("", 2**4 * 2**1, 2**2 * 2**2),
    ],
    "polyrec_always": [ALWAYS, polynomial("c^(3^2 * 5)")],
    "polyrec_sometimes": [THREE_STARTS],
    "polyrec_grid": [PROVED, value(1), value(0), value(0), value(register(-1, ["a1", "a2"] * 2))],
    "polyrec_never": [NEVER],
    "sequence_as_series": [PROVED, value(2**3 * 3**2)],
    "diagonal_without_solution": [NEVER],
    "shuffle_product": [PROVED, terms({"a a b": 2, "a b a": 1}), *[PROVED] * 4],
    "shuffle_automaton": [
        PROVED,
        PROVED,
        value(1),
        terms({" ".join(w): perm(w.count("a1"), w.count("a2")) for w in words(["a1", "a2"], 5)}),
        PROVED,
    ],
    "shuffle_right_derivative": [
        PROVED,
        differs("b", *(coefficient(shuffle, 2, {"a": "r^2", "b": "1 + r^3"}, w) for w in ("ab", "ba"))),
    ],
    # exp(x)·sin(x) is the imaginary part of exp((1 + i)x).
    "cda_elementary": [PROVED, stream(lambda n: sympy.im(((1 + sympy.I) ** n).expand()), 8), PROVED, PROVED],
    "cda_binomial": [PROVED, PROVED, value(comb(5, 2) * factorial(2))],
    "cda_always": [ALWAYS],
    "cda_never": [NEVER],
    "cda_sometimes": [generated_by("q", exists=True, always=False)],
    "euler_operator": [value((1 - 2 * n + m**2) * factorial(n) * factorial(m)) for n, m in [(1, 1), (3, 4)]],
    "infiltration_product": [PROVED, terms({"a a b": 2, "a b a": 1, "a b": 1}), *[PROVED] * 5],
    "infiltration_coefficient": [
        polynomial("fab*g0 + fa*gb + fab*gb + fb*ga + f0*gab + fb*gab + fab*ga + fa*gab + fab*gab")
    ],
    "infiltration_automaton": [
        PROVED,
        PROVED,
        order_matters(2, lambda w: coefficient(infiltration, 0, {"a": "1", "b": "r"}, w.split())),
        PROVED,
        differs("a a a", factorial(3), 0),  # The third difference of t(t - 1)(t - 2).
    ],
    "mixed_product": [
        PROVED,
        terms(mixed_words("hs", "hi")),
        terms(mixed_words("ih", "ih")),
        PROVED,
        PROVED,
        order_matters(2, {"h s": 2, "s h": 0}.get),  # Both factors take h, and only the word takes s.
    ],
    "commutative_outputs": [generated_by("(p + q)*q - (p*q + q)", exists=True, always=False), ALWAYS, NEVER],
    "fibonacci": [stream(fibonacci, 10), value(fibonacci(100)), PROVED, PROVED],
    "cassini": [PROVED, differs("n", -1, 1)],
    "catalan": [
        stream(lambda n: comb(2 * n, n) // (n + 1), 10),
        PROVED,
        PROVED,
        generated_by("1 + X*C^2 - C"),
    ],
    "catalan_recurrence": [PROVED, PROVED],
    "factorials": [stream(factorial, 10), PROVED, stream(derangements, 10)],
    "nicomachus": [stream(lambda n: comb(n + 1, 2) ** 2, 10), PROVED],
    # Term 2 of the convolution of the powers of 2 and of 3.
    "rutten_calculus": [*[PROVED] * 7, differs("x x", 4 + 2 * 3 + 9, 5**2)],
    "hinze_streams": [
        PROVED,
        stream(lambda n: sympy.multiplicity(2, n + 1), 7),
        *[PROVED] * 5,
        {"status": "refuted", "words": [[]]},
    ],
    # Term 1 is that of f at 4 on the left, and at 3 on the right.
    "niqui_rutten_splitting": [*[PROVED] * 5, differs("x", 0, 1) | {"series": {"f": {"x x x": "1"}}}],
    "hoffman_quasi_shuffle": [
        PROVED,
        PROVED,
        terms({"y1 y2 y1": 1, "y2 y1 y1": 2, "y3 y1": 1, "y2 y2": 1}),
        PROVED,
        PROVED,
        differs("y2", 1, 0),
    ],
    **{f"moessner_{k}": [stream(lambda n, k=k: (n + 1) ** k, 7), PROVED] for k in range(2, 6)},
}

# Lines that each module must print, in order.

SQUARE = {"x": "r^2", "y": "r^2"}

PRINTED = {
    "closure_properties": [
        line
        for name in ("hadamard", "shuffle", "infiltration")
        for line in (f"product {name}", "left and right derivatives commute: proved")
    ],
    "disjoint_alphabets": [
        line
        for name, product in [("hadamard", hadamard), ("infiltration", infiltration)]
        for line in (
            f"product {name}",
            f"x y x: {coefficient(product, 2, SQUARE, 'xx') * coefficient(product, 3, SQUARE, 'y')}",
            "f - copy is zero: proved",
            "f - 2 is zero: refuted",
        )
    ],
    "doubled_letters": [
        f"f: {[factorial(n) for n in range(6)]}",
        f"g: {[factorial(2 * n) for n in range(6)]}",
        "growth of g/f: " + " ".join(str(4 * n + 2) for n in range(6)),
    ],
    "moessner_sieve": [" ".join(str(n**k) for n in range(1, 11)) for k in range(1, 6)],
    "own_prevariety": ["{'aab': 1, 'aba': 1, 'baa': 1}: proved", "{'aab': 2, 'aba': 1, 'baa': 1}: refuted"],
    "register_automaton": [
        "a1 a2 from 2: -15, and 9 in the Hadamard automaton",
        "a2 a1 from 2: 9, and -15 in the Hadamard automaton",
        "commutative from -1: proved",
        "commutative from 2: refuted",
        "rational solutions: c = -1; c = 0; c = 1",
    ],
    "sections_and_diagonals": [
        f"section: {[register(-1, ['a1'] * 7 + ['a2'] * n) for n in range(6)]}",
        "g(n+1) = 1 - g^2: proved",
        f"diagonal: {[[2 ** (2**n * 3**n * 5**k) for k in range(2)] for n in range(2)]}",
        "h(n+1, k) = (h^2)^3: proved",
        "h(n, k+1) = h^5: proved",
        "Example 18 is solvable from 0: refuted",
    ],
    "weighted_automata": [
        "3 states, matrices commute: False",
        "2 states, matrices commute: True",
        "commutative: proved",
        "equal to a linear Hadamard automaton: proved",
    ],
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_problem_file_gives_the_known_answers(name):
    for answer, expected in zip(run(FOLDER / f"{name}.coalg"), PROBLEMS[name], strict=True):
        fields = answer.fields
        assert answer.as_expected and not answer.unknown, answer
        if callable(expected):
            assert expected(fields), answer
        else:
            assert {key: fields.get(key) for key in expected} == expected, answer.statement


@pytest.mark.parametrize("name", PRINTED)
def test_module_prints_the_known_results(name, capsys):
    path = str(FOLDER / f"{name}.py")
    runpy.run_path(path)
    assert capsys.readouterr().out == ""
    runpy.run_path(path, run_name="__main__")
    printed = (line.strip() for line in capsys.readouterr().out.splitlines())
    for line in PRINTED[name]:
        assert line in printed


def test_register_automaton_reads_from_left_to_right():
    c = sympy.Symbol("c")
    for word in words(["a1", "a2"], 3):
        assert register_automaton.with_register(2)[word] == register(2, word)
        assert sympy.expand(register_automaton.with_register("c")[word] - register(c, word)) == 0


@pytest.mark.parametrize("product", TAKERS, ids=str)
def test_closure_gives_an_automaton_for_the_defined_series(product):
    f = cache(lambda word: coefficient(product, 2, {"a": "r^2", "b": "1 - r"}, word))
    g = cache(lambda word: coefficient(product, 1, {"a": "r + 1", "b": "3*r"}, word))
    h = closure_properties.combined(product)
    assert Automaton.of(h).product == product
    for word in words("ab", 3):
        whole = "".join(word) + "a"
        assert h[word] == sum(f(u) * g(v) for u, v in splits(whole, lambda _: TAKERS[product])) + 3 * f(whole)


@pytest.mark.parametrize("product", [hadamard, infiltration], ids=str)
def test_disjoint_shuffle_gives_each_factor_its_own_letters(product):
    both = disjoint_alphabets.interleaved(product)
    for word in words("xy", 4):
        f = coefficient(product, 2, SQUARE, "x" * word.count("x"))
        g = coefficient(product, 3, SQUARE, "y" * word.count("y"))
        assert both[word] == f * g


def test_weighted_automaton_counts_a_letter():
    f = weighted_automata.counting()
    assert all(f[word] == word.count("a") for word in words("ab", 4))


def test_own_prevariety_is_refuted_by_its_own_coefficients():
    table = {"aab": 2, "aba": 1, "baa": 1}
    verdict = commutative(own_prevariety.FiniteSupport(table))
    assert [table["".join(word)] for word in verdict.words] == list(verdict.values)
    assert sorted(verdict.values) == [1, 2]


@pytest.mark.parametrize("exponent", range(1, 6))
def test_lazy_sieve_has_the_rows_of_the_sieve_on_lists(exponent):
    for lazy, row in zip(moessner_sieve.sieve(exponent), sieve(exponent, 120), strict=True):
        assert lazy[: len(row)] == row


@pytest.mark.parametrize("exponent", range(2, 6))
def test_moessner_files_have_every_row_of_the_sieve(exponent, tmp_path):
    """Without this, the files could prove (n + 1)^k of some other operations."""
    rows = sieve(exponent, 6 * (exponent + 1))[1:]
    shows = "".join(f"show row{j} up to {len(row) - 1}\n" for j, row in enumerate(rows, 1))
    path = tmp_path / "rows.coalg"
    path.write_text((FOLDER / f"moessner_{exponent}.coalg").read_text() + shows)
    shown = [answer.fields["terms"] for answer in run(path)[-exponent:]]
    assert shown == [list(map(str, row)) for row in rows]


def test_every_file_is_tested_and_indexed():
    problems = {path.name for path in FOLDER.glob("*.coalg")}
    modules = {path.name for path in FOLDER.glob("*.py")} - {"__init__.py"}
    assert len(problems) >= 20
    assert problems == {f"{name}.coalg" for name in PROBLEMS}
    assert modules == {f"{name}.py" for name in PRINTED} == {f"{name}.py" for name in papers_examples.__all__}
    assert problems | modules == set(re.findall(r"\]\((\w+\.\w+)\)", INDEX))


def test_index_has_every_example_and_lemma():
    assert [int(n) for n in re.findall(r"^\| (\d+) \|", INDEX, re.MULTILINE)] == list(range(1, 19))
    lemmas = " ".join(re.findall(r"^\| Lemmas? ([\d, ]+)", INDEX, re.MULTILINE))
    assert {int(n) for n in re.findall(r"\d+", lemmas)} == set(range(1, 25))


def test_index_names_public_functions():
    names = re.findall(r"`((?:coalg|products|bisim)\.[\w.]+)`", INDEX)
    assert names
    for name in names:
        package, first, *rest = name.split(".")
        module = importlib.import_module(package)
        assert first in module.__all__
        reduce(getattr, rest, getattr(module, first))
