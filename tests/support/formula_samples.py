"""Random formulas, each with a function that computes it by the definitions and shares no code with it.

They have floors, late constants, halves, negative values, and ranges that are empty or reversed. The function
raises `Missing` at a term that does not exist, and `ZeroDivisionError` at a pole.
"""

import random
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from math import factorial, floor, prod
from typing import NamedTuple

from flint import fmpq

from bisim import Recurrences
from bisim.formulas import functions
from bisim.formulas.core import Formula, Index, atoms
from bisim.formulas.folds import RangeProduct, RangeSum
from bisim.formulas.series import formula_of
from coalg.alphabet import Alphabet
from coalg.polynomials import Polynomial

N, M = Index.named("n"), Index.named("m")
ALPHABET = Alphabet(("n",))
LATE = 14  # The greatest constant.
FAR = 2 * LATE + 8  # Beyond all that the constants do.

SYSTEM = Recurrences(
    "n",
    """F(0) = 0; F(1) = 1; F(n+2) = F(n+1) + F(n)
    H(2) = 1; H(n+1) = H(n) + 1/(n + 1)
    h(0) = 0; h(n+1) = h(n) + binomial(n, 9)/2
    s(0) = 0; s(2*n) = s(n); s(2*n + 1) = s(n) + 1""",
)
SOURCES = {name: atoms(formula_of(SYSTEM[name].state))[0].detail for name in "FHhs"}


class Missing(Exception):
    pass


@cache
def term(name, n):
    if n < (2 if name == "H" else 0):
        raise Missing
    match name:
        case "F":
            return n if n < 2 else term("F", n - 1) + term("F", n - 2)
        case "H":
            return 1 + sum(Fraction(1, k) for k in range(3, n + 1))
        case "h":
            return Fraction(binomial(n, 10), 2)
        case "s":
            return n.bit_count()
    return factorial(n)


@cache
def binomial(top, k):
    return prod((Fraction(top - i, i + 1) for i in range(k)), start=Fraction(1)) if k >= 0 else 0


def exact(x):
    """From FLINT."""
    return Fraction(int(x.p), int(x.q))


def constant(c):
    return Polynomial.of(fmpq(c.numerator, c.denominator))


class Sample(NamedTuple):
    formula: Formula
    at: Callable[[dict], Fraction]

    def __add__(self, other):
        return Sample(self.formula + other.formula, lambda x: self.at(x) + other.at(x))

    def __mul__(self, other):
        return Sample(self.formula * other.formula, lambda x: self.at(x) * other.at(x))

    def outcome(self, point):
        """The value, or the class of the exception."""
        try:
            return self.at(point)
        except (Missing, ZeroDivisionError) as error:
            return type(error)

    def start(self):
        """The least index from which it has values, in one index. None if the last ones are missing."""
        bad = [n for n in range(FAR) if isinstance(self.outcome({N: n}), type)]
        return None if bad and bad[-1] > FAR - 6 else max(bad, default=-1) + 1


def number(c):
    return Sample(constant(c), lambda _: c)


def entry(name, a):
    formula = SOURCES[name](a.formula) if name in SOURCES else functions.factorial(a.formula)
    return Sample(formula, lambda x: term(name, int(a.at(x))))


def reciprocal(a):
    return Sample(functions.inverse(a.formula), lambda x: 1 / Fraction(a.at(x)))


def power(base, a):
    return Sample(functions.power(constant(base), a.formula), lambda x: Fraction(base) ** int(a.at(x)))


def choose(a, b):
    return Sample(functions.binomial(a.formula, b.formula), lambda x: binomial(a.at(x), int(b.at(x))))


def rounded(a, divisor):
    return Sample(functions.floor(a.formula * fmpq(1, divisor)), lambda x: floor(Fraction(a.at(x), divisor)))


def folded(body, k, low, high, kind=RangeSum):
    def at(x):
        values = [body.at(x | {k: j}) for j in range(low.at(x), high.at(x) + 1)]
        return sum(values) if kind is RangeSum else prod(values)

    return Sample(kind.over(body.formula, k, low.formula, high.formula), at)


class Samples:
    def __init__(self, seed, floors=0.15):
        self.chance, self.floors = random.Random(f"samples{seed}"), floors
        self.choice = self.chance.choice

    def linear(self, indices, slopes=(0, 1, 1, 1, -1, 2), constants=(0, 0, 0, 1, -1, 2, -3, LATE, -LATE)):
        weights, c = {n: self.choice(slopes) for n in indices}, self.choice(constants)
        formula = Polynomial.sum(n.variable * w for n, w in weights.items()) + c
        a = Sample(formula, lambda x: c + sum(w * x[n] for n, w in weights.items()))
        return rounded(a, self.choice((2, 2, 3, LATE))) if self.chance.random() < self.floors else a

    def rising(self, indices):
        return self.linear(indices, (0, 1, 1, 1, 2), (0, 0, 0, 1, 2, -1, -3))

    def factor(self, indices):
        a = self.linear(indices)
        match self.chance.randrange(10):
            case 0:
                return a
            case 1:
                return power(self.choice((-1, -1, 2, Fraction(-2, 3))), a)
            case 2:
                return choose(a + number(self.choice((0, 0, Fraction(1, 2)))), self.linear(indices))
            case 3 | 4:
                return choose(self.rising(indices[:1]), self.rising(indices[-1:]))
            case 5:
                return reciprocal(a + number(self.choice((0, 0, Fraction(1, 2))))) if a.formula else a
            case 6:
                return power(0, self.linear(indices, (0, 1), (0, 1)))
        return entry(self.choice("FFHhs!"), self.rising(indices))

    def monomial(self, indices):
        """Most factors have only some of the indices, as in a convolution."""
        found = self.factor(indices)
        for _ in range(self.choice((0, 1, 1, 2)) if len(indices) > 1 else self.choice((0, 1))):
            found *= self.factor([self.choice(indices)])
        return found

    def parts_of_a_fold(self, indices, depth=1):
        k = Index.fresh("kji"[depth])
        inner = self.choice(([k], [*indices, k], [*indices, k]))
        body = self.fold(inner, depth - 1) if depth > 1 else self.monomial(inner)
        return body, k, self.linear(indices, (0, 0, 0, 1)), self.linear(indices, (1, 1, 1, 1, 0, -1))

    def fold(self, indices, depth=1):
        kind = RangeProduct if depth == 1 and self.chance.random() < 0.15 else RangeSum
        return folded(*self.parts_of_a_fold(indices, depth), kind)

    def formula(self, indices=(N,)):
        return self.monomial(indices) if self.chance.random() < 0.35 else self.fold(indices)


def defined(seed, count, make=Samples.formula, **options):
    """Samples in the index n, each with the index from which it has values."""
    samples = Samples(seed, **options)
    for _ in range(count):
        sample = make(samples)
        if (low := sample.start()) is not None:
            yield sample, low
