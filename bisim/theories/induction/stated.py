"""Kauers's zero test on the statement itself, as a coinduction that the kernel checks.

The first member is the numerator of the difference of the sides. Each further one is what is left of the
numerator of a shifted member, after division by those so far. The claim holds if all have the output 0.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from math import prod

from attrs import evolve

from bisim.kernel import Law, Proof, Rejected, Statement
from bisim.kernel.normal import Atom
from bisim.kernel.proof import Coinduction, Deduction, Hypothesis, Instance, Member, NormalForm, Reasons, Step
from bisim.kernel.statement import Equal
from bisim.tactics.divisors import DivisorLemmas
from bisim.tactics.foundation import Draft
from bisim.tactics.recurrences import has_endless_shifts, unfold_recurrences
from bisim.tactics.unfolded import difference
from bisim.theories.induction.relations import MissingNumber, StepRelation, StepRelations, is_coefficient
from coalg.polynomials import Polynomial
from coalg.runtime.work import Stuck, Work, metered, report
from coalg.scalars import factored
from coalg.terms import Term, derived, number, output, subterms, table
from coalg.terms.multiplication import hadamard

_MOST_FOR_A_LAW = 9  # The shifts of an arbitrary sequence may never close.
_RESTART = 1000  # The work of assuming so many numbers is about this times their square.
_FACTORED = 2000  # A polynomial with more terms is kept whole.


def proof_of(statement: Statement) -> Work[Proof | None]:
    """The verdict has to list each divisor of the statement as a proviso, unless it knows its sign."""
    (law,), draft = statement.claims, Draft(statement)
    if not isinstance(law.conclusion, Equal) or not law.conclusion.left.is_series:
        return None
    # What a hypothesis divides by is no proviso.
    trusting = not any(isinstance(condition, Equal) for condition in law.conditions)
    divisors, numbers = DivisorLemmas(draft, trusting), dict[Term, Step]()
    terms = [term for given in (law, *draft.definitions) for term in given.terms]
    if any(term.operator is table.COEFFICIENT for term in subterms(terms)):
        return None
    with suppress(Stuck, Rejected, RecursionError):
        draft.study_product(m := hadamard(draft.alphabet))
        yield from metered(partial(unfold_recurrences, draft, divisors))
        form = evolve(draft.form, ring=m)
        while True:
            try:
                return (yield from _ZeroTest(StepRelations(divisors, form, law, numbers), form, law).run())
            except MissingNumber as missing:
                numbers[missing.key] = missing.step
                yield _RESTART * len(numbers) ** 2
    return None


class _ZeroTest:
    def __init__(self, relations: StepRelations, form: NormalForm, law: Law) -> None:
        self.relations, self.form, self.law = relations, form, law
        self.laws: list[Law] = []
        self.members: list[StepRelation] = []

    def run(self) -> Work[Proof]:
        """It is `Stuck` if the claim is false, or if its shifts do not close."""
        draft, numbers = self.relations.divisors.draft, tuple(self.relations.numbers.values())
        reasons = yield from self._reasons(difference(Equal(*self.law.conclusion.terms)))
        members = []
        for law in self.laws:
            if self.law.bound and len(self.laws) > _MOST_FOR_A_LAW:
                raise Stuck("the shifts do not close")
            report(f"an induction with {len(self.laws)} hypotheses")
            steps = []
            for letter in draft.alphabet:
                steps.append((yield from self._reasons(derived(law.conclusion.terms[0], [letter]))))
            members.append(Member(law, tuple(steps), numbers))
        closed = [Coinduction(tuple(members), self.form)] if members else []
        return draft.proof(*closed, Deduction(self.law, self.form, reasons, numbers))

    def _reasons(self, f: Term) -> Work[Reasons]:
        """Why it is the zero series. What is left of it becomes a member."""
        relations, is_zero = self.relations, self.relations.normaliser.numbers.is_zero
        found = yield from relations.cleared(f)
        atoms = (v.term for v in found.rest.used() if isinstance(v, Atom) and v.term)
        if any(has_endless_shifts(f.operands[0]) for f in atoms if f.operator is table.SEQUENCE):
            raise Stuck("the shifts do not close")
        for _ in range(2):  # Without its needless factors, it may be divisible again.
            yield from relations.reduce(found, self.members)
            if is_zero(found.rest):
                return found.reasons(relations.write)
            found.divide(*(yield from metered(partial(self._essential, found.rest))))
        member = relations.write.series(found.rest)
        if not is_zero((yield from relations.value(output(member)))):
            raise Stuck("a member does not have the output 0")
        self.laws.append(law := evolve(self.law, conclusion=Equal(member, table.ZERO.of()), source=None))
        hypotheses = (c for c in law.conditions if isinstance(c, Equal) and c.left.is_series)
        support = tuple(((number(1), Hypothesis(condition)),) for condition in hypotheses)
        self.members.append(
            StepRelation(Instance(law, tuple(x.of() for x in law.bound), support), found.rest)
        )
        found.take(Polynomial.of(1), self.members[-1])
        return found.reasons(relations.write)

    def _essential(self, p: Polynomial) -> tuple[Polynomial, Polynomial]:
        """Two factors, of which the second is 0 wherever the product is."""
        if self.relations.domain.modulus or len(p.poly) > _FACTORED:
            return Polynomial.of(1), p
        content, factors = factored(p)
        kept = [q for q, _ in factors if not self._is_needless(q)]
        return _product([Polynomial.of(content), *(q ** (e - (q in kept)) for q, e in factors)]), _product(
            kept
        )

    def _is_needless(self, factor: Polynomial) -> bool:
        """A divisor is never 0, nor is a polynomial in the indices whose coefficients have one sign."""
        if self.relations.is_known_factor(factor):
            return True
        in_indices = all(is_coefficient(v) and getattr(v, "is_series", False) for v in factor.used())
        terms = dict(factor.terms())
        return in_indices and () in terms and all(c * terms[()] > 0 for c in terms.values())


def _product(factors: Iterable[Polynomial]) -> Polynomial:
    return prod(factors, start=Polynomial.of(1))
