"""Quotients, roots and other functions of a holonomic stream are holonomic only by luck.

So a recurrence is guessed, and its solution is put into the equation that defines the function.
"""

from __future__ import annotations

from bisim.theories.holonomic import samples
from bisim.theories.holonomic.budgets import EARLY_TERMS, MAX_EXACT_TERMS, MAX_SYMBOLIC_TERMS
from bisim.theories.holonomic.guessing import Guesser, RecurrenceAnsatz
from bisim.theories.stream_terms import streams_in
from coalg import compose
from coalg.errors import InputError
from coalg.runtime.work import Work
from coalg.scalars import parameters_in
from coalg.series import Series
from coalg.terms import Term, table
from products import cauchy
from products.holonomic import Holonomic, N, Recurrence, subsequence, times_rational
from products.rules.lazy import LazyProduct


def candidate(f: Series) -> Work[Holonomic | None]:
    """A holonomic stream that begins as f does."""
    terms = []
    for n in range(2 * EARLY_TERMS):
        terms.append((yield from samples.exact_term(f, n)))
    parameters = parameters_in(terms)
    size = MAX_SYMBOLIC_TERMS if parameters else MAX_EXACT_TERMS
    found = yield from Guesser(RecurrenceAnsatz(), samples.of_terms(f), parameters).guess(size)
    if not found or not any(found):
        return None
    recurrence = Recurrence(found).normalised()
    if max(recurrence.free, default=0) > size:
        return None
    try:
        h = Holonomic(recurrence, {k: f.term(k) for k in (0, *recurrence.free)}, f.alphabet, name="h")
        h.check()
    except InputError:
        return None
    return h


def defining_equation(shape: Term, h: Series) -> tuple[Series, Series]:
    """Two sides. If h has the right first term, they are equal only where h is the value of the shape."""

    def times(g: Series, other: Series) -> Series:
        return LazyProduct(shape.details[0], g, other)

    def slope(g: Series) -> Series:
        """The derivative of the generating function."""
        later = subsequence(g, 1, 1)
        return times_rational(later, N + 1) if shape.details[0] is cauchy else later

    match shape.operator, streams_in(shape), shape.details:
        case table.SOLUTION, [], (image,):
            return h, image(h)
        case table.REVERT, [f], ():
            return compose(h, f), Series.word(f.alphabet, f.alphabet.letters)
        case table.QUOTIENT, [f, g], _:
            return times(h, g), f
        case table.SQRT, [f], _:
            return times(h, h), f
        case table.EXP, [f], _:
            return slope(h), times(slope(f), h)
        case table.LOG, [f], _:
            return times(f, slope(h)), slope(f)
        case table.FRACTIONAL_POWER, [f], (_, exponent):
            return times(f, slope(h)), times(slope(f), h).scaled(exponent)
    raise AssertionError(f"{shape.operator} has no defining equation")
