"""What a successful strategy leaves behind: a closed ideal, or a closed span."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from attrs import frozen

from bisim.proving.loop import Visit, bisimulate
from coalg.ideals.division import Ideal
from coalg.linear.krylov import Witness
from coalg.linear.representation import Vector
from coalg.polynomials import Monomial, Poly, Terms, as_number
from coalg.runtime.work import Work
from products.automata.system import System


@frozen(eq=False)
class FoundIdeal:
    system: System
    ideal: Ideal
    steps: Sequence[Visit[Poly]]

    def generators(self) -> dict[int, Poly]:
        """The generators of the ideal that the proof needs, by their indices."""
        return {
            step.source: self.ideal.generators[step.source] for step in self.steps if step.source is not None
        }

    def terms(self, value: Poly) -> Terms:
        return self.system.polynomial(value).terms()


@frozen(eq=False)
class FoundSpan:
    monomials: Sequence[Monomial]  # What each state of the weighted automaton stands for.
    vectors: Sequence[Vector]
    steps: Sequence[Visit[Vector]]  # None were taken if linear algebra confirmed the closure at once.

    def generators(self) -> dict[int, Vector]:
        return dict(enumerate(self.vectors))

    def terms(self, value: Vector) -> Terms:
        return [(self.monomials[i], as_number(value[i])) for i in sorted(value)]


@frozen
class ProbableWitness(Witness):
    """The word is certain to refute. That no shorter word does was checked only modulo a random prime."""


Outcome: TypeAlias = FoundIdeal | FoundSpan | Witness


def close(system: System, goals: Sequence[Poly], ideal: Ideal, shortest: bool) -> Work[FoundIdeal | Witness]:
    """Run the loop on polynomials, from this ideal."""
    steps = yield from bisimulate(system, goals, ideal, shortest)
    return steps if isinstance(steps, Witness) else FoundIdeal(system, ideal, steps)
