"""Handing a claim about finitely presented series to the prover."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import evolve, frozen

from bisim.claims.claim import Claim
from bisim.claims.prevariety import Obligation
from bisim.proving.closure import ClosedSpan, Outcome
from bisim.proving.strategies import decide
from coalg.domain import Domain
from coalg.linear.krylov import Witness
from coalg.runtime.costs import MANY_GENERATORS
from coalg.runtime.work import Task, Work, first
from coalg.series import Series
from products import State
from products.automata.generator import degree_in_generators
from products.automata.system import System


@frozen(eq=False)
class Settled:
    obligations: Sequence[Obligation]
    goals: Sequence[Series]
    outcome: Outcome


def settle(claim: Claim, keep_generators: bool = False) -> Work[Settled]:
    f, domain = claim.series[0], claim.domain
    if claim.kind != "commutative" or not isinstance(f, State) or len(f.alphabet) == 1:
        return (yield from _discharge(claim.obligations(), domain))
    if f.affine and degree_in_generators(f.polynomial) < 2:
        if len(f.generators) > MANY_GENERATORS and not keep_generators:
            claim = evolve(claim, series=(f.rational,))
        return (yield from _discharge(claim.obligations(), domain))

    def by_generators() -> Work[Settled | None]:
        """This suffices, and needs no right derivatives."""
        settled = yield from _discharge(claim.commutators(), domain)
        return None if isinstance(settled.outcome, Witness) else settled

    return (yield from first(Task(by_generators()), Task(_discharge(claim.obligations(), domain))))


def _discharge(obligations: Sequence[Obligation], domain: Domain | None) -> Work[Settled]:
    if not obligations:
        return Settled((), (), ClosedSpan((), (), ()))
    goals = yield from differences(obligations)
    outcome = yield from decide(goals, [o.length for o in obligations], domain)
    return Settled(obligations, goals, outcome)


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
