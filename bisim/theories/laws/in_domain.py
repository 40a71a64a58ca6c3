"""The prover of laws computes over the rationals. This is what its findings say about a claim's domain."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.theories.laws.variables import arbitrary_in
from bisim.theories.search import counterexample
from coalg.alphabet import Word
from coalg.domain import Domain
from coalg.errors import InputError
from coalg.operations.arbitrary import Arbitrary
from coalg.runtime.costs import SEARCH
from coalg.runtime.work import Work, within
from coalg.scalars import ZERO, Scalar


def in_its_domain(claim: Claim, settle: Callable[[Claim], Work[Finding]], last: bool) -> Work[Finding]:
    """A proof may divide a hypothesis or a lemma by p, so modulo p it gets neither."""
    if not (domain := claim.domain):
        return (yield from settle(claim))
    if not (domain.modulus and any(f is not g for f, g in claim.given)):
        lemmas = claim.lemmas if claim.given and not domain.modulus else ()
        finding = yield from settle(evolve(claim, domain=None, lemmas=lemmas))
        if finding.status == "proved":
            return finding
        if finding.status == "refuted" and (reduced := _reduced(finding, claim, domain)) is not None:
            return reduced
    if last and not claim.given:
        found = yield from within(counterexample(claim), SEARCH * claim.effort)
        if found is not None:
            return found
    reason = "the law does not follow from the same one over the rationals" if last else None
    return Finding("unknown", claim.kind, reason=reason, final=last)


def _reduced(finding: Finding, claim: Claim, domain: Domain) -> Finding | None:
    """A counterexample is one in the domain if its values still differ there."""
    with suppress(InputError):  # The series of a counterexample may have denominators.
        series = {n: {w: domain.reduced(c) for w, c in t.items()} for n, t in finding.exact_series.items()}
        values = tuple(map(domain.reduced, finding.exact_values))
        if _avoids(series, claim, domain) and not domain.is_zero(values[0] - values[1]):
            series = {name: {w: c for w, c in terms.items() if c} for name, terms in series.items()}
            point = domain.breaking(values[0] - values[1])
            return evolve(finding, exact_values=values, exact_parameters=point, exact_series=series)
    return None


def _avoids(series: Mapping[str, Mapping[Word, Scalar]], claim: Claim, domain: Domain) -> bool:
    """Whether a counterexample still satisfies the hypotheses such as f(0) != 0."""
    found = [*claim.series, *(f for pair in claim.given for f in pair)] if series else ()
    variables = (f.variable for f in arbitrary_in(*found) if isinstance(f, Arbitrary))
    return not any(
        domain.is_zero(series.get(v.name, {}).get(word, ZERO) - value)
        for v in variables
        for word, value in v.avoided.items()
    )
