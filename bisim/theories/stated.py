"""Statements that unfold to an automaton. One search on the kernel's atoms proves or refutes them."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TypeAlias

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.refutation import refuted
from bisim.kernel import Law, Rejected, Theorem
from bisim.kernel.commutativity import rotations, swaps
from bisim.kernel.proof import CommutingAtoms, Lemma, SwapAndRotate
from bisim.tactics.automata import Equations, rings_for
from bisim.tactics.foundation import Draft
from coalg.linear.krylov import Witness
from coalg.runtime.costs import UNFOLDING
from coalg.runtime.work import Stuck, Task, Work, first
from products import Product

_Settled: TypeAlias = list[Lemma] | Finding | None


def as_stated(claim: Claim, likely: Product | None = None) -> Work[Theorem | Finding | None]:
    """None if the statement has no automaton. It tries first to multiply under the likely product."""
    statement = claim.statement
    if any(law.bound or law.conditions for law in statement.claims):
        return None
    alphabet = statement.alphabet
    rings = rings_for(draft := Draft(statement), statement.claims)
    for ring in sorted(rings, key=lambda p: not (p and likely and p.agrees(likely, alphabet))):
        with suppress(Stuck, Rejected):
            equations = Equations(draft, statement.claims, ring, UNFOLDING * claim.effort)
            found = yield from (_equal if claim.kind == "equal" else _commutative)(claim, equations)
            return Theorem(statement, draft.proof(*found)) if isinstance(found, list) else found
    return None


def _equal(claim: Claim, equations: Equations) -> Work[_Settled]:
    found = yield from equations.decided(claim.statement.claims)
    return refuted(claim, claim.obligations(), found) if isinstance(found, Witness) else found


def _commutative(claim: Claim, equations: Equations) -> Work[_Settled]:
    """That all atoms commute is enough, and needs no right derivatives. It is also what solvable means."""
    series, alphabet = [law.conclusion.terms[0] for law in claim.statement.claims], claim.statement.alphabet
    if len(alphabet) == 1:
        return list(map(SwapAndRotate, series))

    def by_atoms() -> Work[_Settled]:
        atoms = yield from equations.reached(series)
        found = yield from equations.decided([law for f in atoms for law in swaps(f, alphabet)])
        if not isinstance(found, Witness):
            return [*found, CommutingAtoms(equations.form, tuple(atoms), tuple(series))]
        return _unsolvable(claim, found, len(atoms)) if claim.kind == "solvable" else None

    def by_rotation() -> Work[_Settled]:
        turns, exchanges = rotations(series[0], alphabet), swaps(series[0], alphabet)
        goals: Sequence[Law] = [*turns, *exchanges]
        found = yield from equations.decided(goals, [1] * len(turns) + [2] * len(exchanges))
        if isinstance(found, Witness):
            return refuted(claim, claim.obligations(), found)
        return [*found, SwapAndRotate(series[0])]

    if claim.kind == "solvable":
        return (yield from by_atoms())
    if (yield from equations.are_linear(series)) or not equations.normaliser.has_no_outputs:
        return (yield from by_rotation())
    return (yield from first(Task(by_atoms()), Task(by_rotation())))


def _unsolvable(claim: Claim, witness: Witness, atoms: int) -> Finding | None:
    """A refutation names a generator of the claim's own automaton, so that has to be the statement's."""
    obligations, letters = claim.obligations(), len(claim.statement.alphabet)
    if claim.written or 2 * len(obligations) != atoms * letters * (letters - 1):
        return None
    return refuted(claim, obligations, witness)
