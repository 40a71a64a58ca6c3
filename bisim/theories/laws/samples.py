"""Values for the variables of a law, and the series that expressions have there, by the lazy definitions."""

from __future__ import annotations

import random
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import TypeAlias

from flint import fmpq

from bisim.theories.laws.expressions import Atom, Expr, Place
from coalg.alphabet import Alphabet, Word
from coalg.errors import InputError, NotProductive
from coalg.operations.arbitrary import Coefficient, Variable, coefficients_in, inverted
from coalg.operations.operation import later
from coalg.polynomials import Polynomial
from coalg.runtime.costs import LAW_TEST
from coalg.runtime.work import Budget, capped
from coalg.scalars import Scalar, scalar
from coalg.series import Series, combination
from coalg.streams import Stream

Choice: TypeAlias = Callable[[Variable, Word], Scalar]  # A coefficient, less the value that it avoids.

_TERMS, _WORDS = 9, 15  # On which a conjecture is tested: terms of a stream, or words.


def at_random(seed: object, size: int = 10**6) -> Choice:
    """It depends on the order in which it is asked, but on nothing else."""
    chance = random.Random(str(seed))
    return lambda variable, word: fmpq(chance.choice((-1, 1)) * chance.randint(1, size))


class Sample:
    """Where a hypothesis is solved for a derivative of a variable, `solved` has what that equals."""

    def __init__(
        self, alphabet: Alphabet, choice: Choice, solved: Mapping[Place, Expr] | None = None
    ) -> None:
        self.alphabet, self.choice, self.solved = alphabet, choice, solved or {}
        self.chosen: dict[Place, Scalar] = {}
        self._series: dict[object, Series] = {}

    def coefficient(self, variable: Variable, word: Word) -> Scalar:
        for k in range(len(word) + 1) if self.solved else ():
            if (e := self.solved.get((variable, word[:k]))) is not None:
                return self.number(self.of(e).exact(word[k:]))
        return self.assumed(variable, word)

    def assumed(self, variable: Variable, word: Word) -> Scalar:
        """A value that is tied to what is solved for is drawn instead. `is_allowed` confirms it."""
        tied = {v.variable for v in coefficients_in(variable.fixed.get(word))}
        if word in variable.fixed and tied.isdisjoint(v for v, _ in self.solved):
            return self.number(variable.fixed[word])
        if (variable, word) not in self.chosen:
            self.chosen[variable, word] = self.choice(variable, word)
        return self.chosen[variable, word] + variable.avoided.get(word, 0)

    def number(self, value: Scalar) -> Scalar:
        found = coefficients_in(value)
        return scalar(value.substitute({v: self._value(v) for v in found})) if found else value

    def _value(self, v: Coefficient) -> Scalar:
        value = self.coefficient(v.variable, v.word) - v.variable.avoided.get(v.word, 0)
        if v.inverted and (value := inverted(value)) is None:
            raise InputError("a divisor is 0")
        return value

    def series(self, variable: Variable, word: Word = ()) -> Series:
        if (variable, word) not in self._series:
            self._series[variable, word] = self._made(variable, word)
        return self._series[variable, word]

    def _made(self, variable: Variable, word: Word) -> Series:
        if len(self.alphabet) > 1:
            return Series(
                self.alphabet,
                lambda: self.coefficient(variable, word),
                lambda a: self.series(variable, (*word, a)),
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

    def _atom(self, atom: Atom) -> Series:
        if atom.place:
            return self.series(*atom.place)
        if atom not in self._series:
            assert atom.operator
            operands = list(map(self.of, atom.arguments))
            while len(operands) > atom.operator.arity:
                operands[-2:] = [atom.operator(*operands[-2:])]
            self._series[atom] = atom.operator(*operands)
        return self._series[atom]

    def is_allowed(self, variables: Sequence[Variable]) -> bool:
        """Whether the solutions have the coefficients that are assumed of them."""
        fixed = (self.coefficient(v, w) == self.number(c) for v in variables for w, c in v.fixed.items())
        return all(fixed) and all(
            self.coefficient(v, w) != c for v in variables for w, c in v.avoided.items()
        )


class Tester:
    """A conjecture that passes may still be false. That only costs an attempt at a proof."""

    def __init__(self, alphabet: Alphabet, solved: Mapping[Place, Expr] | None = None) -> None:
        self.samples = [Sample(alphabet, at_random(k), solved) for k in range(2)]
        chance, size = random.Random(0), len(alphabet)
        self.words = list(islice(alphabet.words(_TERMS), _TERMS if size == 1 else max(_WORDS, size + 1)))
        self.words += [tuple(chance.choices(alphabet.letters, k=3)) for _ in range(4 * (size > 2))]

    def _coefficients(self, sample: Sample, e: Expr, budget: Budget, stop: bool) -> list[Scalar] | None:
        """On as many words as a fixed amount of work reaches, or up to the first that is not 0."""
        found: list[Scalar] = []

        def compute() -> None:
            for word in self.words:
                found.append(sample.of(e).exact(word))
                if stop and found[-1]:
                    return

        try:
            budget.spend(capped(compute, LAW_TEST)[1] + 30 * e.length)
        except (InputError, NotProductive):
            return None
        return found

    def vanishes(self, e: Expr, budget: Budget) -> bool:
        found = self._coefficients(self.samples[0], e, budget, True)
        return found is not None and not any(found)

    def values(self, e: Expr, budget: Budget) -> list[fmpq] | None:
        """With numbers for the parameters."""
        rows = (self._coefficients(sample, e, budget, False) or () for sample in self.samples)
        found = [Polynomial.of(c) for row in rows for c in row]
        if len(found) < len(self.samples) * len(self.words):
            return None
        return [scalar(p.substitute({v: _number_for(v) for v in p.used()})) for p in found]


def _number_for(parameter: str) -> fmpq:
    return fmpq(random.Random(parameter[:]).randint(2, 10**6))
