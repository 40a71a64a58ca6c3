"""From the prover's outcome to a finding. The values of a counterexample are computed afresh."""

from __future__ import annotations

from collections.abc import Sequence

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.prevariety import Obligation
from bisim.claims.proof import proof_of
from bisim.claims.settling import settle
from bisim.claims.values import Values, values_at
from bisim.proving.closure import ProbableWitness
from coalg.alphabet import Word
from coalg.linear.krylov import Witness
from coalg.runtime.work import Work
from products import hadamard


def decided(claim: Claim) -> Work[Finding]:
    """For series that are all rational, or all states under one product."""
    settled = yield from settle(claim)
    if isinstance(settled.outcome, Witness):
        return refuted(claim, settled.obligations, settled.outcome)
    return Finding("proved", claim.kind, proof=proof_of(settled), claim=claim)


def refuted_at(claim: Claim, word: Word) -> Finding:
    """An equality whose sides differ on this word, and on no shorter one."""
    return refuted(claim, claim.obligations(), Witness(0, word))


def refuted(
    claim: Claim, obligations: Sequence[Obligation], witness: Witness, found: Values | None = None
) -> Finding:
    obligation = obligations[witness.index]
    sides = (obligation.left, obligation.right)
    f, words = obligation.left.series, tuple(side.around(witness.word) for side in sides)
    found = found or values_at([side.series for side in sides], words)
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
