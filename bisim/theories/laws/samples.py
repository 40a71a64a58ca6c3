"""Values for the variables of a law, and the series that expressions have there, by the lazy definitions."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from math import ceil, log2
from typing import TypeAlias

from flint import fmpq

from bisim.theories.laws.expressions import Expr, ExprAtom, Place
from bisim.theories.laws.ring import CoefficientRing
from coalg.alphabet import Alphabet, Word
from coalg.errors import InputError, NotProductive
from coalg.operations.arbitrary import Coefficient, Variable, coefficients_in, inverted
from coalg.operations.operation import later
from coalg.polynomials import Polynomial
from coalg.runtime.costs import LAW_TEST
from coalg.runtime.work import Budget, Stuck, capped
from coalg.scalars import Scalar, specialised
from coalg.series import Series, combination
from coalg.streams import Stream

Choice: TypeAlias = Callable[[Variable, Word], Scalar]  # A coefficient, less the value that it avoids.

_TERMS, _WORDS = 9, 15  # On which a conjecture is tested: terms of a stream, or words.


def at_random(seed: object, ring: CoefficientRing) -> Choice:
    """It depends on the order in which it is asked, but on nothing else."""
    chance = random.Random(str(seed))

    def choice(variable: Variable, word: Word) -> Scalar:
        while True:
            value = fmpq(chance.choice((-1, 1)) * chance.randint(1, 10**6))
            if word not in variable.avoided or ring.is_nonzero(value):
                return value

    return choice


def samples_needed(ring: CoefficientRing, bits: int) -> int:
    """Modulo p, a polynomial is 0 by chance about once in p samples. This makes that once in 2^bits."""
    return ceil(bits / log2(ring.modulus)) if ring.modulus else 1


class Sample:
    """Where a hypothesis is solved for a derivative of a variable, `solved` has what that equals."""

    def __init__(
        self, alphabet: Alphabet, choice: Choice, solved: Mapping[Place, Expr] | None = None
    ) -> None:
        self.alphabet, self.choice, self.solved = alphabet, choice, solved or {}
        self.chosen: dict[Place, Scalar] = {}
        self._series: dict[object, Series] = {}

    def coefficient(self, variable: Variable, word: Word) -> Scalar:
        word = variable.ordered(word)
        for (v, start), e in self.solved.items():
            if v is variable and variable.commutative and Counter(start) <= Counter(word):
                return self.number(self.of(e).exact(tuple((Counter(word) - Counter(start)).elements())))
            if v is variable and word[: len(start)] == start:
                return self.number(self.of(e).exact(word[len(start) :]))
        return self.assumed(variable, word)

    def assumed(self, variable: Variable, word: Word) -> Scalar:
        """Its fixed value, or a drawn one. One that needs a solved variable is drawn, and checked later."""
        tied = {v.variable for v in coefficients_in(variable.fixed.get(word))}
        if word in variable.fixed and tied.isdisjoint(v for v, _ in self.solved):
            return self.number(variable.fixed[word])
        if (variable, word) not in self.chosen:
            self.chosen[variable, word] = self.choice(variable, word)
        return self.chosen[variable, word] + variable.avoided.get(word, 0)

    def number(self, value: Scalar) -> Scalar:
        found = coefficients_in(value)
        return specialised(value, {v: self._value(v) for v in found}) if found else value

    def _value(self, v: Coefficient) -> Scalar:
        value = self.coefficient(v.variable, v.word) - v.variable.avoided.get(v.word, 0)
        found = inverted(value) if v.inverted else value
        if found is None:
            raise InputError("a divisor is 0")
        return found

    def series(self, variable: Variable, word: Word = ()) -> Series:
        if (variable, word) not in self._series:
            self._series[variable, word] = self._made(variable, word)
        return self._series[variable, word]

    def _made(self, variable: Variable, word: Word) -> Series:
        if len(self.alphabet) > 1:
            return Series(
                self.alphabet,
                lambda: self.coefficient(variable, word),
                lambda a: self.series(variable, variable.ordered((*word, a))),
            )
        if word:
            return later(self.series(variable, word[:-1]), word[-1])
        return Stream(self.alphabet, lambda n: self.coefficient(variable, self.alphabet.letters * n))

    def of(self, e: Expr) -> Series:
        if e not in self._series:
            self._series[e] = combination(
                self.alphabet, [(self.number(c), self._atom(atom)) for atom, c in e]
            )
        return self._series[e]

    def _atom(self, atom: ExprAtom) -> Series:
        if atom.place:
            return self.series(*atom.place)
        if atom not in self._series:
            assert atom.operator
            operands = list(map(self.of, atom.arguments))
            while len(operands) > atom.operator.arity:
                operands[-2:] = [atom.operator(*operands[-2:])]
            self._series[atom] = atom.operator(*operands)
        return self._series[atom]

    def is_allowed(self, variables: Sequence[Variable], ring: CoefficientRing) -> bool:
        """Whether the solutions have the coefficients that are assumed of them."""
        fixed = (self.coefficient(v, w) - self.number(c) for v in variables for w, c in v.fixed.items())
        avoided = (self.coefficient(v, w) - c for v in variables for w, c in v.avoided.items())
        try:
            return not any(map(ring.normal, fixed)) and all(ring.inverse(c) is not None for c in avoided)
        except Stuck:
            return False


class Tester:
    """A conjecture that passes may still be false. That only costs an attempt at a proof."""

    def __init__(
        self, alphabet: Alphabet, ring: CoefficientRing, solved: Mapping[Place, Expr] | None = None
    ) -> None:
        self.ring, self._tests = ring, samples_needed(ring, 5)
        self.samples = [Sample(alphabet, at_random(k, ring), solved) for k in range(max(2, self._tests))]
        chance, size = random.Random(0), len(alphabet)
        self.words = list(islice(alphabet.words(_TERMS), _TERMS if size == 1 else max(_WORDS, size + 1)))
        self.words += [tuple(chance.choices(alphabet.letters, k=3)) for _ in range(4 * (size > 2))]

    def _coefficients(self, sample: Sample, e: Expr, budget: Budget, stop: bool) -> list[Scalar] | None:
        """On as many words as a fixed amount of work reaches, or up to the first that is not 0."""
        found: list[Scalar] = []

        def compute() -> None:
            for word in self.words:
                found.append(sample.of(e).exact(word))
                if stop and self.ring.is_nonzero(found[-1]):
                    return

        try:
            budget.spend(capped(compute, LAW_TEST)[1] + 30 * e.length)
        except (InputError, NotProductive):
            return None
        return found

    def vanishes(self, e: Expr, budget: Budget) -> bool:
        rows = (self._coefficients(sample, e, budget, True) for sample in self.samples[: self._tests])
        return all(row is not None and not any(map(self.ring.is_nonzero, row)) for row in rows)

    def values(self, e: Expr, budget: Budget) -> list[fmpq] | None:
        """Its coefficients as fractions, with numbers for the parameters."""
        rows = (self._coefficients(sample, e, budget, False) or () for sample in self.samples[:2])
        found = [Polynomial.of(c) for row in rows for c in row]
        if len(found) < 2 * len(self.words):
            return None
        numbers = (specialised(p, {v: _number_for(v) for v in p.used()}) for p in found)
        return [c for c in numbers if isinstance(c, fmpq)]


def _number_for(parameter: str) -> fmpq:
    return fmpq(random.Random(parameter[:]).randint(2, 10**6))
