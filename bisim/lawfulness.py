"""The laws of a product, as the kernel confirms them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from attrs import evolve

from bisim.claims.finding import Finding
from bisim.claims.theory import Theory, consult
from bisim.kernel import Statement, Theorem
from bisim.theories import product_laws
from bisim.verdict import Verdict
from coalg.alphabet import AlphabetLike
from coalg.errors import LimitReached
from coalg.runtime.limits import TIMEOUT, bounded
from products import Laws, laws


def confirmed(
    report: Laws, written: Statement | None = None, theories: Sequence[Theory] = ()
) -> tuple[Laws, Theorem | None]:
    """The theorem that the product has the proved laws of the report. Without it, those become unknown."""
    if not report.proved:
        return report, None
    found = consult(theories or [product_laws.theory], product_laws.claim_of(report, written))
    return report if found.theorem else evolve(report, proved=(), reason=found.reason), found.theorem


def lawful(
    product: Any,
    alphabet: AlphabetLike | None = None,
    *,
    assume: Any = (),
    modulo: int | None = None,
    timeout: float | None = TIMEOUT,
) -> Verdict:
    """Whether a product is associative, bilinear and commutative. The arguments are those of `products.laws`.

    >>> lawful("f'*g + f*g'").trusts
    []
    >>> lawful("f'*g + f(0)*g'")
    refuted
      not commutative: f*g = g*f fails for f = "a", g = "b": the word "a b" gets 1 and 0
    """

    def find() -> Finding:
        report = laws(product, alphabet, assume=assume, modulo=modulo)
        if report.failed:
            faults = (f"not {law}: {report.counterexamples[law]}" for law in report.failed)
            return Finding("refuted", "laws", reason="; ".join(faults))
        if report.undecided:
            return Finding("unknown", "laws", reason=report.reason)
        return consult([product_laws.theory], product_laws.claim_of(report))

    try:
        return Verdict.of(bounded(find, timeout))
    except LimitReached as error:
        return Verdict.of(Finding("unknown", "laws", reason=str(error)))
