"""Polynomial automata, which update their registers as they read a word from left to right."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from coalg.alphabet import Alphabet, Word
from coalg.display import TEXT
from coalg.errors import InputError
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar, Value
from coalg.series import Series, add, as_series, times
from coalg.terms import Term, applied, known, table
from products.automata.automaton import Automaton, presented
from products.automata.closure import as_state
from products.automata.constructions import rewired
from products.automata.generator import Generator, output_of
from products.automata.state import State
from products.rules.named import hadamard


class PolynomialAutomaton(Series):
    """Registers with initial values, a polynomial update for each letter, and a polynomial output.

    Its series is the reversal of that of the Hadamard automaton with the same equations.

    >>> squares = PolynomialAutomaton({"r": 2}, {"a": {"r": "r^2"}, "b": {"r": "1 - r^2"}}, "r")
    >>> squares["ab"], squares.reversal["ab"]
    (-15, 9)
    """

    reversal: State

    def __init__(
        self,
        registers: Mapping[Any, object],
        updates: Mapping[str, Mapping[Any, object]],
        output: object,
        parameters: Iterable[Any] = (),
    ) -> None:
        self.reversal = Automaton(hadamard, registers, updates, parameters)[output]
        self._begin(self.reversal.alphabet)

    @staticmethod
    def reversing(f: Series) -> PolynomialAutomaton:
        """The polynomial automaton of the reversal of a Hadamard-finite series."""
        if (state := as_state(as_series(f), hadamard)) is None:
            raise InputError("a polynomial automaton is the reversal of a Hadamard-finite or rational series")
        automaton = PolynomialAutomaton.__new__(PolynomialAutomaton)
        automaton._begin(f.alphabet)
        automaton.reversal = state
        return automaton

    def __reduce__(self) -> tuple[Any, ...]:
        return PolynomialAutomaton.reversing, (self.reversal,)

    def relettered(self, alphabet: Alphabet) -> Series:
        return self.reversing(self.reversal.relettered(alphabet))

    def equations(self) -> tuple[dict[str, Value], dict[str, dict[str, str]], str]:
        """The registers, the updates and the output."""
        automaton, (output,) = presented([self.reversal])
        return automaton.outputs, automaton.derivatives, TEXT.polynomial(output.terms())

    @property
    def expression(self) -> Term:
        """A word of one letter is its own reversal."""
        return applied(table.SAME, self.reversal) if len(self.alphabet) == 1 else known(self)

    def _output(self) -> Scalar:
        return self.reversal.exact_output

    def _derivative(self, letter: str) -> Series:
        """The same automaton, with its registers updated."""

        def updated(g: Generator) -> Scalar:
            return output_of(g.derivatives[letter])

        return self.reversing(
            rewired(self.reversal, hadamard, self.alphabet, lambda g, a: g.derivatives[a], updated)
        )

    def _right_derivative(self, letter: str) -> Series:
        return self.reversing(self.reversal.derivative(letter))

    def exact(self, word: Word) -> Scalar:
        return self.reversal.exact(word[::-1])

    def scaled(self, factor: Scalar) -> Series:
        return self.reversing(self.reversal.scaled(factor))

    def unit(self) -> Series:
        return self.reversing(self.reversal.sibling(Polynomial.of(1)))


@add.register(PolynomialAutomaton, PolynomialAutomaton)
def _sum(f: PolynomialAutomaton, g: PolynomialAutomaton) -> Series:
    return f.reversing(f.reversal + g.reversal)


@times.register(PolynomialAutomaton, PolynomialAutomaton)
def _pointwise(f: PolynomialAutomaton, g: PolynomialAutomaton) -> Series:
    return f.reversing(f.reversal * g.reversal)
