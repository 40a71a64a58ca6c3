"""A formula that is a polynomial in whole series, as that polynomial under Hadamard's product.

So even(F) + 1 keeps the presentation of even(F), and f(n + 1) - f(n) is f' - f for an arbitrary f.
"""

from __future__ import annotations

from collections.abc import Callable

from bisim.kernel.indices import free_indices
from bisim.reading.setting import Setting
from bisim.reading.symbols import is_formula
from coalg.terms import Term, folded, table
from products import hadamard


def termwise(
    formula: Term, setting: Setting, progression: Callable[[Term], tuple[int, int] | None]
) -> tuple[Term, list[Term]] | None:
    """The series and its leaves, or None if the formula has no whole series at its top.

    `progression` gives the a and b of an index a*n + b. The result is the formula's sequence if each leaf has
    a term at every index from 0 on.
    """
    leaves: list[Term] = []

    def leaf(term: Term) -> Term:
        leaves.append(f := setting.series(term))
        return f

    def entry(term: Term) -> Term | None:
        if term.operator in (table.SUM, table.TIMES, table.LET, table.RAISED):
            return None
        if term.operator is not table.AT or is_formula(f := term.operands[0]):
            return term
        if term.operands[1:] == setting.point:
            return leaf(f)
        step, start = (progression(term.operands[1]) if len(setting.point) == 1 else None) or (0, 0)
        if step < 1 or start < 0:
            return term
        if step == 1 and start:
            return table.DERIVATIVE.of(leaf(f), details=(setting.alphabet.letter(), start))
        return table.SUBSEQUENCE.of(leaf(f), details=(step, start))

    def combine(term: Term, operands: list[Term]) -> Term:
        if not any(operand.is_series for operand in operands):
            return term
        if term.operator is table.RAISED:
            base, exponent = operands[0], term.operands[1]
            natural = exponent.operator is table.NUMBER and (progression(exponent) or (0, -1))[1] >= 0
            return table.POWER.of(base, exponent, details=(hadamard,), place=term.place) if natural else term
        if term.operator is not table.TIMES:
            return term.with_operands(t if t.is_series else leaf(t) for t in operands)
        numbers = [t for t in operands if not t.is_series and not free_indices(t)]
        product, *others = (t if t.is_series else leaf(t) for t in operands if t not in numbers)
        for factor in others:
            product = table.PRODUCT.of(product, factor, details=(hadamard,), place=term.place)
        return table.SCALE.of(table.TIMES.of(*numbers), product, place=term.place) if numbers else product

    series = folded(formula, combine, entry)
    return (series, leaves) if series.is_series else None
