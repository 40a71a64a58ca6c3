"""Modulo a prime, endomorphisms move the outputs through finitely many points."""

from __future__ import annotations

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.refutation import refuted_at
from coalg.alphabet import Word
from coalg.domain import Domain
from coalg.runtime.costs import BEFORE_ORBITS
from coalg.runtime.work import Work, report
from products.coefficients.in_domain import Moves


def by_orbit(claim: Claim, domain: Domain) -> Work[Finding | None]:
    """A coefficient is a combination of the values at the points that its subwords lead to, and the
    point of the whole word has a nonzero weight. So the first nonzero value marks a shortest word."""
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
