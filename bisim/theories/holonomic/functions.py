"""Quotients, roots and other functions of a holonomic stream are holonomic only by luck.

So a recurrence is guessed, and its solution is put into the equation that defines the function.
"""

from __future__ import annotations

from bisim.theories.holonomic import samples
from bisim.theories.holonomic.budgets import EARLY_TERMS, MAX_EXACT_TERMS, MAX_SYMBOLIC_TERMS
from bisim.theories.holonomic.guessing import Guesser, Shifts
from bisim.theories.holonomic.shapes import PRODUCTS, Shape
from coalg import compose
from coalg.errors import InputError
from coalg.runtime.work import Work
from coalg.scalars import parameters_in, scalar
from coalg.series import Series
from products.holonomic import Holonomic, N, Recurrence, subsequence, times_rational
from products.rules.lazy import LazyProduct


def candidate(f: Series, name: str = "h") -> Work[Holonomic | None]:
    """A holonomic stream that begins as f does."""
    terms = []
    for n in range(2 * EARLY_TERMS):
        terms.append((yield from samples.exact_term(f, n)))
    parameters = parameters_in(terms)
    size = MAX_SYMBOLIC_TERMS if parameters else MAX_EXACT_TERMS
    found = yield from Guesser(Shifts(), samples.of_terms(f), parameters).guess(size)
    if (
        not found
        or not any(found)
        or max((recurrence := Recurrence(found).normalised()).free, default=0) > size
    ):
        return None
    try:
        h = Holonomic(recurrence, {k: f.term(k) for k in (0, *recurrence.free)}, f.alphabet, name=name)
        h.check()
    except InputError:
        return None
    return h


def defining_equation(shape: Shape, h: Series) -> tuple[Series, Series]:
    """With the right first term, only the function's value satisfies it."""
    if shape.operator == "solution":
        (image,) = shape.details
        assert callable(image)
        return h, image(h)
    f = shape.operands[-1]
    if shape.operator == "revert":
        return compose(h, f), Series.word(f.alphabet, [f.alphabet.letter()])
    product = str(shape.details[0])

    def times(g: Series, other: Series) -> Series:
        return LazyProduct(PRODUCTS[product], g, other)

    def slope(g: Series) -> Series:
        return times_rational(subsequence(g, 1, 1), N + 1) if product == "cauchy" else subsequence(g, 1, 1)

    match shape.operator:
        case "quotient":
            return times(h, f), shape.operands[0]
        case "sqrt":
            return times(h, h), f
        case "exp":
            return slope(h), times(slope(f), h)
        case "log":
            return times(f, slope(h)), slope(f)
    return times(f, slope(h)), times(slope(f), h).scaled(scalar(shape.details[1]))
