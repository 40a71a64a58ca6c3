"""Dividing term by term: the laws that say that a divisor is nowhere 0."""

from __future__ import annotations

from contextlib import suppress

from bisim.kernel import Law, Rejected
from bisim.kernel.formulas import invertibility, is_sequence_from_zero
from bisim.kernel.indices import IndexForm
from bisim.kernel.normal import Atom, Normaliser, summands_of
from bisim.kernel.proof import NowhereZero, Oracle
from bisim.kernel.statement import equal
from bisim.kernel.unfolding import peeled
from bisim.tactics.atoms import Writer
from bisim.tactics.foundation import Draft
from coalg.polynomials import Polynomial
from coalg.runtime.work import Stuck
from coalg.scalars import factored, is_scalar
from coalg.terms import Term, number, table


class FormulaWriter(Writer):
    """It also writes a series as a formula for its term at the indices."""

    def __init__(self, normaliser: Normaliser, draft: Draft) -> None:
        super().__init__(normaliser)
        self.indices = draft.statement.heading.coordinates

    def sequence(self, formula: Term) -> Term:
        return table.SEQUENCE.of(formula, details=self.indices)

    def formula(self, value: Polynomial) -> Term:
        summands = []
        for monomial, c in summands_of(value).items():
            weight = [] if c == 1 and monomial else [self.number(Polynomial.of(c))]
            summands.append(_times([*weight, *(self._entry(atom) for atom, e in monomial for _ in range(e))]))
        return table.plus(*summands) if len(summands) > 1 else next(iter(summands), number(0))

    def factors(self, value: Polynomial) -> Term:
        """As a product, where that may show its sign."""
        content, factors = factored(value)
        if any(c < 0 for factor, _ in factors if not is_scalar(factor) for _, c in factor.terms()):
            return self.formula(value)
        weight = [] if content == 1 and factors else [number(content)]
        return _times([*weight, *(self.formula(factor) for factor, e in factors for _ in range(e))])

    def _entry(self, atom: Atom) -> Term:
        if is_inverse(atom):
            return table.RECIPROCAL.of(self.factors(atom.operands[0]))
        if is_sequence_from_zero(f := self.atom(atom)):
            return f.operands[0]
        root, word, _ = peeled(f)
        return table.AT.of(root, *(IndexForm(word.count(n.name), {n: 1}).term for n in self.indices))


def _times(factors: list[Term]) -> Term:
    return factors[0] if len(factors) == 1 else table.TIMES.of(*factors)


def is_inverse(atom: object) -> bool:
    """Whether it is the inverse of a series, or the reciprocal of a number."""
    head = atom.head if isinstance(atom, Atom) else None
    return head is not None and head.operator in (table.INVERSE, table.RECIPROCAL)


class DivisorLemmas:
    """With `trusting`, an oracle vouches for each divisor that the kernel cannot see through.

    It may be set only if the verdict looks at all the divisors of the claim and its definitions: each is then
    shown not to be 0 by its sign, or is among the provisos.
    """

    def __init__(self, draft: Draft, trusting: bool = False) -> None:
        self.draft, self.trusting = draft, trusting
        self._bound = {symbol for law in draft.statement.claims for symbol in law.bound}

    def of_series(self, normaliser: Normaliser, divisor: Polynomial) -> Law:
        """The law divisor*inverse(divisor) = 1, in the draft."""
        write = FormulaWriter(normaliser, self.draft)
        in_indices = self.draft.statement.heading.mode == "sequences"
        f = write.sequence(write.factors(divisor)) if in_indices else None
        if f is None or normaliser.value(f) != divisor:
            f = write.series(divisor)
        law = invertibility(f, self.draft.alphabet)
        if not self.draft.checker.knowledge.has(law):
            with suppress(Rejected):
                self.draft.add(NowhereZero(f))
        return self._trusted(law)

    def of_number(self, divisor: Term) -> Law:
        return self._trusted(equal(table.TIMES.of(divisor, table.RECIPROCAL.of(divisor)), number(1)))

    def _trusted(self, law: Law) -> Law:
        if not self.draft.checker.knowledge.has(law):
            if not self.trusting or not self._bound.isdisjoint(law.free):
                raise Stuck("a divisor may be 0")
            self.draft.add(Oracle("divisors", (law,)))
        return law
