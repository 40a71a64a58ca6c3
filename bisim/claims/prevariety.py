"""Commutativity, for any effective prevariety of series.

A series is commutative when its coefficients do not depend on the order of letters. Swapping the
first two letters and rotating a word generate all permutations, so finitely many equations say it:

    swap     δ_a δ_b f = δ_b δ_a f
    rotate   δ_a f = the right derivative of f by a
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations
from typing import Any, Protocol, Self, runtime_checkable

from attrs import frozen

from coalg.alphabet import Word


@runtime_checkable
class Prevariety(Protocol):
    """A series of a class that is closed under linear combinations and both derivatives, with a zero test."""

    @property
    def alphabet(self) -> Iterable[str]: ...

    def __sub__(self, other: Self) -> Self: ...

    def derivative(self, letter: str) -> Self: ...

    def right_derivative(self, letter: str) -> Self: ...

    def __getitem__(self, word: Word) -> Any:
        """The coefficient of a word."""

    def witness(self) -> Word | None:
        """A shortest word whose coefficient is not 0, or None if the series is zero."""


def is_own(f: object) -> bool:
    """Whether it belongs to a user's own class of series, with a zero test of its own."""
    return callable(getattr(type(f), "witness", None)) and isinstance(f, Prevariety)


@frozen(eq=False)
class Side:
    """The series w ↦ series(before w after)."""

    series: Any
    before: Word = ()
    after: Word = ()

    def derived(self) -> Any:
        f = self.series
        for letter in self.before:
            f = f.derivative(letter)
        for letter in reversed(self.after):
            f = f.right_derivative(letter)
        return f

    def around(self, word: Word) -> Word:
        return (*self.before, *word, *self.after)


@frozen(eq=False)
class Obligation:
    """Two sides that must be equal."""

    label: str
    left: Side
    right: Side
    subject: str | None = None  # The generator that it is about.

    @property
    def length(self) -> int:
        return len(self.left.around(()))

    def difference(self) -> Any:
        return self.left.derived() - self.right.derived()


def swaps(f: Any, name: str | None = None) -> list[Obligation]:
    return [
        Obligation(f"swap {a} {b}" + (f" in {name}" if name else ""), Side(f, (a, b)), Side(f, (b, a)), name)
        for a, b in combinations(f.alphabet, 2)
    ]


def swap_and_rotate(f: Any) -> list[Obligation]:
    """The obligations of commutativity, the shorter first. Over one letter there is nothing to show."""
    rotations = [Obligation(f"rotate {a}", Side(f, (a,)), Side(f, (), (a,))) for a in f.alphabet]
    return rotations + swaps(f) if len(rotations) > 1 else []
