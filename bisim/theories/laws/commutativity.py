"""That a series which is made of arbitrary commutative ones is commutative."""

from __future__ import annotations

from contextlib import suppress

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.claims.theory import consult
from bisim.formulas.series import is_formula
from bisim.kernel import Rejected, Statement, Theorem
from bisim.kernel.proof import Deduction
from bisim.kernel.statement import Commutative
from bisim.tactics.foundation import Draft
from bisim.theories import automata
from bisim.theories.laws.presentation import Presentation
from coalg.runtime.work import Work
from products import Product


def commutative(claim: Claim) -> Work[automata.Settled]:
    yield 0
    if theorem := _evident(claim.statement):
        return theorem
    if theorem := _evident(_generalised(claim)):
        return automata.trusting(claim, theorem)
    reason = (
        "with arbitrary series, state commutativity as two laws: d_a(d_b f) = d_b(d_a f), and d_a f = r_a f"
    )
    return Finding("unknown", claim.kind, reason=reason, final=True)


def _evident(statement: Statement) -> Theorem | None:
    """The kernel knows that the shuffle, Hadamard's product and the ring keep series commutative."""
    (law,), product = statement.claims, statement.heading.product
    for ring in [None, product.over(statement.alphabet)] if isinstance(product, Product) else [None]:
        with suppress(Rejected):
            draft = Draft(statement)
            if ring:
                draft.study_product(ring)
            return Theorem(statement, draft.proof(Deduction(law, evolve(draft.form, ring=ring))))
    return None


def _generalised(claim: Claim) -> Statement:
    """With a variable for each particular series in it that is commutative."""
    presentation = Presentation(claim.series[0].alphabet)
    statement, _ = presentation.of(claim, ())
    (law,), meanings, known = statement.claims, presentation.meanings, []
    for symbol in (symbol for symbol in presentation.origins if symbol in law.free and not symbol.arity):
        f = meanings[symbol]()
        alone = Claim("commutative", (f,), domain=claim.domain)
        if is_formula(f) or consult([automata.presented], alone).status == "proved":
            known.append(symbol)
    conditions = (*(Commutative(symbol.of()) for symbol in known), *law.conditions)
    general = evolve(law, bound=(*law.bound, *known), conditions=conditions)
    return evolve(statement, claims=(general,), definitions=statement.needed([general]))
