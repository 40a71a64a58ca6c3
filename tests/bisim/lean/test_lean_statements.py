"""A theorem must say what its check says, and Lean cannot see that. So the statements are evaluated here."""

import random
from fractions import Fraction
from functools import cache
from math import comb, factorial, prod

import pytest
from command_line import lines

from bisim.language.export.sequences import SequenceExport
from bisim.language.export.series import SeriesExport
from bisim.language.problem import Problem
from bisim.lean import fragment
from bisim.lean.fragment import left, replaced
from bisim.lean.functions import DefinedFunction
from bisim.lean.products import F, G
from coalg.errors import NotExportable
from coalg.terms import Symbol, Term, output, table
from products import cauchy, shuffle


def stated(text, export):
    problem = Problem(lines(text))
    check = problem.questions[-1]
    return problem.stated[check], export(problem, problem.stated[check].section).statement(check)


def arithmetic(term, value):
    """What numbers mean in Lean, given the values of their operands."""
    match term:
        case Term(table.NUMBER, _, (c,)):
            return Fraction(int(c))
        case Term(table.SUM, operands, negated):
            return sum(-value(t) if minus else value(t) for t, minus in zip(operands, negated, strict=True))
        case Term(table.TIMES, (c, d)):
            return value(c) * value(d)
        case Term(fragment.OVER, (c,), (divisor,)):
            return Fraction(value(c), divisor)
        case Term(table.RECIPROCAL, (c,)):
            return Fraction(1, value(c)) if value(c) else 0
        case Term(table.RAISED, (c, exponent)):
            return value(c) ** int(value(exponent))
    raise AssertionError(term)


def coefficients(statement):
    """The term n of a stream, by Lean's definitions and the hypotheses alone."""

    def unfolded(term, step):
        for e in statement.hypotheses:
            if e.left == step(term.operator.of(*e.bound)) and len(e.bound) == len(term.operands):
                return replaced(e.right, dict(zip(e.bound, term.operands, strict=True)))
        return None

    @cache
    def at(term, n=0):
        match term:
            case Term(Symbol()) if body := unfolded(term, lambda t: t):
                return at(body, n)
            case Term(Symbol()):
                return at(unfolded(term, lambda t: left("x", t)), n - 1) if n else at(unfolded(term, output))
            case Term(DefinedFunction() as function, (f,)):
                side = function.derivative("x") if n else function.output
                return at(replaced(side, {F: f, G: term}), max(n - 1, 0))
            case Term(table.ZERO):
                return 0
            case Term(table.WORD, _, (letters,)):
                return int(n == len(letters))
            case Term(fragment.GEOMETRIC, _, (rate,)):
                return at(rate) ** n
            case Term(table.OUTPUT, (f,)):
                return at(f, 0)
            case Term(table.DERIVATIVE | table.RIGHT_DERIVATIVE, (f,)):
                return at(f, n + 1)
            case Term(table.SCALE, (c, f)):
                return at(c) * at(f, n)
            case Term(table.POWER, (f, exponent), details):
                power = f
                for _ in range(1, int(at(exponent))):
                    power = table.PRODUCT.of(power, f, details=details)
                return at(power, n)
            case Term(table.PRODUCT, (f, g), (product,)) if product in (cauchy, shuffle):
                return sum(
                    (comb(n, k) if product is shuffle else 1) * at(f, k) * at(g, n - k) for k in range(n + 1)
                )
            case Term(table.PRODUCT, (f, g)):
                return at(f, n) * at(g, n)
        return arithmetic(term, lambda t: at(t, n))

    return at


STREAMS = (
    "e(0) = 2 | e' = 3*e | s(0) = 1 | s' = e - s | let c = 3/2 | let t = s' + c | let twice(f) = f + f | "
)
STREAMS += "m(f, g)(0) = f(0)*g(0) | m(f, g)' = m(g, f') + e | "
LEAVES = ["e", "s", "t", "c", "0", "1", "(2 - 5)", '"xx"', "e(0)", "2^-2", "s^0"]
SHAPES = ["({} + {})", "({} - {})", "{}*{}", "(-{}/3)", "({}/c)", "({}/e)", "({})^3", "({}*e^-2)", "(s*{})'"]
SHAPES += [
    "zip({}, {})",
    "even({})",
    "odd({})",
    "partial_sums({})",
    "cons(c, {})",
    "reverse({})",
    "twice({})",
]
SHAPES += [
    "m({}, {})",
    "hadamard({}, {})",
    'compose({}, "x" + "xx")',
    "exp(cons(0, {}))",
    "star(cons(0, {}))",
]


@pytest.mark.parametrize("shape", SHAPES)
def test_a_side_has_the_coefficients_of_the_series(shape):
    rng = random.Random(shape)
    for product in ("cauchy", "shuffle"):
        inner = rng.choice(SHAPES[:9]).format(*rng.sample(LEAVES, 2))
        text = shape.format(inner, rng.choice(LEAVES))
        read, statement = stated(f"product {product} | {STREAMS} check {text} = 0", SeriesExport)
        at, (series, _) = coefficients(statement), read.series()
        for n in range(12):
            assert str(at(statement.conclusion.left, n)) == str(series.exact(("x",) * n)), (product, text, n)


@cache
def fibonacci(n):
    assert n >= 0
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


def term_at(term, indices):
    """Lean's subtraction of natural numbers stops at 0, and its sums leave out their upper bound."""
    match term:
        case Term(fragment.NATURAL, _, (index,)):
            return max(0, index.factor * indices.get(index.variable, 0) + index.offset)
        case Term(fragment.CAST, (n,)):
            return term_at(n, indices)
        case Term(table.FACTORIAL, (n,)):
            return factorial(term_at(n, indices))
        case Term(Symbol(), (n,)):
            return fibonacci(term_at(n, indices))
        case Term(fragment.FOLD, (low, high, body), (kind, k)):
            values = [
                term_at(body, indices | {k: j}) for j in range(term_at(low, indices), term_at(high, indices))
            ]
            return sum(values) if kind == "sum" else prod(values)
    return arithmetic(term, lambda t: term_at(t, indices))


FIBONACCI = (
    "sequences n | F(0) = 0 | F(1) = 1 | F(n) = F(n-1) + F(n-2) | let G = F(n+1) | let L(n) = G + n | "
)


def formula(rng, n, depth):
    """Its text in the index n, and its meaning."""
    a, b = rng.randint(1, 2), rng.randint(-7, 7)
    choices = [
        (f"F({a}*{n} + {b})", lambda i: fibonacci(a * i + b)),
        (f"G({n} + {b})", lambda i: fibonacci(i + b + 1)),
        (f"L({a}*{n})", lambda i: fibonacci(a * i + 1) + a * i),
        (f"(-3)^({a}*{n} + {b})", lambda i: Fraction(-3) ** (a * i + b)),
        (f"factorial({n} + {abs(b)})/({n} + 1)", lambda i: Fraction(factorial(i + abs(b)), i + 1)),
    ]
    if not depth:
        return rng.choice(choices)
    (s, f), (t, g), (body, h) = (formula(rng, index, depth - 1) for index in (n, n, f"k{depth}"))
    low, bounds = abs(b) + 7, f"k{depth}, {abs(b) + 7}, {n} + {abs(b) + 6}"
    choices = [
        (f"({s} - ({t})^2/4)", lambda i: f(i) - Fraction(g(i) ** 2, 4)),
        (f"sum({body}, {bounds})*{s}", lambda i: sum(map(h, range(low, low + i))) * f(i)),
        (f"product({body}, {bounds})", lambda i: prod(map(h, range(low, low + i)))),
    ]
    return rng.choice(choices)


@pytest.mark.parametrize("seed", range(30))
def test_a_formula_has_its_values_from_the_first_index_that_is_stated(seed):
    text, meaning = formula(random.Random(seed), "n", seed % 3)
    _, statement = stated(f"{FIBONACCI} check {text} = 0", SequenceExport)
    claim = statement.conclusion
    ((n,), (first,)) = claim.bound, claim.least
    for k in range(first, first + 16):
        assert term_at(claim.left, {n.operator: k}) == meaning(k), (text, k)
        for e in statement.hypotheses:
            point = {n.operator: k - first + sum(e.least)}
            assert term_at(e.left, point) == term_at(e.right, point)
    if first:
        with pytest.raises(AssertionError):
            meaning(first - 1)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (FIBONACCI + "let h(j) = product(j + k, k, 1, 2) | check sum(h(k), k, 0, n) = 0", "an outer index"),
        (FIBONACCI + "check F(n^2) = 0", "not a multiple of one index"),
        (FIBONACCI + "check floor(n/2) = 0", "floor has no definition"),
        (FIBONACCI + "check partial_sums(F) = 0", "applies partial_sums to whole sequences"),
        (FIBONACCI + "check n^n = 0", "both the base and the exponent"),
        ('product cauchy | check (1 + "x")^(1/2) = 0', "not written as a whole number"),
        ("variables x | check sin(x) = 0", "sin has no definition"),
        ("variables x | f(0) = 1 | f' = f | check f(2*x) = 0", "substitution has no definition"),
    ],
)
def test_what_lean_cannot_state_is_refused_with_its_reason(text, reason):
    with pytest.raises(NotExportable, match=reason):
        stated(text, SequenceExport if text.startswith("sequences") else SeriesExport)
