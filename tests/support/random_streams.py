"""Random lazy streams, each beside its terms by the definitions, in plain Python."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from math import comb
from typing import NamedTuple

import coalg
import products
from coalg import Series, cons, recursive
from coalg.operations.operation import later
from coalg.streams import subsequence
from coalg.streams.operations import interleaved
from products import Product, cauchy, hadamard, infiltration, shuffle
from products.holonomic import subsequence as moved


class Sample(NamedTuple):
    text: str
    series: Series
    term: Callable[[int], Fraction]

    def __repr__(self):
        return self.text

    def terms(self, size):
        return [self.term(n) for n in range(size)]


def sample(text, series, term):
    return Sample(text, series, cache(term))


def monomial(power, c=1):
    return sample(f"{c}x^{power}", Series.word("x", "x" * power) * c, lambda n: c * (n == power))


def linear(chance):
    """A lazy solution of a linear recurrence."""
    a, b, p, q = (chance.randint(-2, 2) for _ in range(4))
    f, _ = recursive("x", lambda f, g: (cons(a, g), cons(b, f * p + g * q)))
    term = cache(lambda n: (a, b)[n] if n < 2 else p * term(n - 2) + q * term(n - 1))
    return sample(f"linear{a, b, p, q}", f, term)


def grown(chance, leaf, operators, depth):
    if not depth:
        return leaf(chance)
    depths = iter([depth - 1])  # Only the first operand is sure to be deep.
    return chance.choice(operators)(chance, lambda: grown(chance, leaf, operators, next(depths, 0)))


# Each operator takes the source of chance, and a function that makes an operand.


def added(chance, operand):
    f, g, c = operand(), operand(), chance.choice([-1, 2, Fraction(1, 3)])
    return sample(f"({f} + {c}*{g})", f.series + g.series * c, lambda n: f.term(n) + c * g.term(n))


def prefixed(chance, operand):
    f, c = operand(), chance.randint(-3, 3)
    return sample(f"cons({c}, {f})", cons(c, f.series), lambda n: f.term(n - 1) if n else c)


def derived(chance, operand):
    f = operand()
    return sample(f"{f}'", later(f.series, "x"), lambda n: f.term(n + 1))


def halved(chance, operand):
    f, start = operand(), chance.randrange(2)
    half = (coalg.even, coalg.odd)[start]
    return sample(f"{half.__name__}({f})", half(f.series), lambda n: f.term(2 * n + start))


def sampled(chance, operand):
    f, step, start = operand(), chance.choice([1, 1, 2, 3]), chance.choice([-43, -5, -1, 3, 42])
    g = (moved if start < 0 else subsequence)(f.series, step, start)
    return sample(f"{f}({step}n + {start})", g, lambda n: f.term(k) if (k := step * n + start) >= 0 else 0)


def zipped(chance, operand, widths=(2, 2, 3)):
    parts = [operand() for _ in range(chance.choice(widths))]
    g = interleaved(*(f.series for f in parts))
    return sample(f"zip{parts}", g, lambda n: parts[n % len(parts)].term(n // len(parts)))


def summed(chance, operand):
    f = operand()
    return sample(f"sums({f})", coalg.partial_sums(f.series), lambda n: sum(f.terms(n + 1)))


def relettered(chance, operand):
    f = operand()
    other = Series.zero("y").like(f.series)
    return sample(
        f"relettered({f})", Series.zero("x").like(cons(1, other)), lambda n: f.term(n - 1) if n else 1
    )


LINEAR = [added, prefixed, derived, halved, sampled, zipped, summed, relettered]


def convolution(f, g):
    return cache(lambda n: sum(f(k) * g(n - k) for k in range(n + 1)))


def _binomial_convolution(f, g):
    return cache(lambda n: sum(comb(n, k) * f(k) * g(n - k) for k in range(n + 1)))


def _infiltration(f, g):
    """Each of the n places belongs to f, to g, or to both."""
    both = cache(lambda n, i: sum(comb(i, k) * g(n - i + k) for k in range(i + 1)))
    return lambda n: sum(comb(n, i) * f(i) * both(n, i) for i in range(n + 1))


TERMS_OF = {
    hadamard: lambda f, g: lambda n: f(n) * g(n),
    cauchy: convolution,
    shuffle: _binomial_convolution,
    infiltration: _infiltration,
    Product("g'*f + g(0)*f'"): convolution,
    Product("3*f'*g'"): lambda f, g: lambda n: 3**n * f(n) * g(n),
    Product("2*f*g"): lambda f, g: lambda n: 2**n * f(0) * g(0),
}


def multiplied(*choices):
    def operator(chance, operand):
        f, g, m = operand(), operand(), chance.choice(choices)
        return sample(f"{m}({f}, {g})", m(f.series, g.series), TERMS_OF[m](f.term, g.term))

    return operator


def without_output(f):
    return sample(f"cons(0, {f})", cons(0, f.series), lambda n: f.term(n - 1) if n else 0)


def power_series(coefficient, f, times=convolution):
    """The terms of Σ coefficient(k)·fᵏ, where f(0) = 0."""
    power = cache(lambda k: times(power(k - 1), f) if k else lambda n: int(n == 0))
    return lambda n: sum(coefficient(k) * power(k)(n) for k in range(n + 1))


def composed(inner):
    def operator(chance, operand):
        f, g = operand(), inner(chance, operand)
        return sample(f"{f}∘{g}", coalg.compose(f.series, g.series), power_series(f.term, g.term))

    return operator


def _binomial(r):
    coefficient = cache(lambda k: coefficient(k - 1) * (r - k + 1) / Fraction(k) if k else 1)
    return coefficient


_exponential = cache(lambda k: _exponential(k - 1) / k if k else Fraction(1))

# For a function φ: how to apply it, the output c that it is given, and the Taylor coefficients of φ at c.
FUNCTIONS = {
    "inverse": (products.inverse, 1, _binomial(-1)),
    "sqrt": (products.sqrt, 1, _binomial(Fraction(1, 2))),
    "power": (lambda f, m: products.power(f, Fraction(-2, 3), m), 1, _binomial(Fraction(-2, 3))),
    "exp": (products.exp, 0, _exponential),
    "log": (products.log, 1, lambda k: k and Fraction((-1) ** (k - 1), k)),
    "star": (lambda f, m: products.star(f), 0, lambda k: 1),
}


def analytic(product, *names):
    def operator(chance, operand):
        f, name = operand(), chance.choice(names)
        function, output, coefficient = FUNCTIONS[name]
        terms = power_series(coefficient, without_output(f).term, TERMS_OF[product])
        return sample(
            f"{name}(cons({output}, {f}), {product})", function(cons(output, f.series), product), terms
        )

    return operator


def reverted(chance, operand):
    """By Lagrange's formula, for x/(1 − x·f)."""
    f = operand()
    bottom = cache(lambda n: -f.term(n - 1) if n else 1)
    power = cache(lambda k: convolution(power(k - 1), bottom) if k > 1 else bottom)
    g = products.revert(cons(0, products.star(cons(0, f.series))))
    return sample(f"revert(x/(1 - x*{f}))", g, lambda n: n and Fraction(power(n)(n - 1), n))
