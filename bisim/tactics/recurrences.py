"""Recurrences, solved for the terms that they give, so that the kernel can unfold those."""

from __future__ import annotations

from contextlib import suppress

from attrs import evolve

from bisim.kernel import Law, Rejected
from bisim.kernel.formulas import terms_given_by
from bisim.kernel.indices import FOLDS, forms_of, free_indices
from bisim.kernel.normal import atom_of
from bisim.kernel.proof import Deduction, Instance, NormalForm, Reasons
from bisim.kernel.statement import Equal, equal
from bisim.tactics.divisors import DivisorLemmas, FormulaWriter
from bisim.tactics.foundation import Draft
from coalg.polynomials import Polynomial
from coalg.runtime.work import Stuck
from coalg.scalars import is_scalar
from coalg.terms import Term, number, table
from coalg.terms.multiplication import hadamard


def unfold_recurrences(draft: Draft, divisors: DivisorLemmas | None = None) -> None:
    """The initial values and the recurrences become unfoldings of the draft, where they can."""
    if draft.statement.heading.mode != "sequences":
        return
    initial = [law for law in draft.definitions if (given := terms_given_by(law)) and not given.indices]
    needed, solved = set(draft.definitions), []
    recurrences = {law: lead for law, lead in draft.statement.heading.leads if law in needed}
    draft.study_product(m := hadamard(draft.alphabet))
    form = evolve(draft.form, unfoldings=tuple(initial), ring=m)
    for law, lead in recurrences.items():
        with suppress(Stuck, Rejected):
            solved.append(_solved(draft, form, law, lead, divisors or DivisorLemmas(draft)))
    draft.form = evolve(draft.form, unfoldings=(*draft.form.unfoldings, *initial, *solved))
    draft.definitions = tuple(
        law for law in draft.definitions if law not in recurrences and law not in initial
    )


def has_endless_shifts(term: Term) -> bool:
    """Whether each shift of this part of a formula is an atom that has not been met before."""
    operator, operands = term.operator, term.operands
    if operator in FOLDS:
        return not free_indices(operands[0]) <= {*term.details} or bool(free_indices(operands[1]))
    if operator is table.AT:
        return forms_of(operands[1:]) is None
    if operator in (table.RAISED, table.FACTORIAL, table.BINOMIAL):
        return forms_of(operands[-1:]) is None
    return operator in (table.FLOOR, table.CEILING)


def _solved(draft: Draft, form: NormalForm, law: Law, lead: Term, divisors: DivisorLemmas) -> Law:
    """The law says c*y = r. With c*u = 1, that gives y = r*u."""
    normaliser = draft.checker.knowledge.normaliser(form)
    write = FormulaWriter(normaliser, draft)
    y = atom_of(normaliser.value(left := write.sequence(lead)))
    parts = normaliser.difference(Equal(*law.conclusion.terms)).collect([y])
    c, rest = Polynomial.of(parts.pop(((y, 1),), 0)), -Polynomial.of(parts.pop((), 0))
    if not c or parts:
        raise Stuck("the equation is not linear in the term that it gives")
    if c == 1 and terms_given_by(law) and normaliser.value(law.conclusion.terms[0]) == normaliser.value(left):
        return law
    inverse = table.RECIPROCAL.of(write.factors(c))
    reasons: Reasons = ((write.sequence(inverse), Instance(law)),)
    if not normaliser.numbers.is_nonzero(c):
        cancels = (
            divisors.of_number(inverse.operands[0]) if is_scalar(c) else divisors.of_series(normaliser, c)
        )
        reasons += ((table.SCALE.of(number(-1), left), Instance(cancels)),)
    solution = equal(left, write.sequence(table.TIMES.of(write.formula(rest), inverse)))
    draft.add(Deduction(solution, form, reasons))
    return solution
