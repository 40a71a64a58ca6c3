"""Indices. They are read as whole numbers, never as residues, and only where they are linear.

A symbol of an index occurs only under the sequence, sum or product that binds it. The kernel never computes
under a sum or a product, so each symbol that it meets free is that of a sequence, and is a natural number.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from attrs import frozen
from flint import fmpq

from bisim.kernel.statement import require
from coalg.runtime.work import announce
from coalg.scalars import ZERO
from coalg.terms import Operator, Sort, Term, folded, number, table

FOLDS = (table.SUM_OVER, table.PRODUCT_OVER)


def constant(term: Term) -> fmpq | None:
    """The value of arithmetic on rational numbers. An exponent is read by this, and never as a residue.

    Modulo p it must not stand for the value of a coefficient: 5*(1/5) is 1 here, and 0 in a normal form.
    """

    def combine(part: Term, operands: list[fmpq | None]) -> fmpq | None:
        if part.operator is table.NUMBER:
            return part.details[0] if isinstance(part.details[0], fmpq) else None
        values = [value for value in operands if value is not None]
        match part.operator, values if len(values) == len(operands) else None:
            case table.LET, [value]:
                return value
            case table.SUM, [_, *_]:
                return sum((-c if minus else c for c, minus in zip(values, part.details, strict=True)), ZERO)
            case table.TIMES, [first, *others]:
                for value in others:
                    first *= value
                return first
            case table.RECIPROCAL, [value] if value:
                return 1 / value
            case table.RAISED, [base, n] if n.q == 1 and 0 <= n * base.height_bits() <= 64:
                return base ** int(n)
        return None

    return folded(term, combine) if term.operands else combine(term, [])


@frozen
class IndexForm:
    """A whole number, plus whole multiples of indices. No slope is 0."""

    offset: int
    slopes: Mapping[Operator, int] = {}

    def plus(self, other: IndexForm | int, factor: int = 1) -> IndexForm:
        other = IndexForm(other) if isinstance(other, int) else other
        slopes = {**self.slopes, **{n: self.slopes.get(n, 0) + factor * c for n, c in other.slopes.items()}}
        return IndexForm(self.offset + factor * other.offset, {n: c for n, c in slopes.items() if c})

    @property
    def is_natural(self) -> bool:
        """Whether it is 0 or more at all natural indices."""
        return min(self.offset, *self.slopes.values(), 0) == 0

    @property
    def term(self) -> Term:
        """Equal forms get one term."""
        parts = [(n.of(), self.slopes[n]) for n in sorted(self.slopes, key=lambda n: n.name)]
        terms = [n if c == 1 else table.TIMES.of(number(c), n) for n, c in parts]
        if not terms:
            return number(self.offset)
        if self.offset:
            negated = (*(False for _ in terms), self.offset < 0)
            return table.SUM.of(*terms, number(abs(self.offset)), details=negated)
        return terms[0] if len(terms) == 1 else table.plus(*terms)


def form_of(index: Term) -> IndexForm | None:
    if index.sort is Sort.INDEX:
        return IndexForm(0, {index.operator: 1})
    if (c := constant(index)) is not None:
        return IndexForm(int(c)) if c.q == 1 else None
    if index.operator not in (table.LET, table.SUM, table.TIMES) or not (forms := forms_of(index.operands)):
        return None
    if index.operator is table.SUM:
        total = IndexForm(0)
        for form, minus in zip(forms, index.details, strict=True):
            total = total.plus(form, -1 if minus else 1)
        return total
    total, *factors = sorted(forms, key=lambda form: not form.slopes)
    for factor in factors:
        if factor.slopes:
            return None
        total = IndexForm(0).plus(total, factor.offset)
    return total


def forms_of(indices: Sequence[Term]) -> list[IndexForm] | None:
    forms = [form for form in map(form_of, indices) if form]
    return forms if len(forms) == len(indices) else None


def is_natural(index: Term) -> bool:
    return (form := form_of(index)) is not None and form.is_natural


def free_in(term: Term, operands: Sequence[frozenset[Operator]]) -> frozenset[Operator]:
    """The indices that are free in a term, given those of its operands."""
    if term.sort is Sort.INDEX:
        return frozenset([term.operator])
    if term.operator is table.SEQUENCE or term.operator in FOLDS:
        return operands[0].difference(term.details).union(*operands[1:])
    return frozenset().union(*operands)


def free_indices(term: Term) -> frozenset[Operator]:
    """The symbols of the indices that nothing in the term binds."""
    return folded(term, free_in)


def moved(formula: Term, values: Mapping[Operator, Term]) -> Term:
    """With these terms for its free indices, and without the names of lets, which would no longer fit.

    No series has a free index, so none changes.
    """

    def whole(part: Term) -> Term | None:
        announce(20)
        if part.operator not in FOLDS:
            return part if part.is_series else values.get(part.operator)
        (k,), (body, *bounds) = part.details, part.operands
        inner = {n: values[n] for n in free_indices(body) if n in values and n is not k}
        require(all(k not in free_indices(t) for t in inner.values()), "a sum would capture an index")
        return part.with_operands([moved(body, inner), *(moved(bound, values) for bound in bounds)])

    def combine(part: Term, operands: list[Term]) -> Term:
        return operands[0] if part.operator is table.LET else part.with_operands(operands)

    return folded(formula, combine, whole)
