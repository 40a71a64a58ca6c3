"""The definitions, in plain Python. Nothing here imports the engine.

A series is a function from words to numbers. A number is an int, a Fraction, or a `Poly` in parameters.
"""

from collections import defaultdict
from fractions import Fraction
from functools import cache, reduce
from itertools import product
from math import prod

HADAMARD, SHUFFLE, INFILTRATION, CAUCHY = (0, 0, 1), (0, 1, 0), (0, 1, 1), "cauchy"


class Poly:
    """A commutative polynomial. A monomial is a sorted tuple of names, with repetition."""

    def __init__(self, terms):
        self.terms = {m: c.numerator if c.denominator == 1 else c for m, c in terms.items() if c}

    def __add__(self, other):
        total = dict(self.terms)
        for m, c in poly(other).terms.items():
            total[m] = total.get(m, 0) + c
        return Poly(total)

    def __mul__(self, other):
        total = defaultdict(int)
        for (m, c), (n, d) in product(self.terms.items(), poly(other).terms.items()):
            total[tuple(sorted(m + n))] += c * d
        return Poly(total)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -other

    def __rsub__(self, other):
        return -self + other

    def __pow__(self, exponent):
        return prod([self] * exponent, start=poly(1))

    def __bool__(self):
        return bool(self.terms)

    def __eq__(self, other):
        return self.terms == poly(other).terms

    def __hash__(self):
        return hash(frozenset(self.terms.items()))

    def __repr__(self):
        return " + ".join("*".join((f"({c})", *m)) for m, c in self.terms.items()) or "0"


def var(name):
    return Poly({(name,): 1})


def poly(value):
    """From a number, or from a SymPy polynomial."""
    if isinstance(value, Poly):
        return value
    if isinstance(value, int | Fraction):
        return Poly({(): value})
    if value.is_Rational:
        return poly(Fraction(value.p, value.q))
    if value.is_Symbol:
        return var(value.name)
    if value.is_Pow:
        return poly(value.base) ** int(value.exp)
    assert value.is_Add or value.is_Mul
    return (sum if value.is_Add else prod)(map(poly, value.args))


def put(value, images):
    """Substitute for some names. The result is a plain number if no name is left."""
    result = poly(
        sum(c * prod(images[n] if n in images else var(n) for n in m) for m, c in poly(value).terms.items())
    )
    return result if any(result.terms) else result.terms.get((), 0)


def words(alphabet, up_to):
    return [w for n in range(up_to + 1) for w in product(alphabet, repeat=n)]


def table(f, alphabet, up_to):
    """The nonzero coefficients."""
    return {w: f(w) for w in words(alphabet, up_to) if f(w)}


def from_table(terms):
    return lambda w: terms.get(w, 0)


# Lawful products, and Cauchy's. `rules` has a triple (α, β, γ), or CAUCHY, for each letter.


@cache
def _splittings(rules, word):
    """The weights with which (f*g)(word) is the sum of f(u)·g(v)."""
    if CAUCHY in dict(rules).values():
        return [(word[:k], word[k:], 1) for k in range(len(word) + 1)]
    if not word:
        return [((), (), 1)]
    a, total = word[:1], defaultdict(int)
    alpha, beta, gamma = dict(rules)[word[0]]
    for u, v, weight in _splittings(rules, word[1:]):
        for pair, c in (((u, v), alpha), ((a + u, v), beta), ((u, a + v), beta), ((a + u, a + v), gamma)):
            if c:
                total[pair] += c * weight
    return [(u, v, weight) for (u, v), weight in total.items()]


def times(rules, f, g):
    key = tuple(rules.items())
    return cache(lambda w: sum(c * f(u) * g(v) for u, v, c in _splittings(key, w)))


def unit_rate(rule):
    """The u with e' = u·e for the unit e, which makes α + βu = 0 and β + γu = 1. None if there is none."""
    alpha, beta, gamma = SHUFFLE if rule == CAUCHY else rule
    if beta == 1:
        return -alpha
    if isinstance(gamma, Poly):
        return -1 if beta == 1 + gamma else None
    return (1 - beta) / Fraction(gamma) if gamma else None


def unit(rules):
    return lambda w: prod(unit_rate(rules[a]) for a in w)


class Model:
    """An automaton by its meaning: a generator's derivative is a sum of products of series."""

    def __init__(self, rules, outputs, derivatives):
        self.rules, self.outputs, self.derivatives = rules, outputs, derivatives
        self.alphabet, self.names = tuple(rules), tuple(outputs)
        self.unital = all(unit_rate(rule) is not None for rule in rules.values())
        self._monomial = cache(self._make_monomial)

    def _make_monomial(self, names):
        if not names:
            return unit(self.rules)
        if len(names) > 1:
            return times(self.rules, self._monomial(names[:1]), self._monomial(names[1:]))
        rest = cache(lambda a: self.series(self.derivatives[a][names[0]]))
        return cache(lambda w: rest(w[0])(w[1:]) if w else self.outputs[names[0]])

    def split(self, p):
        """Each term as a scalar and its generators."""
        for m, c in poly(p).terms.items():
            parameters = prod(var(n) for n in m if n not in self.names)
            yield c * parameters, tuple(n for n in m if n in self.names)

    def series(self, p):
        parts = [(c, self._monomial(m)) for c, m in self.split(p)]
        return cache(lambda w: sum(c * f(w) for c, f in parts))

    def at(self, values):
        """With numbers for parameters."""
        return Model(
            {a: r if r == CAUCHY else tuple(put(c, values) for c in r) for a, r in self.rules.items()},
            {n: put(c, values) for n, c in self.outputs.items()},
            {a: {n: put(p, values) for n, p in row.items()} for a, row in self.derivatives.items()},
        )

    def __repr__(self):
        return f"Model({self.rules}, {self.outputs}, {self.derivatives})"


# Any rule. It is a list of terms (number, outputs, thing), where the outputs are some of "f" and "g",
# and the thing is "f", "f'", "g", "g'", "1" for the empty word, or a pair of rules for their product.


def by_rule(rules, f, g):
    @cache
    def derivative(a):
        named = {
            "f": f,
            "g": g,
            "f'": lambda w: f((a, *w)),
            "g'": lambda w: g((a, *w)),
            "1": lambda w: int(not w),
        }

        def meaning(rule):
            parts = [
                (
                    c * prod(named[n](()) for n in outputs),
                    named[thing] if isinstance(thing, str) else by_rule(rules, *map(meaning, thing)),
                )
                for c, outputs, thing in rule
            ]
            return cache(lambda w: sum(c * h(w) for c, h in parts if c))

        return meaning(rules[a])

    return cache(lambda w: derivative(w[0])(w[1:]) if w else f(()) * g(()))


def weighted(initial, transitions, final):
    """The series of a weighted automaton."""

    def step(row, a):
        return [sum(c * r[j] for c, r in zip(row, transitions[a], strict=True)) for j in range(len(row))]

    return cache(lambda w: sum(c * d for c, d in zip(reduce(step, w, initial), final, strict=True)))


def first_difference(f, g, alphabet, up_to):
    """The length of a shortest word on which they differ, if it is within the bound."""
    return next((len(w) for w in words(alphabet, up_to) if f(w) != g(w)), None)


def first_asymmetry(f, alphabet, up_to):
    """The length of a shortest word whose coefficient changes when its letters are permuted."""
    return first_difference(f, lambda w: f(tuple(sorted(w))), alphabet, up_to)


def rank(rows):
    basis = []
    for row in rows:
        for pivot, other in basis:
            if row[pivot]:
                row = [c - row[pivot] * d for c, d in zip(row, other, strict=True)]
        if any(row):
            pivot = next(j for j, c in enumerate(row) if c)
            basis.append((pivot, [Fraction(c) / row[pivot] for c in row]))
    return len(basis)
