"""What sums, products and powers mean, given the sorts of their operands."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from bisim.reading.setting import Setting
from coalg.errors import InputError
from coalg.terms import Place, Term, table
from products import cauchy, shuffle


def sum_of(setting: Setting, operands: Sequence[Term], negated: tuple[bool, ...], place: Place) -> Term:
    if any(term.is_series for term in operands):
        operands = list(map(setting.series, operands))
    return Term(table.SUM, tuple(operands), negated, place)


def chain_of(setting: Setting, operands: Sequence[Term], divided: Sequence[bool], place: Place) -> Term:
    """Numbers multiply the whole chain, and series group to the left.

    A series that divides takes all that stands before it. Where a divisor may vanish at the origin, it takes
    the whole chain, so that 1/x*f has a meaning whenever f/x has. Those products are commutative.
    """
    factors = [_as_divisor(term, divides) for term, divides in zip(operands, divided, strict=True)]
    if any(divides and term.is_series for term, divides in factors) and _cancels_zeros(setting):
        factors.sort(key=lambda factor: factor[1] and factor[0].is_series)
    before: list[Term] = []
    for term, divides in factors:
        if not divides:
            before.append(term)
        elif term.is_series:
            dividend = setting.series(_product(setting, before, place))
            before = [Term(table.QUOTIENT, (dividend, term), (setting.product,), term.place)]
        else:
            before.append(Term(table.RECIPROCAL, (term,), (), term.place))
    return _product(setting, before, place)


def _as_divisor(term: Term, divides: bool) -> tuple[Term, bool]:
    """SymPy writes a divisor as a negative power."""
    match term:
        case Term(table.POWER, (base, Term(table.NUMBER, _, (fmpq() as exponent,)))) if exponent < 0:
            return term.with_operands([base, table.number(-exponent)]), not divides
    return term, divides


def _cancels_zeros(setting: Setting) -> bool:
    alphabet = setting.alphabet
    return len(alphabet) == 1 and any(named.agrees(setting.product, alphabet) for named in (cauchy, shuffle))


def _product(setting: Setting, factors: Sequence[Term], place: Place) -> Term:
    numbers = [term for term in factors if not term.is_series]
    series = [term for term in factors if term.is_series]
    scalar = numbers[0] if len(numbers) == 1 else Term(table.TIMES, tuple(numbers), (), place)
    if not series:
        return scalar
    product = series[0]
    for factor in series[1:]:
        product = Term(table.PRODUCT, (product, factor), (setting.product,), place)
    return Term(table.SCALE, (scalar, product), (), place) if numbers else product


def power_of(setting: Setting, base: Term, exponent: Term, place: Place) -> Term:
    """The place is that of the exponent."""
    if not exponent.is_series:
        if base.is_series:
            return Term(table.POWER, (base, exponent), (setting.product,), place)
        return Term(table.RAISED, (base, exponent), (), place)
    if not setting.coordinates or not base.is_series:
        raise InputError("an exponent must be a number, and this is a series", place.offset)
    logarithm = Term(table.LOG, (base,), (shuffle,), place)
    return Term(
        table.EXP, (Term(table.PRODUCT, (exponent, logarithm), (shuffle,), place),), (shuffle,), place
    )
