"""Sequences that are given by formulas: with division, sums, products and factorials, in any indices."""

from __future__ import annotations

from contextlib import suppress

from bisim.claims.claim import Claim
from bisim.claims.definedness import termwise_divisors
from bisim.claims.finding import Finding
from bisim.claims.theory import Theory
from bisim.formulas.provisos import provisos_in
from bisim.formulas.regions import Outside
from bisim.formulas.series import Tabulated, formula_of, is_formula
from bisim.kernel import Rejected, Theorem
from bisim.kernel.proof import Deduction, NormalForm, Oracle, Proof
from bisim.proofs.induction import InductionAccount
from bisim.theories.induction.comparison import Comparison, arbitrary_sequences
from bisim.theories.induction.prover import Fails, prove
from bisim.theories.induction.stated import proof_of
from coalg.errors import LimitReached
from coalg.runtime.costs import BRIEF_INDUCTION, COMPARISON_SHARE, INDUCTION, POLES, SEARCH
from coalg.runtime.work import Task, Work, first, within
from coalg.series import parts


def of_a_law(claim: Claim) -> Work[Finding | Proof] | None:
    is_law = claim.given and claim.indices and claim.kind == "equal"
    return _stated(claim) if is_law and claim.statement.heading.mode == "sequences" else None


def as_stated(claim: Claim) -> Work[Finding | Proof] | None:
    """Formulas, and streams that are divided term by term."""
    if claim.given or claim.kind != "equal":
        return None
    has_formulas = any(isinstance(f, Tabulated) for f in parts(claim.series))
    return _stated(claim) if has_formulas or termwise_divisors(claim.series) else None


def _stated(claim: Claim) -> Work[Finding | Proof]:
    proof = yield from within(proof_of(claim.statement), BRIEF_INDUCTION * claim.effort)
    if proof is None:
        return Finding("unknown", claim.kind)
    return (yield from _unless_undefined(claim, proof))


def _unless_undefined(claim: Claim, proof: Proof) -> Work[Finding | Proof]:
    """A term that does not exist is refused, if it comes early."""
    if _is_about_terms(claim) and any(isinstance(f, Tabulated) and f.provisos for f in claim.series):
        return (yield from within(Comparison(claim).run(), POLES)) or proof
    return proof


def _with_budget(budget: float, last: bool) -> Theory:
    """The last theory to be tried says why it has given up."""

    def theory(claim: Claim) -> Work[Finding | Proof] | None:
        if claim.given or not any(isinstance(f, Tabulated) for f in claim.series):
            return None
        if claim.kind == "commutative":
            return _commutative(claim)
        return _settle(claim, budget * claim.effort, last) if _is_about_terms(claim) else None

    return theory


def _is_about_terms(claim: Claim) -> bool:
    return claim.kind == "equal" and all(len(f.alphabet) == 1 or is_formula(f) for f in claim.series)


# Its proofs are the easiest to read, so it goes before closure, but it may never end.
brief, theory = _with_budget(BRIEF_INDUCTION, last=False), _with_budget(INDUCTION, last=True)


def for_all(claim: Claim) -> Work[Finding | Proof] | None:
    """Formulas in arbitrary sequences. No recurrence relates their terms, so a proof holds for all values."""
    if not any(isinstance(f, Tabulated) for f in claim.series) or not _is_about_terms(claim):
        return None
    if not arbitrary_sequences(claim):
        return None
    if all(f is g for f, g in claim.given):
        return _settle(claim, BRIEF_INDUCTION * claim.effort, last=False)
    return _without_hypotheses(claim)


def _without_hypotheses(claim: Claim) -> Work[Finding | Proof]:
    """A proof may ignore the hypotheses, but a counterexample may not. The law prover looks for those."""
    with suppress(Fails, Outside, LimitReached):
        if proof := (yield from within(_proved(claim), BRIEF_INDUCTION * claim.effort)):
            return proof
    if provisos_in(claim.series):  # Its counterexample might divide by 0.
        reason = "a claim that divides by terms of arbitrary sequences is tried only without its hypotheses"
        return Finding("unknown", claim.kind, reason=reason, final=True)
    return Finding("unknown", claim.kind)


def _commutative(claim: Claim) -> Work[Finding | Proof]:
    """A term depends only on how many of each letter a word has."""
    yield 0
    with suppress(Rejected):
        return Theorem(
            claim.statement, Proof(tuple(Deduction(law, NormalForm()) for law in claim.statement.claims))
        ).proof
    return Proof((Oracle("presentation", claim.statement.claims),))


def _settle(claim: Claim, budget: float, last: bool) -> Work[Finding | Proof]:
    comparison, reasons = Comparison(claim), ["the induction did not close"]

    def attempt() -> Work[Finding | Proof | None]:
        try:
            proof = yield from _proved(claim)
        except Fails:
            if claim.domain and claim.domain.assumed:  # There the sides may be equal all the same.
                return None
            return (yield from comparison.run())
        except (Outside, LimitReached) as obstacle:
            reasons.append(str(obstacle))
            return None if last else Finding("unknown", claim.kind)
        return (yield from _unless_undefined(claim, proof))

    search = within(comparison.run(), min(budget, SEARCH * claim.effort))
    found = yield from within(first(Task(attempt()), Task(search, COMPARISON_SHARE)), budget)
    if found is not None:
        return found
    reason = f"{reasons[-1]}. There is {comparison.progress}" if last else None
    return Finding("unknown", claim.kind, reason=reason, final=last)


def _proved(claim: Claim) -> Work[Proof]:
    """The zero test on the formulas of the engine knows more rules than the kernel."""
    left, right = map(formula_of, claim.series)
    account = InductionAccount((yield from prove(left - right, Comparison(claim).region)))
    return Proof((Oracle("induction", claim.statement.claims, account),))
