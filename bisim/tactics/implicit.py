"""Definitions that are not solved for what they give, such as (1 + x)*f' = 1 or t = x + t^2.

Each is linear in an output or in a highest derivative, perhaps after it has been derived once. Solving for
that gives a lemma that unfolds.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from attrs import evolve

from bisim.kernel import Law, Rejected
from bisim.kernel.normal import Atom, Normaliser
from bisim.kernel.proof import Coinduction, Congruence, Deduction, Instance, Member, NormalForm, Reasons, Step
from bisim.kernel.statement import Equal, equal
from bisim.kernel.unfolding import peeled, subject_of
from bisim.tactics.atoms import Writer
from bisim.tactics.foundation import Draft
from coalg.polynomials import Polynomial
from coalg.scalars import is_scalar
from coalg.terms import Symbol, Term, derived, number, output, table
from coalg.terms.multiplication import Multiplication, shuffle


class _Implied(NamedTuple):
    """A definition itself, or the equation of the outputs or of some derivatives of its sides."""

    law: Law
    equation: Equal
    step: Step


def make_explicit(draft: Draft, ring: Multiplication | None) -> bool:
    """Give the draft's normal form all the unfoldings that can be solved for, and tell whether any was."""
    normaliser = draft.checker.knowledge.normaliser(evolve(draft.form, ring=ring))
    closed = (law for law in draft.definitions if not law.bound and not law.conditions)
    implicit = [law for law in closed if isinstance(law.conclusion, Equal) and not _unfolds(normaliser, law)]
    form = evolve(draft.form, unfoldings=tuple(law for law in draft.form.unfoldings if law not in implicit))
    pending, size = list(_consequences(implicit, draft)), len(form.unfoldings)
    while found := next(_solutions(draft, evolve(form, ring=ring), pending), None):
        used, solution = found
        form = evolve(form, unfoldings=(*form.unfoldings, solution))
        whole = used.equation is used.law.conclusion
        pending = [other for other in pending if other is not used and not (whole and other.law is used.law)]
    if len(form.unfoldings) == size:
        return False
    draft.form = form
    return True


def _unfolds(normaliser: Normaliser, law: Law) -> bool:
    """Whether it gives its left side without going round in a circle."""
    if not subject_of(law):
        return False
    f = law.conclusion.terms[0]
    try:
        for term in (
            (output(f), *(derived(f, [a]) for a in normaliser.sorts.alphabet)) if f.is_series else (f,)
        ):
            normaliser.value(term)
    except Rejected:
        return False
    return True


def _consequences(laws: list[Law], draft: Draft) -> Iterator[_Implied]:
    """Those that give the lowest order come first."""

    def observed(law: Law, left: Term, right: Term) -> _Implied:
        equation = Equal(left, right)
        return _Implied(law, equation, Congruence(equation, (((number(1), Instance(law)),),)))

    equations = {law: law.conclusion for law in laws if isinstance(law.conclusion, Equal)}
    of_series = {law: equation.terms for law, equation in equations.items() if equation.left.is_series}
    yield from (_Implied(law, equation, Instance(law)) for law, equation in equations.items())
    yield from (observed(law, *map(output, sides)) for law, sides in of_series.items())
    for a in draft.alphabet:
        yield from (observed(law, *(derived(f, [a]) for f in sides)) for law, sides in of_series.items())


def _solutions(draft: Draft, form: NormalForm, pending: list[_Implied]) -> Iterator[tuple[_Implied, Law]]:
    normaliser = draft.checker.knowledge.normaliser(form)
    write = Writer(normaliser)
    for consequence in pending:
        with suppress(Rejected):
            p, is_series = normaliser.difference(consequence.equation), consequence.equation.left.is_series
            atoms = [v for v in p.used() if isinstance(v, Atom) and v.is_series == is_series]
            unknowns = [v for v in atoms if _is_unknown(normaliser, write.atom(v))]
            for y in sorted(unknowns, key=lambda v: -len(peeled(write.atom(v))[1])):
                parts = {m: Polynomial.of(c) for m, c in p.collect([y]).items()}
                lead, rest = parts.pop(((y, 1),), None), parts.pop((), Polynomial.of(0))
                if lead is None or parts or not set(unknowns).isdisjoint(lead.used()):
                    continue
                if law := _solved(draft, form, write.atom(y), lead, rest, consequence.step):
                    yield consequence, law


def _is_unknown(normaliser: Normaliser, term: Term) -> bool:
    """Whether it is an output of a defined series, or a derivative whose output is not given either."""
    root, word, is_output = peeled(term)
    if not isinstance(root.operator, Symbol) or root.operands:
        return False
    return is_output or (bool(word) and not is_scalar(normaliser.value(output(term))))


def _solved(
    draft: Draft, form: NormalForm, y: Term, lead: Polynomial, rest: Polynomial, step: Step
) -> Law | None:
    """The step says lead·y + rest = 0. With u·lead = 1, that gives y = −u·rest."""
    normaliser = draft.checker.knowledge.normaliser(form)
    write = Writer(normaliser)
    reasons: Reasons
    if is_scalar(lead):
        if not normaliser.numbers.is_nonzero(lead):
            return None
        u = table.RECIPROCAL.of(write.number(lead))
        value = -rest * normaliser.value(u)
        reasons = ((u, step),)
    elif y.is_series and form.ring and normaliser.unit and normaliser.is_nonzero(output(write.series(lead))):
        u, cancels = _inverse(draft, form, write.series(lead))
        value = -rest * normaliser.value(u)
        reasons = ((u, step), (table.SCALE.of(number(-1), y), Instance(cancels)))
    else:
        return None
    draft.add(
        Deduction(law := equal(y, (write.series if y.is_series else write.number)(value)), form, reasons)
    )
    return law


def _inverse(draft: Draft, form: NormalForm, f: Term) -> tuple[Term, Law]:
    """The inverse u of a series, and the law f*u = 1.

    The derivative of f*u − 1 is 0 under Cauchy's product, and −f'*u times itself under the shuffle.
    """
    m = form.ring
    assert m and m.unit
    u = table.INVERSE.of(f, details=(m,))
    law = equal(m(f, u), m.unit)
    if not draft.checker.knowledge.has(law):
        slopes = (table.SCALE.of(number(-1), m(derived(f, [a]), u)) for a in draft.alphabet)
        reasons = (((slope, Instance(law)),) if m == shuffle(draft.alphabet) else () for slope in slopes)
        draft.add(Coinduction((Member(law, tuple(reasons)),), form))
    return u, law
