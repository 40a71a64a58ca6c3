"""Statements that unfold to an automaton. One search on the kernel's atoms proves or refutes them."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from itertools import combinations
from typing import TypeAlias

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.refutation import refuted, unsolvable
from bisim.kernel import Law, Proof, Rejected, Statement, Theorem
from bisim.kernel.commutativity import rotations, swaps
from bisim.kernel.proof import CommutingAtoms, Deduction, Instance, Lemma, NormalForm, SwapAndRotate
from bisim.kernel.statement import symbols_in
from bisim.tactics.automata import RingEquations, attempted, rings_for
from bisim.tactics.foundation import Draft
from bisim.tactics.recurrences import unfold_recurrences
from coalg.linear.krylov import Witness
from coalg.runtime.costs import UNFOLDING
from coalg.runtime.work import Budget, Task, Work, first, metered
from coalg.series import Series
from coalg.terms import number
from products import State
from products.automata.generator import degree_in_generators

_Settled: TypeAlias = list[Lemma] | Finding | None
_Found: TypeAlias = Theorem | Finding | None


def as_stated(claim: Claim, statement: Statement, spending: Budget | None = None) -> Work[_Found]:
    """None if the statement has no automaton. The series of the claim are those of the statement.

    Unfolding the atoms that no definition names is also charged to `spending`.
    """
    if any(law.bound or law.conditions for law in statement.claims):
        return (yield from _as_a_law(claim, statement, spending))
    draft, f = Draft(statement), claim.series[0]
    yield from metered(partial(unfold_recurrences, draft))

    def attempt(equations: RingEquations) -> Work[_Found]:
        if claim.kind == "equal" and _is_evident(*claim.series):
            with suppress(Rejected):  # Expanding the sides may be all the work, so it is left to the kernel.
                return Theorem(statement, draft.proof(Deduction(statement.claims[0], equations.form)))
        found = yield from (_equal if claim.kind == "equal" else _commutative)(claim, statement, equations)
        return Theorem(statement, draft.proof(*found)) if isinstance(found, list) else found

    rings = rings_for(draft, statement.claims)
    if isinstance(f, State):
        rings = sorted(rings, key=lambda ring: not (ring and ring.agrees(f.product, f.alphabet)))
    about = list(statement.claims)
    if claim.kind == "commutative":
        about += rotations(about[0].conclusion.terms[0], statement.alphabet)
    return (yield from attempted(draft, about, rings, attempt, UNFOLDING * claim.effort, spending))


def is_about_particular_series(law: Law) -> bool:
    return symbols_in(law.conclusion.terms).isdisjoint(law.bound)


def _as_a_law(claim: Claim, statement: Statement, spending: Budget | None) -> Work[_Found]:
    """What holds of particular series holds whatever the variables of a law are."""
    law = statement.claims[0]
    if claim.kind != "equal" or not is_about_particular_series(law):
        return None
    closed = Law(law.conclusion)
    found = yield from as_stated(claim, evolve(statement, claims=(closed,)), spending)
    if not isinstance(found, Theorem):
        return found
    with suppress(Rejected):
        last = Deduction(law, NormalForm(), ((number(1), Instance(closed)),))
        return Theorem(statement, Proof((*found.proof.lemmas, last)))
    return None


def _is_evident(f: Series, g: Series) -> bool:
    return isinstance(f, State) and isinstance(g, State) and f.polynomial == g.polynomial


def _equal(claim: Claim, statement: Statement, equations: RingEquations) -> Work[_Settled]:
    found = yield from equations.decided(statement.claims)
    return refuted(claim, claim.obligations(), found) if isinstance(found, Witness) else found


def _commutative(claim: Claim, statement: Statement, equations: RingEquations) -> Work[_Settled]:
    """That all atoms commute is enough, and needs no right derivatives. It is also what solvable means."""
    series, alphabet = [law.conclusion.terms[0] for law in statement.claims], statement.alphabet
    pairs = list(combinations(alphabet, 2))

    def by_atoms() -> Work[_Settled]:
        atoms = yield from equations.reached(series)
        found = yield from equations.decided([law for f in atoms for law in swaps(f, alphabet)])
        if not isinstance(found, Witness):
            return [*found, CommutingAtoms(equations.form, tuple(atoms), tuple(series))]
        return unsolvable(claim, pairs[found.index % len(pairs)], found) if claim.kind == "solvable" else None

    def by_rotation() -> Work[_Settled]:
        goals = [*rotations(series[0], alphabet), *swaps(series[0], alphabet)]
        found = yield from equations.decided(goals, [1] * len(alphabet) + [2] * len(pairs))
        if isinstance(found, Witness):
            return refuted(claim, claim.obligations(), found)
        return [*found, SwapAndRotate(series[0])]

    if not pairs:
        return list(map(SwapAndRotate, series))
    if claim.kind == "solvable":
        return (yield from by_atoms())
    f = claim.series[0]
    if not isinstance(f, State) or (f.affine and degree_in_generators(f.polynomial) < 2):
        return (yield from by_rotation())
    return (yield from first(Task(by_atoms()), Task(by_rotation())))
