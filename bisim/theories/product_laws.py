"""The laws of a product. `products.laws` finds out which hold, and here those get a proof."""

from __future__ import annotations

from collections.abc import Iterable

from attrs import evolve

from bisim.claims.claim import Claim
from bisim.claims.finding import Finding
from bisim.kernel import Law, Proof, Rejected, Statement, Theorem
from bisim.kernel.proof import Coinduction, Convolution, Member, NormalForm, Oracle
from bisim.kernel.properties import Associates, Commutes, Linear, Property, laws_of, ring_properties
from bisim.kernel.statement import Heading
from coalg.runtime.work import Work
from coalg.series import Series
from products import Laws, Product
from products.lawfulness.coinduction import proved_laws, stream_defects
from products.lawfulness.statements import EQUATIONS

_NAMES = {Associates: "associative", Linear: "bilinear", Commutes: "commutative"}


def claim_of(report: Laws, written: Statement | None = None) -> Claim:
    """That the product has the laws which the report says it has. A file gives its own headings."""
    product, alphabet = report.product, report.alphabet
    found = [p for p in ring_properties(product.over(alphabet)) if _NAMES[type(p)] in report.proved]
    blank = written or Statement(alphabet, product.domain, (), (), Heading("laws", product=product))
    statement = evolve(blank, claims=_laws(found))
    return Claim("laws", (Series.zero(alphabet),), domain=statement.domain, written=lambda: statement)


def theory(claim: Claim) -> Work[Finding | Proof | Theorem] | None:
    return _settle(claim.statement) if claim.kind == "laws" else None


def _settle(statement: Statement) -> Work[Finding | Proof | Theorem]:
    yield 0
    product, alphabet = statement.heading.product, statement.alphabet
    assert isinstance(product, Product)
    m = product.over(alphabet)
    claimed = [p for p in ring_properties(m) if set(laws_of(p)) <= set(statement.claims)]
    if len(alphabet) > 1 or not product.bilinear(alphabet):
        return Proof((_by_one_step(claimed, len(alphabet)),))
    for lemma in (Convolution(m), _by_one_step(claimed, 1)):
        try:
            return Theorem(statement, Proof((lemma,)))
        except Rejected:
            continue
    coinductive = proved_laws(product, alphabet)
    others = [p for p in claimed if _NAMES[type(p)] not in coinductive]
    equations = [e for e in EQUATIONS if e.law in (_NAMES[type(p)] for p in others)]
    if not all(product.is_zero(c) for e in equations for c in stream_defects(product, alphabet, e)):
        return Finding("unknown", "laws", reason="a law fails for some geometric streams")
    return Proof(
        (Oracle("geometric", _laws(others)), _by_one_step([p for p in claimed if p not in others], 1))
    )


def _laws(properties: Iterable[Property]) -> tuple[Law, ...]:
    return tuple(law for known in properties for law in laws_of(known))


def _by_one_step(properties: list[Property], letters: int) -> Coinduction:
    """The derivatives of the two sides of each law are equal in the normal form that has all these laws."""
    members = (Member(law, ((),) * letters) for law in _laws(properties))
    return Coinduction(tuple(members), NormalForm(properties=tuple(properties)))
