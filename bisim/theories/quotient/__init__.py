"""Claims under assumptions on the parameters, or modulo a prime.

What holds over the rationals for all values holds there too. Otherwise the loop runs as ever: its
ideal starts from the assumptions, and an output is 0 when it vanishes wherever they hold.
"""

from __future__ import annotations

from collections.abc import Sequence

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.definedness import require_defined
from bisim.claims.finding import Finding
from bisim.claims.presentation import common, obstacle, parts, reversals
from bisim.claims.refutation import decided
from bisim.claims.theory import Theory, consult
from bisim.theories.quotient.orbits import by_orbit
from bisim.theories.quotient.transfer import carried_over, compared, remark, searched
from coalg.domain import Domain
from coalg.runtime.costs import SEARCH
from coalg.runtime.work import Task, Work, first, within
from products.automata.calculus import in_an_automaton


def theory_over(rational: Sequence[Theory]) -> Theory:
    """It consults the theories over the rationals, which never see a claim with a domain themselves."""
    return lambda claim: _settle(rational, claim, claim.domain) if claim.domain else None


def over_the_rationals(theory: Theory) -> Theory:
    return lambda claim: None if claim.domain else theory(claim)


def _settle(rational: Sequence[Theory], claim: Claim, domain: Domain) -> Work[Finding]:
    require_defined(claim.series, domain)
    backwards = reversals(claim.series)
    if claim.given or (presented := common(backwards or claim.series)) is None:
        return (yield from _without_automata(rational, claim, domain))
    finding = yield from _on_automata(evolve(claim, series=tuple(map(in_an_automaton, presented))), domain)
    return evolve(finding, words=tuple(word[::-1] for word in finding.words)) if backwards else finding


def _on_automata(claim: Claim, domain: Domain) -> Work[Finding]:
    rivals = (Task(by_orbit(claim, domain)), Task(searched(claim, domain), 0.3))
    finding = yield from first(Task(decided(claim), 4), *rivals)
    assert finding is not None, "the loop always ends with a finding"
    return evolve(finding, reason=remark(domain)) if finding.proof else finding


def _without_automata(rational: Sequence[Theory], claim: Claim, domain: Domain) -> Work[Finding]:
    """A proof over the rationals may divide a hypothesis or a lemma by p, so modulo p it gets neither."""
    if not (domain.modulus and any(f is not g for f, g in claim.given)):
        plain = evolve(claim, domain=None, lemmas=claim.lemmas if claim.given and not domain.modulus else ())
        if (finding := carried_over(consult(rational, plain), claim, domain)) is not None:
            return finding
    found = None if claim.given else (yield from within(searched(claim, domain), SEARCH * claim.effort))
    if found is None and not claim.given and any(f.provisos for f in parts(claim.series)):
        found = yield from within(compared(claim, domain), SEARCH * claim.effort)
    reason = "the claim does not follow from the same one over the rationals, and " + obstacle(claim.series)
    return Finding("unknown", claim.kind, reason=reason) if found is None else found
