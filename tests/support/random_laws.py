"""Random operations and laws, with their meaning by the definitions and nothing else.

`python tests/support/random_laws.py 0 500` tries the seeds from 0 to 499, and prints what became of their
laws. A third number is a prime, modulo which they are read.
"""

import random
import sys
from collections import Counter
from contextlib import suppress
from functools import cache
from itertools import islice, product

from attrs import evolve

from bisim.decisions import decision
from bisim.language.problem import Problem
from bisim.theories.laws import Case
from coalg import InputError
from coalg.runtime.work import Stuck

LAWS = 40  # For each seed.
EFFORT = 0.03
STEPS = 5_000  # Of the brute force, for one law.


class TooLong(Exception):
    pass


class World:
    """Operations by their equations. A term is a tuple, and a series is a function of a word."""

    def __init__(self, chance, modulus=None):
        self.modulus = modulus
        self.chance, self.letters = chance, chance.choice(["x", "x", "x", "ab"])
        self.operations, self.steps = {}, 0
        self.ahead = chance.choice([0, 1, 2])  # The most derivatives that an equation takes beyond the first.
        for name in "pqr"[: chance.randint(2, 3)]:
            self.define(name, chance.choice([1, 1, 2]))

    def define(self, name, arity):
        chance, arguments = self.chance, "fg"[:arity]

        def derived(most):
            term = ("var", chance.choice(arguments))
            for _ in range(chance.randint(0, most)):
                term = ("d", chance.choice(self.letters), term)
            return term

        def argument():
            term = derived(1 + self.ahead)
            if self.operations and chance.random() < 0.1:
                return self.call(chance.choice(list(self.operations)), lambda: derived(1))
            return ("+", chance.choice([1, -1]), term, derived(1)) if chance.random() < 0.12 else term

        def derivative():
            term = (name, *(argument() for _ in arguments))
            extra = chance.choice(
                [None, None, None, derived(1 + self.ahead), (name, *(derived(1) for _ in arguments))]
            )
            if extra and chance.random() < 0.3:
                extra = ("scale", derived(self.ahead), extra)
            return ("+", chance.choice([1, 1, -1, 2]), term, extra) if extra else term

        factors = [derived(self.ahead) for _ in range(chance.choice([1, 1, 1, arity, 2]))]
        self.operations[name] = arguments, factors, {a: derivative() for a in self.letters}

    def call(self, name, operand):
        return (name, *(operand() for _ in self.operations[name][0]))

    def term(self, depth):
        chance = self.chance
        if not depth or chance.random() < 0.1:
            return ("var", chance.choice("fg"))
        kind = chance.choice([*self.operations, *self.operations, "d", "+", "hadamard", "stream"])
        if kind in self.operations:
            return self.call(kind, lambda: self.term(depth - 1))
        if kind == "+":
            return ("+", chance.choice([1, -1]), self.term(depth - 1), self.term(depth - 1))
        if kind == "stream" and len(self.letters) == 1:
            kind = chance.choice(["even", "odd", "zip"])
        if kind in ("hadamard", "zip", "even", "odd"):
            return (kind, *(self.term(depth - 1) for _ in range(1 + (kind in ("hadamard", "zip")))))
        return ("d", chance.choice(self.letters), self.term(depth - 1))

    def text(self, term):
        kind, *rest = term
        if kind == "var":
            return rest[0]
        if kind == "d":
            return f"d_{rest[0]}({self.text(rest[1])})"
        if kind == "+":
            return f"({self.text(rest[1])} + ({rest[0]})*{self.text(rest[2])})"
        if kind == "scale":
            return f"(({self.text(rest[0])})(0)*{self.text(rest[1])})"
        return f"{kind}({', '.join(map(self.text, rest))})"

    def lines(self):
        yield f"alphabet {', '.join(self.letters)}"
        if self.modulus:
            yield f"modulo {self.modulus}"
        for name, (arguments, factors, derivatives) in self.operations.items():
            heading = f"{name}({', '.join(arguments)})"
            yield f"{heading}(0) = " + "*".join(f"({self.text(t)})(0)" for t in factors)
            yield from (f"d_{a} {heading} = {self.text(t)}" for a, t in derivatives.items())

    def series(self, term, values):
        kind, *rest = term
        if kind == "var":
            return values[rest[0]]
        f, g, *_ = parts = [self.series(t, values) for t in rest if isinstance(t, tuple)] + [None]
        if kind in self.operations:
            return self.applied(kind, parts[:-1])
        meaning = {
            "d": lambda w: f(rest[0] + w),
            "+": lambda w: f(w) + rest[0] * g(w),
            "scale": lambda w: f("") * g(w),
            "hadamard": lambda w: f(w) * g(w),
            "even": lambda w: f(w + w),
            "odd": lambda w: f(w + w + "x"),
            "zip": lambda w: (g if len(w) % 2 else f)(w[: len(w) // 2]),
        }[kind]
        return self.remembered(meaning)

    def remembered(self, f):
        known = {}

        def coefficient(word):
            if word not in known:
                self.steps += 1
                if self.steps > STEPS or len(word) > 150:
                    raise TooLong
                known[word] = f(word)
            return known[word]

        return coefficient

    def applied(self, name, operands):
        arguments, factors, derivatives = self.operations[name]
        values = dict(zip(arguments, operands, strict=True))
        derivative = {}

        def coefficient(word):
            if word:
                if word[0] not in derivative:
                    derivative[word[0]] = self.series(derivatives[word[0]], values)
                return derivative[word[0]](word[1:])
            result = 1
            for factor in factors:
                result *= self.series(factor, values)("")
            return result

        return self.remembered(coefficient)

    def reduced(self, value):
        return value % self.modulus if self.modulus else value

    def words(self):
        return (
            "".join(w)
            for n in range(11 if len(self.letters) == 1 else 5)
            for w in product(self.letters, repeat=n)
        )

    def table(self, term, seed, count=None):
        """Its first coefficients at random series, as far as they can be computed."""
        values = {v: cache(lambda w, v=v: random.Random(f"{seed}{v}{w}").randint(1, 10**4)) for v in "fg"}
        f, found, self.steps = self.series(term, values), [], 0
        with suppress(TooLong, RecursionError):
            for word in islice(self.words(), count):
                found.append(self.reduced(f(word)))
        return found

    def laws(self):
        """Pairs of terms that start alike. So they are true, or near misses."""
        f, g, groups = ("var", "f"), ("var", "g"), {}
        terms = [f, g, *(self.term(self.chance.randint(1, 3)) for _ in range(150))]
        for name in self.operations:
            wrapped = [self.call(name, lambda t=t: t) for t in (f, g, ("+", 1, f, g), ("hadamard", f, g))]
            terms += [*wrapped, ("+", 1, *wrapped[:2]), ("hadamard", *wrapped[:2])]
        for term in dict.fromkeys(terms):
            for count in (1, 2, 4):
                groups.setdefault(tuple(self.table(term, 0, count)), []).append(term)
        by_length = [
            [g for key, g in groups.items() if len(key) == k and len(set(g)) > 1] for k in (1, 2, 4, 4)
        ]
        chosen = (self.chance.choice(some) for some in by_length * LAWS if some)
        pairs = (tuple(self.chance.sample(list(dict.fromkeys(group)), 2)) for group in chosen)
        return list(dict.fromkeys(pairs))[:LAWS]


class Credulous:
    """A guide that lets every conjecture through, so that nothing but the proof stands in their way."""

    def vanishes(self, e, budget):
        return True


def has_a_proof(claim):
    """With no look for a counterexample first."""
    try:
        search = Case(claim, 6e4).stated
        prover, goal = search.prover, search.claimed.goal
        return bool(prover.at_once(goal, ()) or prover.directly(goal, (), Credulous()))
    except Stuck:
        return False


def tried(seed, modulus=None):
    """Each verdict is checked against the definitions. The result counts them."""
    world, counts = World(random.Random(f"laws{seed}"), modulus), Counter()
    pairs = world.laws()
    checks = [f"check for all f, g: {world.text(left)} = {world.text(right)}" for left, right in pairs]
    text = "\n".join((*world.lines(), *checks))
    try:
        problem = Problem(text)
    except InputError as error:
        assert "not productive" in str(error), text
        return counts
    for (left, right), check in zip(pairs, problem.questions, strict=True):
        where = "\n".join((f"seed {seed}", *world.lines(), check.text))
        rows = zip(world.words(), world.table(left, 1), world.table(right, 1), strict=False)
        differing = next((word for word, a, b in rows if a != b), None)
        claim = problem.claim(check)
        verdict = decision(evolve(claim, effort=EFFORT))
        counts[verdict.status, "true" if differing is None else "false"] += 1
        if differing is not None:
            assert verdict.status != "proved" and not has_a_proof(claim), where
        if verdict.status == "refuted":
            word, world.steps = "".join(verdict.words[0]), 0
            assert differing is None or len(word) <= len(differing), where
            values = {
                v: lambda w, t=terms: int(t.get(tuple(w), 0)) for v, terms in verdict.exact_series.items()
            }
            with suppress(TooLong):
                assert (
                    tuple(world.reduced(world.series(t, values)(word)) for t in (left, right))
                    == verdict.values
                ), where
            assert verdict.values[0] != verdict.values[1], where
    return counts


if __name__ == "__main__":
    total = Counter()
    for seed in range(*map(int, sys.argv[1:3])):
        total += tried(seed, *map(int, sys.argv[3:]))
        print(seed, total.total(), dict(sorted(total.items())), flush=True)
