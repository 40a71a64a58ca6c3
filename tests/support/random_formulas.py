"""Random formulas in an index, with their values by the definitions and nothing else.

`python tests/random_formulas.py 0 100` tries the seeds from 0 to 99, and prints what became of their claims.
"""

import random
import sys
from collections import Counter
from fractions import Fraction
from functools import cache
from math import factorial, prod

from attrs import evolve
from flint import fmpq, fmpq_mat

from bisim.decisions import decision
from bisim.language.problem import Problem

CLAIMS = 8  # For each seed.
EFFORT = 0.02
COMPARED = 40  # Terms on which a proved claim is checked.
ORDER = 8  # Of a recurrence that is fitted to the terms.

SEQUENCES = """sequences n
F(0) = 0
F(1) = 1
F(n+2) = F(n+1) + F(n)
D(0) = 1
D(n+1) = (n+1)*D(n) - (-1)^n
s(0) = 0
s(2n) = s(n)
s(2n+1) = s(n) + 1
"""


@cache
def fibonacci(n):
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)


@cache
def derangements(n):
    return n * derangements(n - 1) + (-1) ** n if n else 1


@cache
def binomial(top, k):
    return prod(range(top - k + 1, top + 1)) // factorial(k) if k >= 0 else 0


class Formulas:
    """Each is a text, and a function of the indices."""

    def __init__(self, chance):
        self.chance = chance

    def linear(self, names, natural=False):
        slopes = {x: self.chance.choice((0, 1, 1, 2) if natural else (0, 1, 1, 1, -1, 2)) for x in names}
        constant = self.chance.choice((0, 0, 1, 2) if natural else (0, 0, 0, 1, -1, 2, -3, 14, -14))
        text = " + ".join((*(f"({c})*{x}" for x, c in slopes.items() if c), f"({constant})"))
        return f"({text})", lambda at: constant + sum(c * at[x] for x, c in slopes.items())

    def factor(self, names):
        (a, x), (b, y) = self.linear(names), self.linear(names)
        (c, z), base = self.linear(names, natural=True), self.chance.choice((-1, -1, 2, 3))
        return self.chance.choice(
            [
                (a, x),
                (f"({base})^{a}", lambda at: Fraction(base) ** x(at)),
                (f"binomial({a}, {b})", lambda at: binomial(x(at), y(at))),
                (f"binomial({c}, {b})", lambda at: binomial(z(at), y(at))),
                (f"floor({a}/{base + 2})", lambda at: x(at) // (base + 2)),
                (f"(1/({c} + 1))", lambda at: Fraction(1, z(at) + 1)),
                (f"0^{c}", lambda at: 0 ** z(at)),
                (f"factorial({c})", lambda at: factorial(z(at))),
                (f"F({c})", lambda at: fibonacci(z(at))),
                (f"D({c})", lambda at: derangements(z(at))),
                (f"s({c})", lambda at: z(at).bit_count()),
            ]
        )

    def monomial(self, names):
        factors = [self.factor(names) for _ in range(self.chance.choice((1, 1, 2)))]
        return "*".join(text for text, _ in factors), lambda at: prod(f(at) for _, f in factors)

    def formula(self):
        if self.chance.random() < 0.3:
            return self.monomial("n")
        (low, first), (high, last) = self.linear("n" * self.chance.randrange(2), True), self.linear("n")
        body, f = self.monomial(self.chance.choice(("k", "kn", "kn")))
        return (
            f"sum({body}, k, {low}, {high})",
            lambda at: sum(f(at | {"k": k}) for k in range(first(at), last(at) + 1)),
        )

    def claim(self):
        """The formula is compared with the sequence g of a recurrence that fits many of its terms."""
        text, f = self.formula()
        values = [Fraction(f({"n": n})) for n in range(self.chance.choice((2 * ORDER, COMPARED)))]
        weights = fitted(values) or fitted(values[: 2 * ORDER]) or [Fraction(0)]
        order = len(weights)

        @cache
        def g(n):
            return values[n] if n < order else sum(c * g(n - order + i) for i, c in enumerate(weights))

        lines = [f"g({n}) = {values[n]}" for n in range(order)]
        lines += [f"g(n+{order}) = " + " + ".join(f"({c})*g(n+{i})" for i, c in enumerate(weights))]
        return "\n".join((*lines, f"check {text} = g(n)")), lambda n: (f({"n": n}), g(n))


def fitted(values):
    """The weights of the shortest recurrence with constant coefficients, by Gauss's elimination."""
    exact = [fmpq(x.numerator, x.denominator) for x in values]
    for order in range(1, ORDER + 1):
        rows, rank = fmpq_mat([exact[n : n + order + 1] for n in range(len(exact) - order)]).rref()
        pivots = {next(j for j in range(order + 1) if rows[i, j]): i for i in range(rank)}
        if order not in pivots:
            return [Fraction(str(rows[pivots[j], order])) if j in pivots else 0 for j in range(order)]
    return None


def tried(seed):
    """Each verdict is checked against the definitions. The result counts them."""
    formulas, counts = Formulas(random.Random(f"formulas{seed}")), Counter()
    for _ in range(CLAIMS):
        text, sides = formulas.claim()
        problem = Problem(SEQUENCES + text)
        verdict = decision(evolve(problem.claim(problem.questions[0]), effort=EFFORT))
        counts[verdict.status] += 1
        where = f"seed {seed}\n{text}"
        if verdict.status == "proved":
            assert all(left == right for left, right in map(sides, range(COMPARED))), where
        if verdict.status == "refuted":
            *before, last = map(sides, range(len(verdict.words[0]) + 1))
            assert all(left == right for left, right in before) and last[0] != last[1], where
            assert tuple(Fraction(str(value)) for value in verdict.exact_values) == last, where
    return counts


if __name__ == "__main__":
    total = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        total += tried(seed)
        print(seed, total.total(), dict(sorted(total.items())), flush=True)
