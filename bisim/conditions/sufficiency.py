"""The theorem that a claim holds wherever its condition does.

The search for the condition has shown that already, in its own way. Where the kernel's proof would take much
longer than that search, the oracle "variety" stands for it.
"""

from __future__ import annotations

from functools import partial

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.theory import Theory, consult
from bisim.decisions import decision
from bisim.kernel import Theorem
from bisim.kernel.proof import Oracle, Proof
from bisim.theories import automata, product_laws
from coalg.alphabet import Alphabet
from coalg.domain import Domain
from coalg.errors import LimitReached
from coalg.runtime.work import Work, within
from products import Laws, Product
from products.lawfulness.statements import LAWS


def theorem_where(claim: Claim, domain: Domain | None, budget: float) -> Theorem:
    claim = evolve(claim, domain=domain)
    theories = (partial(_briefly, theory, budget) for theory in (automata.presented, automata.defined))
    return _theorem_in(decision(claim, [*theories, _by_the_search]))


def lawful_theorem(product: Product, alphabet: Alphabet, domain: Domain | None) -> Theorem:
    claim = product_laws.claim_of(Laws(product.within(domain), alphabet, LAWS, {}))
    return _theorem_in(consult([product_laws.theory, _by_the_search], claim))


def _briefly(theory: Theory, budget: float, claim: Claim) -> Work[Finding | Proof | Theorem] | None:
    def limited(work: Work[Finding | Proof | Theorem]) -> Work[Finding | Proof | Theorem]:
        found = yield from within(work, budget)
        return Finding("unknown", claim.kind) if found is None else found

    return None if (work := theory(claim)) is None else limited(work)


def _by_the_search(claim: Claim) -> Work[Proof]:
    yield 0
    return Proof((Oracle("variety", claim.statement.claims),))


def _theorem_in(found: Finding) -> Theorem:
    if found.theorem is None:
        fault = "internal error: the claim fails under its condition; please report this input"
        raise LimitReached(found.reason or fault)
    return found.theorem
