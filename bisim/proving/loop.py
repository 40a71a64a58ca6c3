"""Bisimulation up to ideal.

An ideal that contains p, vanishes at the outputs, and is closed under every derivative, proves
that p denotes zero. The loop builds one, breadth first, or meets a word that refutes p.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence, Sized
from typing import Generic, Protocol, TypeVar

from attrs import define, field

from coalg.linear.krylov import Witness
from coalg.runtime.work import Work, report

P = TypeVar("P", bound=Sized)  # A state: a polynomial or a vector, with no terms if it is 0.


class Coalgebra(Protocol[P]):
    """States with an output, and a derivative by each letter."""

    @property
    def alphabet(self) -> Iterable[str]: ...

    def derive(self, state: P, letter: str, /) -> Work[P]: ...

    def output(self, state: P, /) -> Work[object]:
        """The loop only asks whether it is 0."""


class GrowingIdeal(Protocol[P]):
    """An ideal, or a span, that grows by one generator at a time."""

    @property
    def generators(self) -> Sequence[P]: ...

    @property
    def basis(self) -> tuple[int, ...]:
        """The generators that it divides by at present."""

    def reduce(self, state: P, /) -> Work[tuple[P, list[int]]]:
        """The remainder, and the generators that it took."""

    def add(self, remainder: P, /) -> Work[int]:
        """Take in a nonzero remainder, and return its index among the generators."""


@define(eq=False)
class Visit(Generic[P]):
    """A goal, or the derivative of a generator of the ideal, and what became of it."""

    goal: int | None  # The goal that it comes from, or None if it comes from a lemma.
    source: int | None = None
    letter: str = ""
    parent: Visit[P] | None = None
    value: P = field(init=False, repr=False)
    basis: tuple[int, ...] = ()  # The divisors at the time, which lets a certificate repeat the division.
    used: list[int] = field(factory=list)
    added: int | None = None

    def witness(self) -> Witness:
        letters, step = [], self
        while step.source is not None:
            letters.append(step.letter)
            step = step.parent or Visit(None)
        return Witness(-1 if self.goal is None else self.goal, tuple(reversed(letters)))


def bisimulate(
    system: Coalgebra[P], goals: Sequence[P], ideal: GrowingIdeal[P], shortest: bool = True
) -> Work[list[Visit[P]] | Witness]:
    """The steps of a proof, or a witness.

    The ideal may start with lemmas, which must have the output 0. A lemma is proved along with the
    goals once it is used. With `shortest`, lemmas wait until the goals are closed; if they are
    true, a witness is then a shortest word of its goal.
    """
    queue = deque[Visit[P]](Visit(goal) for goal in range(len(goals)))
    lemmas = deque[Visit[P]]() if shortest else queue
    steps: list[Visit[P]] = []
    derived: set[int] = set()
    while queue or lemmas:
        step = (queue or lemmas).popleft()
        if step.source is None:
            step.value = goals[step.goal or 0]
        else:
            step.value = yield from system.derive(ideal.generators[step.source], step.letter)
        if (yield from system.output(step.value)):
            return step.witness()
        remainder, step.used = yield from ideal.reduce(step.value)
        step.basis = ideal.basis
        if remainder:
            step.added = yield from ideal.add(remainder)
            derived.add(step.added)
            own = lemmas if step.goal is None else queue
            own.extend(Visit(step.goal, step.added, letter, step) for letter in system.alphabet)
        lemmas.extend(
            Visit(None, i, letter) for i in step.used if i not in derived for letter in system.alphabet
        )
        derived.update(step.used)
        steps.append(step)
        report(f"{len(steps):,} derivatives examined, {len(derived):,} generators in the ideal")
    return steps
