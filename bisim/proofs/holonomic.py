"""The account of the oracle "holonomic": some recurrences, and the first terms."""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum
from typing import TypeAlias

from attrs import frozen

from coalg.display import Notation
from coalg.formulas import retyped
from coalg.scalars import Scalar
from products.holonomic import Recurrence

_SHOWN_TERMS = 6

# A sentence with a {} for each of the values. Those are names, scalars or further formulas.
Formula: TypeAlias = tuple[str, tuple["Formula | str | Scalar", ...]]


class Method(Enum):
    """How a recurrence was proved. The value is what a proof says of it."""

    DEFINITION = "by definition"
    FORMULA = "by its formula"
    RATIONAL = "as a rational stream"
    ALGEBRAIC = "from its algebraic equation"
    COMPOSITION = "by composing with an algebraic function"
    CLOSURE = "by closure"
    DIFFERENTIAL_CLOSURE = "by closure of differential equations"
    BISIMULATION = "guessed, and proved by bisimulation up to ideal"
    DEFINING_EQUATION = "guessed, and proved from its defining equation"


@frozen
class NamedPart:
    name: str
    meaning: Formula | str | None
    recurrence: Recurrence | None = None  # None for a part that only abbreviates its meaning.
    method: Method | None = None
    forcing: Formula | str = "0"
    given: tuple[tuple[int, Scalar], ...] = ()
    lowered_from: int | None = None  # The order of the recurrence that the method gave, if that was higher.
    formula: tuple[str, str, int] | None = None  # An index, the term at it, and from where on that holds.


@frozen
class NamedState:
    """A generator that the engine has made. Its derivative is a polynomial under the product."""

    name: str
    output: Scalar
    derivative: Scalar
    product: str


@frozen(eq=False)
class HolonomicAccount:
    steps: tuple[NamedPart, ...]
    difference: NamedPart
    cleared: bool
    terms: tuple[tuple[int, Scalar], ...]  # Both sides, at each index that the recurrence leaves free.
    index: str
    states: tuple[NamedState, ...] = ()
    generic: tuple[str, ...] = ()  # Further indices, which were taken for parameters.

    def lines(self, limit: int | None, notation: Notation) -> Iterator[str]:
        say = notation.sentence
        if self.generic:
            yield say("It even holds with any numbers for {}.", ", ".join(map(notation.name, self.generic)))
        if self.states:
            yield say("Notation:")
            yield from notation.listed((_equations(state, notation) for state in self.states), limit)
        if self.steps:
            yield say("The claim is made of holonomic streams:")
            yield from notation.listed((line for s in self.steps for line in self._lines(s, notation)), limit)
        times = ", once its denominators are cleared" if self.cleared else ""
        yield say(f"By closure, the difference of the sides has a recurrence{times}:")
        yield from notation.listed(self._lines(self.difference, notation), limit)
        if not self.terms:
            yield say("So it is the zero stream.")
            return
        yield say("That gives each term from earlier ones, except at these indices, where the sides agree:")
        pairs = [say("{} at {}", notation.scalar(value), n) for n, value in self.terms]
        rows = (", ".join(pairs[k : k + _SHOWN_TERMS]) for k in range(0, len(pairs), _SHOWN_TERMS))
        yield from notation.listed(rows, limit)
        yield say("So, by induction, the difference is the zero stream.")

    def _lines(self, step: NamedPart, notation: Notation) -> Iterator[str]:
        name, recurrence = notation.name(step.name), step.recurrence
        if step.meaning:
            yield f"{name} = {_written(step.meaning, notation)}"
        if step.formula:
            index, text, low = step.formula
            line = f"{name}{notation.brackets(notation.name(index))} = {retyped(text, notation)}"
            yield notation.sentence("{} from {} on", line, f"{notation.name(index)} = {low}") if low else line
        if recurrence:
            left = recurrence.left_side(notation, step.name, self.index)
            late = notation.sentence(" from {} on", f"{notation.name(self.index)} = {recurrence.start}")
            given = "".join(
                f"{name}{notation.brackets(str(n))} = {notation.scalar(c)}, " for n, c in step.given
            )
            right = "0" if step.forcing == "0" else _written(step.forcing, notation)
            lowered = (
                f"guessed, and proved from one of order {step.lowered_from} " if step.lowered_from else ""
            )
            reason = notation.prose(f"  ({lowered}{step.method.value})") if step.method else ""
            yield f"{given}{left} = {right}{late if recurrence.start else ''}{reason}"


def _equations(state: NamedState, notation: Notation) -> str:
    name, output, derivative = (
        notation.name(state.name),
        *map(notation.scalar, (state.output, state.derivative)),
    )
    under = notation.prose(f"  (under {state.product})")
    return f"{name}{notation.brackets('0')} = {output}, {name}' = {derivative}{under}"


def _written(value: Formula | str | Scalar, notation: Notation) -> str:
    if isinstance(value, tuple):
        return notation.sentence(value[0], *(_written(part, notation) for part in value[1]))
    return notation.name(value) if isinstance(value, str) else notation.scalar(value)
