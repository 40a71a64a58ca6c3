"""A claim about finitely presented series, and how it is settled."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from attrs import evolve, frozen

from bisim.claims.prevariety import Obligation, Side, swap_and_rotate, swaps
from bisim.proving.closure import ClosedSpan, Outcome
from bisim.proving.strategies import decide
from coalg.linear.krylov import Witness
from coalg.runtime.work import Task, Work, first
from coalg.series import Series
from products import Product, State
from products.automata.flat import Flat, flatten, unflatten
from products.automata.generator import degree_in_generators, distinct_names, reachable
from products.automata.system import System
from products.rules.structure import Structure

Kind = Literal["equal", "commutative", "solvable", "laws"]

_MANY_GENERATORS = 20  # Beyond this, a linear automaton's right derivatives are better taken on matrices.


@frozen(eq=False)
class Claim:
    """Two series are equal; one is commutative; all generators of a system are; or its rules are lawful."""

    kind: Kind
    series: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        f = self.series[0]
        if not isinstance(f, State):
            return Claim, (self.kind, self.series)
        return _restore, (self.kind, f.product, f.structures, flatten([g.polynomial for g in self.series]))

    def obligations(self) -> list[Obligation]:
        """They hold exactly when the claim does."""
        if self.kind == "equal":
            return [Obligation("claim", Side(self.series[0]), Side(self.series[1]))]
        return swap_and_rotate(self.series[0]) if self.kind == "commutative" else self.commutators()

    def commutators(self) -> list[Obligation]:
        """They hold exactly when every generator that the claim reaches is commutative."""
        f = self.series[0]
        generators = reachable(h.polynomial for h in self.series)
        return [
            o
            for g, name in distinct_names(generators, ()).items()
            for o in swaps(f.sibling(g.variable), name)
        ]


def _restore(kind: Kind, product: Product, structures: Mapping[str, Structure], flat: Flat) -> Claim:
    return Claim(kind, tuple(State(product, structures, p) for p in unflatten(flat)))


@frozen(eq=False)
class Settled:
    obligations: Sequence[Obligation]
    goals: Sequence[Series]
    outcome: Outcome


def settle(claim: Claim, keep_generators: bool = False) -> Work[Settled]:
    f = claim.series[0]
    if claim.kind != "commutative" or not isinstance(f, State) or len(f.alphabet) == 1:
        return (yield from _discharge(claim.obligations()))
    if f.affine and degree_in_generators(f.polynomial) < 2:
        large = len(f.generators) > _MANY_GENERATORS and not keep_generators
        return (
            yield from _discharge((evolve(claim, series=(f.rational,)) if large else claim).obligations())
        )

    def by_generators() -> Work[Settled | None]:
        """This suffices, and needs no right derivatives."""
        settled = yield from _discharge(claim.commutators())
        return None if isinstance(settled.outcome, Witness) else settled

    return (yield from first(Task(by_generators()), Task(_discharge(claim.obligations()))))


def _discharge(obligations: Sequence[Obligation]) -> Work[Settled]:
    if not obligations:
        return Settled((), (), ClosedSpan((), (), ()))
    goals = yield from differences(obligations)
    return Settled(obligations, goals, (yield from decide(goals, [o.length for o in obligations])))


def differences(obligations: Sequence[Obligation]) -> Work[list[Series]]:
    """Each derivative is announced before it is taken, as it may be ruinous."""
    sides = [side for o in obligations for side in (o.left, o.right) if isinstance(side.series, State)]
    if any(side.before and not side.series.affine for side in sides):
        system = System(sides[0].series.structures, [side.series.polynomial for side in sides])
        for side in sides:
            f = side.series
            for letter in side.before:
                yield 200 + system.delta[letter].cost(system.poly(f.polynomial))
                f = f.derivative(letter)
    return [obligation.difference() for obligation in obligations]
