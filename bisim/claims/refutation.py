"""From the prover's outcome to a finding. The values of a counterexample are computed afresh."""

from __future__ import annotations

from collections.abc import Sequence

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.definedness import scalars_in
from bisim.claims.finding import Finding
from bisim.claims.prevariety import Obligation
from bisim.claims.proof import proof_of
from bisim.claims.settling import settle
from bisim.claims.values import values_at
from bisim.proving.closure import ProbableWitness
from bisim.proving.strategies import is_lawful_outside
from coalg.alphabet import Word
from coalg.linear.krylov import Witness
from coalg.runtime.work import Work
from products import hadamard


def decided(claim: Claim) -> Work[Finding]:
    """For series that are all rational, or all states under one product."""
    domain = claim.domain
    if domain and domain.undefined_among(c for f in claim.series for c in scalars_in(f)):
        # The presentation divides by the modulus, although the user's definitions do not. It can still
        # show that the coefficients are the same fractions, but it has no certificate.
        if not is_lawful_outside(claim.series[0], domain):
            return Finding("unknown", claim.kind)
        domain = None
    settled = yield from settle(evolve(claim, domain=domain))
    if isinstance(settled.outcome, Witness):
        return refuted(claim, settled.obligations, settled.outcome)
    return Finding(
        "proved", claim.kind, proof=proof_of(settled), claim=claim if domain is claim.domain else None
    )


def refuted_at(claim: Claim, word: Word) -> Finding:
    """An equality whose sides differ on this word, and on no shorter one."""
    return refuted(claim, claim.obligations(), Witness(0, word))


def refuted(claim: Claim, obligations: Sequence[Obligation], witness: Witness) -> Finding:
    """It is unknown if the witness was found outside the domain, and its two values are equal there."""
    obligation = obligations[witness.index]
    sides = (obligation.left, obligation.right)
    f, words = obligation.left.series, tuple(side.around(witness.word) for side in sides)
    if (found := values_at([side.series for side in sides], words, claim.domain)) is None:
        return Finding(
            "unknown", claim.kind, reason=f"the claim is false in general, but may hold {claim.domain}"
        )
    recurrence = claim.kind == "solvable" and f.structures == hadamard.structures(f.alphabet)
    return Finding(
        "refuted",
        claim.kind,
        words[:1] if claim.kind == "equal" else words,
        found.values,
        found.parameters,
        found.modulus,
        shortest=not isinstance(witness, ProbableWitness),
        generator=obligation.subject,
        letters=tuple(f.alphabet),
        indices=f.alphabet.letters if recurrence else (),
    )
