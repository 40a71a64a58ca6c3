"""What a successful strategy leaves behind: a closed ideal, or a closed span."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from attrs import frozen

from bisim.proving.loop import Visit
from coalg.ideals.division import Ideal
from coalg.linear.krylov import Witness
from coalg.linear.representation import Vector
from coalg.polynomials import Monomial, Poly, Terms
from products.automata.system import System


@frozen(eq=False)
class ClosedIdeal:
    system: System
    ideal: Ideal
    steps: Sequence[Visit[Poly]]

    def generators(self) -> dict[int, Poly]:
        """Those that the proof needs."""
        return {
            step.source: self.ideal.generators[step.source] for step in self.steps if step.source is not None
        }

    def terms(self, value: Poly) -> Terms:
        return self.system.polynomial(value).terms()


@frozen(eq=False)
class ClosedSpan:
    monomials: Sequence[Monomial]  # What each state of the weighted automaton stands for.
    vectors: Sequence[Vector]
    steps: Sequence[Visit[Vector]]  # None were taken if linear algebra confirmed the closure at once.

    def generators(self) -> dict[int, Vector]:
        return dict(enumerate(self.vectors))

    def terms(self, value: Vector) -> Terms:
        return [(self.monomials[i], value[i]) for i in sorted(value)]


@frozen
class ProbableWitness(Witness):
    """It does refute. That no shorter word does was seen only modulo a random prime."""


Closure: TypeAlias = ClosedIdeal | ClosedSpan
Outcome: TypeAlias = Closure | Witness
