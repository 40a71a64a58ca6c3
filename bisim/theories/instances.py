"""A claim that follows at once from a law that has been proved.

The theories after this one unfold definitions. On a nonlinear stream that can take all the time.
"""

from __future__ import annotations

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.presentation import by_definitions
from bisim.theories import laws
from bisim.theories.laws.variables import arbitrary_in
from coalg.runtime.costs import BRIEF_LAW
from coalg.runtime.work import Work, capped


def theory(claim: Claim) -> Work[Finding] | None:
    """A claim whose automaton is easily found is left to that, as such a proof has a certificate."""
    if claim.kind != "equal" or not any(arbitrary_in(*lemma.series) for lemma in claim.lemmas):
        return None
    automaton, _ = capped(lambda: by_definitions(claim.series), BRIEF_LAW)
    return None if automaton else laws.by_a_law(claim)
