"""Series with a finite presentation: weighted automata, and automata under one lawful product."""

from __future__ import annotations

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.presentation import by_definitions, common, reversals
from bisim.claims.refutation import decided, refuted_at
from bisim.theories.search import counterexample
from coalg.alphabet import Word
from coalg.domain import Domain
from coalg.runtime.costs import BEFORE_ORBITS
from coalg.runtime.work import Task, Work, first, report
from products import State
from products.coefficients.in_domain import Moves


def presented(claim: Claim) -> Work[Finding] | None:
    """The series are given by automata. Those with registers are decided through their reversals."""
    backwards = reversals(claim.series)
    if (states := common(backwards or claim.series)) is None:
        return None
    claim = evolve(claim, series=tuple(states))
    return _reversed(claim) if backwards else _settle(claim)


def defined(claim: Claim) -> Work[Finding] | None:
    """The series are lazy, but their equations turn out to be those of an automaton."""
    series = None if claim.kind == "solvable" else by_definitions(claim.series)
    return decided(evolve(claim, series=series)) if series else None


def _reversed(claim: Claim) -> Work[Finding]:
    finding = yield from _settle(claim)
    return evolve(finding, words=tuple(word[::-1] for word in finding.words))


def _settle(claim: Claim) -> Work[Finding]:
    """In a domain, the loop on polynomials has no fast search of its own, so two others run beside it."""
    if not claim.domain or not isinstance(claim.series[0], State):
        return decided(claim)
    rivals = Task(_by_orbit(claim, claim.domain)), Task(counterexample(claim), 0.3)
    return first(Task(decided(claim), 4), *rivals)


def _by_orbit(claim: Claim, domain: Domain) -> Work[Finding | None]:
    """Modulo a prime, endomorphisms move the outputs through finitely many points.

    A coefficient is a combination of the values at the points that its subwords lead to, and the point of
    the whole word has a nonzero weight. So the first nonzero value marks a shortest word.
    """
    if claim.kind != "equal" or not all(Moves.apply_to(f, domain) for f in claim.series):
        return None
    yield BEFORE_ORBITS
    moves, (f, g) = Moves(claim.series, domain), claim.series
    difference = f.polynomial - g.polynomial
    words: dict[object, Word] = {moves.start: ()}
    queue = [moves.start]
    for point in queue:
        yield moves.cost * (1 + len(f.alphabet)) + len(words[point]) / 100
        if moves.value(difference, point):
            return refuted_at(claim, words[point])
        for letter in f.alphabet:
            if (image := moves.move(point, letter)) not in words:
                words[image] = (letter, *words[point])
                queue.append(image)
        report(f"no difference at {len(queue):,} points")
    reason = f"The letters move the outputs through {len(queue):,} points, and the sides agree at each."
    return Finding("proved", "equal", reason=reason, claim=claim)
