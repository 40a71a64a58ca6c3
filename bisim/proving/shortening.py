"""A proof without the generators that it does not need."""

from __future__ import annotations

from collections.abc import Sequence
from operator import le

from bisim.proving.closure import FoundIdeal, close
from bisim.proving.system import SystemInDomain
from coalg.ideals.division import Ideal
from coalg.linear.krylov import Witness
from coalg.polynomials import Poly, leading
from coalg.runtime.costs import SHORTENING
from coalg.runtime.work import Work, finish, within
from products.automata.system import System


def shortened(proof: FoundIdeal) -> FoundIdeal:
    """The loop runs again with one generator less, so each shorter proof is checked like the first."""
    if isinstance(proof.system, SystemInDomain):  # Some generators are the domain's, and cannot be dropped.
        return proof
    best = [proof]
    finish(within(_improve(best), SHORTENING))
    return best[-1]


def _improve(best: list[FoundIdeal]) -> Work[None]:
    """Append ever shorter proofs, so that the best is at hand whenever the budget ends."""
    system, goals = best[0].system, [step.value for step in best[0].steps if step.source is None]
    yield len(best[0].generators()) ** 2
    for dropped in _doubtful(best[0]):
        members = list(best[-1].generators().values())
        if dropped in members:
            yield sum(map(len, members))
            ideal = Ideal(sorted((p for p in members if p != dropped), key=len))
            found = yield from within(_closed(system, goals, ideal), SHORTENING / 3)
            if isinstance(found, FoundIdeal) and len(found.generators()) < len(members):
                best.append(found)


def _closed(system: System, goals: Sequence[Poly], ideal: Ideal) -> Work[FoundIdeal | Witness | None]:
    """None as soon as the loop has added more generators than it began with, as it needs all of those."""
    work, most = close(system, goals, ideal, shortest=False), 2 * len(ideal.generators)
    try:
        while len(ideal.generators) <= most:
            yield next(work)
    except StopIteration as stop:
        return stop.value
    return None


def _doubtful(proof: FoundIdeal) -> list[Poly]:
    """The generators to drop: those whose leading monomial another divides, then the longest lemmas."""
    members, remainders = proof.generators(), {step.added for step in proof.steps}
    leads = {k: leading(p) for k, p in members.items()}
    divided = [k for k in members if any(j != k and all(map(le, leads[j], leads[k])) for j in members)]
    lemmas = sorted(members.keys() - remainders, key=lambda k: (-len(members[k]), k))
    return [members[k] for k in dict.fromkeys((*divided, *lemmas))] if len(members) > 1 else []
