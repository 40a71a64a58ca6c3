"""What holds of every kind of series. COALG_FUZZ=20 runs 20 times as many cases."""

import inspect
import os
import random
import sys
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import count
from math import factorial

import pytest
from command_line import run

import bisim
import coalg
import products
from bisim import DifferentialEquations, Recurrences, commutative, equal, is_zero
from coalg import InputError, RationalSeries, Series, cons, recursive, stream
from products import Automaton, PolynomialAutomaton, X, cauchy, hadamard, infiltration, lift, shuffle

SEEDS = range(int(os.environ.get("COALG_FUZZ", "1")))
TERMS = 6


def linear_terms(a, b, p, q):
    while True:
        yield a
        a, b = b, p * b + q * a


def by_index(*numbers):
    return lambda n: next(t for k, t in enumerate(linear_terms(*numbers)) if k == n)


def weighted(a, b, p, q):
    return RationalSeries([1, 0], {"z": [[0, 1], [q, p]]}, [a, b])


def automaton(product):
    return lambda a, b, p, q: Automaton(product, {"f": a, "g": b}, {"x": {"f": "g", "g": f"{p}g + {q}f"}})[
        "f"
    ]


def sequence(a, b, p, q):
    return Recurrences("n", f"f(0) = {a}; f(1) = {b}; f(n+2) = {p}f(n+1) + {q}f(n)")["f"]


def holonomic(a, b, p, q):
    return Recurrences("n", f"f(0) = {a}; f(1) = {b}; (n+1)*f(n+2) = (n+1)*({p}f(n+1) + {q}f(n))")["f"]


def solution(a, b, p, q):
    return DifferentialEquations("t", f"f(0) = {a}; g(0) = {b}; f' = g; g' = {p}g + {q}f")["f"]


def registers(a, b, p, q):
    return PolynomialAutomaton({"r": a, "s": b}, {"x": {"r": "s", "s": f"{p}s + {q}r"}}, "r")


# Each presents the stream a, b, ... in which a term is p times the last plus q times the one before.
PRESENTED = {
    "weighted": weighted,
    "hadamard": automaton(hadamard),
    "shuffle": automaton(shuffle),
    "infiltration": automaton(infiltration),
    "cauchy": lambda a, b, p, q: (a + (b - p * a) * X) / (1 - p * X - q * X**2),
    "sequence": sequence,
    "holonomic": holonomic,
    "power series": solution,
    "registers": registers,
    "recursive": lambda a, b, p, q: recursive("x", lambda f: cons(a, cons(b, p * f.derivative() + q * f))),
}
OPAQUE = {
    "function": lambda *numbers: stream(by_index(*numbers)),
    "iterator": lambda *numbers: stream(linear_terms(*numbers)),
    "machine": lambda a, b, p, q: Series.unfold(
        "y", (a, b), lambda s: s[0], lambda s, _: (s[1], p * s[1] + q * s[0])
    ),
}
KINDS = PRESENTED | OPAQUE
AUTOMATA = {kind: make for kind, make in PRESENTED.items() if kind != "holonomic"}


def numbers_from(rng, first=None):
    return rng.randint(-2, 2) if first is None else first, *(rng.choice((-2, -1, 1, 2, 3)) for _ in range(3))


# An equal expression in place of another never changes a verdict.


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", PRESENTED)
def test_a_verdict_does_not_depend_on_the_presentations(kind, seed):
    rng = random.Random(f"{kind}{seed}")
    a, b, p, q = numbers_from(rng, 1)
    for name, other in PRESENTED.items():
        assert equal(PRESENTED[kind](a, b, p, q), other(a, b, p, q)).status == "proved", name
    for name, other in KINDS.items():
        verdict = equal(PRESENTED[kind](a, b, p, q), other(a, b, p, q + 1))
        assert (verdict.status, verdict.values) == ("refuted", (p * b + q, p * b + q + 1)), name


HEADS = [
    *(f"product {p} | f(0) = 1 | g(0) = 2 | f' = g | g' = f + g" for p in ("shuffle", "hadamard", "cauchy")),
    "product infiltration | f(0) = 0 | g(0) = 1 | f' = g | g' = 2*f",
    "sequences n | f(0) = 1 | f(n+1) = 2*f(n) | g(0) = 0 | g(n+1) = g(n) + f(n)",
    "variables x | f(0) = 1 | g(0) = 0 | f' = g | g' = f",
]
CONTEXTS = ["{}", "f + {}", "g*{}", "{}^2", "{}'", "shuffle(f, {})", "hadamard({}, g)", "cauchy(g, {})"]
REWRITINGS = ["({} + 0*f)", "({} + g - g)", "(2*{0} - {0})", "({}*1)", "({}^1)", "({}/1)", "(f^0*{})"]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("head", HEADS, ids=lambda head: head.partition(" |")[0])
def test_a_verdict_does_not_depend_on_how_an_operand_is_written(head, seed):
    rng = random.Random(f"{head}{seed}")
    for context in CONTEXTS:
        operand = rng.choice(("(1)", "(3)", "(0)", "f", "(f + 2)"))
        plain, rewritten = (context.format(e) for e in (operand, rng.choice(REWRITINGS).format(operand)))
        checks = f"check {plain} = {rewritten} | check {plain} = f | check {rewritten} = f"
        outcome = run(f"{head} | {checks}", "--json", "--timeout", "5")
        assert outcome.status != 2, (checks, outcome.err)
        same, before, after = outcome.results
        assert same["status"] != "refuted", checks
        if "refuted" in (before["status"], after["status"]):
            assert before | {"line": 0} == after | {"line": 0}, checks


# Every public function of a series accepts every kind of series.

ONES = RationalSeries([1], {"x": [[1]]}, [1])


def generating(f):
    function = coalg.generating_function(f)
    return coalg.from_generating_function(function, *function.free_symbols)


# With the output that each needs.
OF_ANY_SERIES = {
    "compose": (0, lambda f: coalg.compose(f, f)),
    "concatenate": (1, lambda f: coalg.concatenate(f, ONES, f)),
    "cons": (1, lambda f: cons(5, f)),
    "even": (1, coalg.even),
    "odd": (1, coalg.odd),
    "partial_sums": (1, coalg.partial_sums),
    "reverse": (1, coalg.reverse),
    "substitute": (1, lambda f: coalg.substitute(f, {"c": f.alphabet.letters * 2})),
    "zip_streams": (1, lambda f: coalg.zip_streams(f, ONES)),
    "cauchy": (1, lambda f: cauchy(f, ONES)),
    "hadamard": (1, lambda f: hadamard(f, f)),
    "infiltration": (1, lambda f: infiltration(ONES, f)),
    "shuffle": (1, lambda f: shuffle.power(f, 2)),
    "exp": (0, lambda f: products.exp(f, shuffle)),
    "log": (1, lambda f: products.log(f, cauchy)),
    "power": (1, lambda f: products.power(f, "1/3", shuffle)),
    "sqrt": (1, lambda f: products.sqrt(f, cauchy)),
    "inverse": (2, lambda f: products.inverse(f, cauchy)),
    "star": (0, products.star),
    "revert": (0, products.revert),
    "+": (1, lambda f: 2 * f - ONES + f.derivative() / 3),
}
OF_A_PRESENTATION = {
    "generating_function": (1, generating),
    "minimise": (1, coalg.minimise),
    "rational": (1, coalg.rational),
    "lift": (1, lambda f: lift(f, shuffle)),
}
QUESTIONS = {
    "equal": lambda f: equal(f, ONES).status == "refuted",
    "is_zero": lambda f: is_zero(f).status == "refuted",
    "commutative": lambda f: commutative(f).status == "proved",
}
PRESENTED_QUESTIONS = {
    "draw": lambda f: "<svg" in bisim.draw(f).svg,
    "find_recurrence": lambda f: "n + " in str(bisim.find_recurrence(f)),
    "identities": lambda f: len(bisim.identities({"f": f, "g": 2 * f}, 1, hadamard).basis) == 1,
    "when_equal": lambda f: bisim.when_equal(f, f).polynomials == [],
    "when_commutative": lambda f: bisim.when_commutative(f).polynomials == [],
    "zeroness_as_commutativity": lambda f: not commutative(products.zeroness_as_commutativity(f)),
    "disjoint_shuffle": lambda f: (
        products.disjoint_shuffle(f, Series.word("w", "w"))[(*f.alphabet, "w")] == f[1]
    ),
}
OF_AUTOMATA = ("draw", "identities")


def test_every_public_function_of_a_series_is_listed():
    listed = OF_ANY_SERIES | OF_A_PRESENTATION | QUESTIONS | PRESENTED_QUESTIONS
    for package in (coalg, products, bisim):
        for name in set(package.__all__) - listed.keys():
            if inspect.isfunction(function := getattr(package, name)):
                parameters = inspect.signature(function).parameters.values()
                assert not any(p.name == "f" or p.annotation == "Series" for p in parameters), name


OF_FUNCTIONS = ("compose", "revert")  # For these, a power series is the function that it stands for.


def terms_as_a_function(operation, numbers):
    """The terms of a power series are the derivatives of its function."""
    taylor = operation(stream(lambda n: Fraction(by_index(*numbers)(n), factorial(n))))
    return [taylor[n] * factorial(n) for n in range(TERMS)]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", OF_ANY_SERIES | OF_A_PRESENTATION)
def test_an_operation_gives_the_same_terms_for_every_kind(name, seed):
    output, operation = (OF_ANY_SERIES | OF_A_PRESENTATION)[name]
    numbers = numbers_from(random.Random(f"{name}{seed}"), output)
    kinds = KINDS if name in OF_ANY_SERIES else AUTOMATA
    terms = {kind: operation(make(*numbers))[:TERMS] for kind, make in kinds.items()}
    if name in OF_FUNCTIONS:
        assert terms.pop("power series") == terms_as_a_function(operation, numbers)
    assert terms == dict.fromkeys(terms, terms["weighted"])


@pytest.mark.parametrize("name", QUESTIONS | PRESENTED_QUESTIONS)
def test_a_question_takes_every_kind(name):
    for kind, make in (
        KINDS if name in QUESTIONS else AUTOMATA if name in OF_AUTOMATA else PRESENTED
    ).items():
        assert (QUESTIONS | PRESENTED_QUESTIONS)[name](make(0, 1, 1, 1)), kind


@pytest.mark.parametrize("name", OF_A_PRESENTATION)
def test_what_needs_a_presentation_refuses_a_series_without_one(name):
    for make in OPAQUE.values():
        with pytest.raises(InputError):
            OF_A_PRESENTATION[name][1](make(0, 1, 1, 1))


# A decision leaves its arguments as they were.


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_decision_leaves_its_arguments_as_they_were(kind, seed):
    rng = random.Random(f"{kind}{seed}")
    a, b, p, q = numbers = numbers_from(rng, 1)
    f, g = KINDS[kind](*numbers), rng.choice(list(KINDS.values()))(a, b, p, q + 1)
    before = repr(KINDS[kind](*numbers)), f.alphabet, g.alphabet
    verdicts = [str(equal(f, g)), str(is_zero(f)), str(commutative(f))]
    assert equal(f, weighted(*numbers), timeout=0.05).status != "refuted"
    assert (repr(f), f.alphabet, g.alphabet) == before
    assert f[:30] == [t for t, _ in zip(linear_terms(*numbers), range(30), strict=False)]
    assert [str(equal(f, g)), str(is_zero(f)), str(commutative(f))] == verdicts


def test_a_decision_does_not_move_a_file_that_a_stream_reads(tmp_path):
    (path := tmp_path / "terms.txt").write_text("".join(f"{k + 1}\n" for k in range(3000)))
    with open(path) as file:
        s = stream(int(line) for line in file)
        assert equal(s, 1 / (1 - X) ** 2 + X**20).status == "refuted"
        assert s[:3000] == list(range(1, 3001))


# After an error or an interruption, a series gives the right terms or the error again.


def failing(kind, numbers, place, error):
    """A stream whose term at this place fails, the first time only."""
    pending = [error]

    def term(n):
        if n == place and pending:
            raise pending.pop()
        return by_index(*numbers)(n)

    if kind == "machine":
        return Series.unfold("x", 0, term, lambda n, _: n + 1)
    return stream(term if kind == "function" else (term(n) for n in count()))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", OF_ANY_SERIES)
def test_after_a_failure_come_the_right_terms_or_the_failure(name, seed):
    rng, (output, operation) = random.Random(f"{name}{seed}"), OF_ANY_SERIES[name]
    numbers = numbers_from(rng, output)
    expected = operation(weighted(*numbers))[:TERMS]
    for kind in OPAQUE:
        for error in (ZeroDivisionError, KeyboardInterrupt):
            place = 3 if name == "odd" else 2
            f = operation(failing(kind, numbers, place, error))
            read = rng.choice((lambda f: f[:TERMS], lambda f: equal(f, stream(expected))))
            with pytest.raises(error):
                read(f)
            if kind == "iterator":  # A generator that has raised is dead.
                with pytest.raises((error, coalg.CoalgError)):
                    f[:TERMS]
            else:
                assert f[:TERMS] == expected, (kind, error)


class Interrupter:
    """Raises KeyboardInterrupt at one of the calls that the package makes, as Ctrl-C could."""

    def __init__(self, calls):
        self.calls = calls

    def __call__(self, frame, event, argument):
        self.calls -= 1
        if self.calls == 0:
            raise KeyboardInterrupt


def traced(tracer, work):
    previous = sys.gettrace()
    sys.settrace(tracer)
    try:
        work()
    except KeyboardInterrupt:
        pass
    finally:
        sys.settrace(previous)


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_an_interruption_anywhere_leaves_the_right_terms(kind, seed):
    rng = random.Random(f"{kind}{seed}")
    for name in rng.sample(list(OF_ANY_SERIES), 6):
        output, operation = OF_ANY_SERIES[name]
        numbers = numbers_from(rng, output)
        measured, counter = operation(KINDS[kind](*numbers)), Interrupter(0)
        traced(counter, partial(measured.__getitem__, slice(TERMS)))
        numbers = (*numbers[:3], numbers[3] + 10)  # So that nothing is remembered from the measuring.
        f = operation(KINDS[kind](*numbers))
        traced(Interrupter(rng.randint(1, -counter.calls)), partial(f.__getitem__, slice(TERMS)))
        expected = operation(stream(by_index(*numbers)))[:TERMS]
        if kind == "power series" and name in OF_FUNCTIONS:
            expected = terms_as_a_function(operation, numbers)
        with suppress(*(KeyboardInterrupt, coalg.CoalgError) * (kind == "iterator")):
            assert f[:TERMS] == expected, name
