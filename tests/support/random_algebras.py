"""Random lawful rules across letters, and their products by the definition.

A table has the weights γ(c; i, j) by (c, i, j), with "" for ε.
"""

import os
from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod

import pytest
from brute_force import Model, poly, put, var
from random_automata import number, random_polynomial

from products import Automaton, mixed

SIZE = int(os.environ.get("COALG_ALGEBRAS", 1))  # How many times as many random cases.


def quotient(*lower):
    """Q[t] modulo t^n = Σ lower[k]·t^k, in the basis of powers."""
    n, powers = len(lower), [{0: 1}]
    for _ in range(2 * n):
        last = powers[-1]
        powers.append({k: last.get(k - 1, 0) + last.get(n - 1, 0) * lower[k] for k in range(n)})
    return {(c, i, j): w for i in range(n) for j in range(n) for c, w in powers[i + j].items() if w}


Q, DUAL = quotient(0), quotient(0, 0)
FAT = {(0, 0, 0): 1} | {key: 1 for k in (1, 2) for key in ((k, 0, k), (k, k, 0))}  # Two variables, squares 0.
NULL = {(1, 0, 0): 1, (1, 1, 1): 0}  # t and t², with no unit.
# Products of algebras. The first is local, and its basis begins with the unit.
SHAPES = {
    "stuffle": [quotient(0, 0, 0)],
    "deep stuffle": [quotient(0, 0, 0, 0)],
    "split": [Q, Q, Q],
    "Gaussian": [Q, quotient(-1, 0)],
    "cubic": [Q, quotient(1, 1, 0)],
    "tangent": [Q, DUAL],
    "both": [DUAL, DUAL],
    "flow and orbit": [quotient(0, 0, 0), Q],
    "two variables": [Q, FAT],
    "no unit": [Q, NULL],
}
shapes = pytest.mark.parametrize("shape", SHAPES)


def cases(count):
    return pytest.mark.parametrize("seed", range(count * SIZE))


def random_table(chance, shape, shears=2):
    """The algebra in a random basis. Returns its letters, its table and its unit, or None."""
    names, table, unit = iter(["", *"abc"]), {}, {}
    for part in SHAPES[shape]:
        own = [next(names) for _ in range(1 + max(map(max, part)))]
        table |= {tuple(own[k] for k in key): w for key, w in part.items() if w}
        unit[own[0]] = 1
    letters = "abc"[: 3 - len(list(names))]
    for _ in range(shears):  # The new e_i is e_i + s·e_j, for a letter j.
        j, s = chance.choice(letters), chance.choice([1, -1, 2])
        i = chance.choice([k for k in ("", *letters) if k != j])
        new = defaultdict(int)
        for (c, x, y), w in table.items():
            rows = [(c, 1), *[(j, -s)] * (c == i)], *([(k, 1), *[(i, s)] * (k == j)] for k in (x, y))
            for (d, u), (p, v), (q, z) in product(*rows):
                new[d, p, q] += w * u * v * z
        table = {key: w for key, w in new.items() if w}
        unit[j] = unit.get(j, 0) - s * unit.get(i, 0)
    return letters, table, None if shape == "no unit" else unit


def rule_text(table, letter):
    def factor(side, by):
        return side if not by else f"{side}'" if by == letter else f"d_{by} {side}"

    terms = (f"({w})*{factor('f', i)}*{factor('g', j)}" for (c, i, j), w in table.items() if c == letter)
    return " + ".join(terms) or "0"


def product_of(letters, table):
    return mixed({a: rule_text(table, a) for a in letters})


def multiplication(table):
    @cache
    def splittings(word):
        if not word:
            return {((), ()): 1}
        total = defaultdict(int)
        for (c, i, j), w in table.items():
            for (u, v), weight in splittings(word[1:]).items() if c == word[0] else ():
                total[(*i, *u), (*j, *v)] += w * weight
        return total

    return lambda f, g: cache(lambda w: sum(c * f(u) * g(v) for (u, v), c in splittings(w).items()))


class AlgebraModel(Model):
    def __init__(self, table, unit, outputs, derivatives):
        super().__init__({}, outputs, derivatives)
        self.table, self.unit, self.unital = table, unit, unit is not None
        self.alphabet, self.times = tuple(derivatives), multiplication(table)

    def _make_monomial(self, names):
        if not names:
            return lambda w: prod(self.unit.get(a, 0) for a in w)
        if len(names) > 1:
            return self.times(self._monomial(names[:1]), self._monomial(names[1:]))
        return super()._make_monomial(names)

    def automaton(self, parameters=()):
        derivatives = {a: {n: repr(poly(p)) for n, p in row.items()} for a, row in self.derivatives.items()}
        outputs = {n: repr(poly(c)) for n, c in self.outputs.items()}
        return Automaton(product_of(self.alphabet, self.table), outputs, derivatives, parameters)

    def derived(self, p, letter):
        """The derivative of a polynomial, by the rule, one factor at a time."""

        @cache
        def of(names, c):
            if not c:
                return prod(map(var, names))
            if len(names) < 2:
                return self.derivatives[c][names[0]] if names else self.unit.get(c, 0)
            rule = ((i, j, w) for (d, i, j), w in self.table.items() if d == c)
            return sum(w * poly(of(names[:1], i)) * of(names[1:], j) for i, j, w in rule)

        return sum(c * poly(of(m, letter)) for c, m in self.split(p))

    def twin(self, chance, bends=1):
        """The same automaton in other coordinates, and the translation of polynomials."""
        model, back = self, {n: var(n) for n in self.names}
        for k in range(bends + len(self.names)):
            name = self.names[k % len(self.names)]
            x, y = (var(chance.choice([n for n in self.names if n != name])) for _ in "xy")
            shift = chance.choice([1, -1, 2]) * x * (y if k >= len(self.names) else 1)
            new, old = {n: var(n) + shift * int(n == name) for n in self.names}, {name: var(name) - shift}
            model = AlgebraModel(
                self.table,
                self.unit,
                {n: put(p, model.outputs) for n, p in new.items()},
                {a: {n: put(model.derived(p, a), old) for n, p in new.items()} for a in self.alphabet},
            )
            back = {n: put(p, old) for n, p in back.items()}
        return model, lambda p: put(p, back)


def random_algebra_model(chance, shape, names="xy", degree=2, shears=2):
    letters, table, unit = random_table(chance, shape, shears)

    def derivative(k):
        """It mentions the next generator, so that each reaches all."""
        return random_polynomial(chance, names, unit is not None, degree) + 7 * var(names[k - 1])

    outputs = {n: Fraction(number(chance)) for n in names}
    derivatives = {a: {n: derivative(k) for k, n in enumerate(names)} for a in letters}
    return AlgebraModel(table, unit, outputs, derivatives)
