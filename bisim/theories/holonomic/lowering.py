"""Closure often gives a recurrence of too high an order. A lower one is guessed, and proved from it."""

from __future__ import annotations

from attrs import evolve

from bisim.theories.holonomic import samples
from bisim.theories.holonomic.budgets import MAX_TERMS_TO_LOWER
from bisim.theories.holonomic.guessing import Guesser, RecurrenceAnsatz
from coalg.polynomials import Polynomial
from coalg.ratios import Ratio
from coalg.runtime.work import Work
from coalg.scalars import parameters_in
from coalg.series import Series
from products.holonomic import Recurrence, rings
from products.holonomic.differential import solution_of


def lowered(f: Series, recurrence: Recurrence) -> Work[Recurrence | None]:
    if recurrence.order < 1 or not recurrence.degree:
        return None
    start, window = recurrence.regular_from, []
    for i in range(recurrence.order):
        window.append((yield from samples.exact_term(f, start + i)))
    if not any(window):
        return (yield from earliest(f, Recurrence([1], start)))
    if recurrence.order == 1:
        return None
    parameters = parameters_in((*recurrence.coefficients, *window))
    guesser = Guesser(RecurrenceAnsatz(start), samples.of_recurrence(recurrence, window), parameters)
    size = min(MAX_TERMS_TO_LOWER, 20 + 2 * (recurrence.order + 1) * (recurrence.degree + 1))
    found = yield from guesser.guess(size, recurrence.order - 1)
    if not found or not any(found):
        return None
    guess = Recurrence(found, start).normalised()
    return (yield from earliest(f, guess)) if (yield from _follows(f, recurrence, guess)) else None


def _follows(f: Series, known: Recurrence, guess: Recurrence) -> Work[bool]:
    """The left side of the guess is a holonomic stream too, so it has a zero test."""
    ring = rings.Shifts()
    image, parts = solution_of(rings.Relation(known.coefficients, Polynomial.of(0))), []
    for i, p in enumerate(guess.coefficients):
        image = (yield from ring.step(image)) if i else image
        parts.append(image * p)
    test = Recurrence((yield from ring.relation(Ratio.sum(parts))).coefficients, guess.start)
    for n in test.free[guess.start :]:
        yield from samples.exact_term(f, n + guess.order)
        if guess.residual(f.far_term, n):
            return False
    return True


def earliest(f: Series, recurrence: Recurrence) -> Work[Recurrence]:
    """The same recurrence, with the least start from which it holds for f."""
    start = recurrence.start
    while start:
        yield from samples.exact_term(f, start - 1 + recurrence.order)
        if recurrence.residual(f.term, start - 1):
            break
        start -= 1
    return evolve(recurrence, start=start)
