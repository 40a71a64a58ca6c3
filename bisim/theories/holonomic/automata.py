"""The recurrences of rational streams, and those of polynomial automata that are guessed and then proved."""

from __future__ import annotations

from functools import partial

from flint import fmpq_mat, fmpq_poly

from bisim.proving.strategies import decide
from bisim.theories.holonomic import samples
from bisim.theories.holonomic.budgets import MAX_TERMS
from bisim.theories.holonomic.guessing import AlgebraicAnsatz, Guesser, RecurrenceAnsatz
from coalg.linear import RationalSeries
from coalg.linear.krylov import Witness
from coalg.linear.representation import Vector
from coalg.polynomials import Polynomial, as_number
from coalg.polynomials.primitives import eliminated, gcd
from coalg.ratios import Ratio
from coalg.runtime.costs import PROOF_OF_A_GUESS
from coalg.runtime.work import Task, Work, first, within
from coalg.scalars import ZERO
from products import State
from products.automata.generator import Generator
from products.holonomic import rings
from products.holonomic.differential import equation_of, over_factorials
from products.holonomic.minimal import FunctionPoint, minimal_polynomial
from products.holonomic.recurrence import INDEX, Indeterminate, Recurrence
from products.holonomic.rings import NotHolonomic, StreamSymbol
from products.rules.stream_products import taylor


def of_rational(f: RationalSeries) -> Work[Recurrence]:
    """A recurrence with constant coefficients."""
    rows, size = f.representation.rows[f.alphabet.letter()], f.dimension
    if f.parameters:

        def element(vector: Vector) -> Ratio:
            return Ratio.of(Polynomial.sum(symbols[j].element.top * c for j, c in vector.items()))

        symbols = [StreamSymbol.with_image(partial(element, row)) for row in rows]
        return Recurrence((yield from rings.Shifts().relation(element(f.vector))).coefficients).normalised()
    # The reversed characteristic polynomial is a denominator of the generating function.
    yield 100 + size**3 / 10
    matrix = fmpq_mat(size, size, [as_number(row.get(j, ZERO)) for row in rows for j in range(size)])
    bottom = fmpq_poly(eliminated(matrix, fmpq_mat.charpoly).coeffs()[::-1])
    top = (bottom * fmpq_poly([as_number(f.term(n)) for n in range(size)])).truncate(size)
    common = gcd(top, bottom)
    top, bottom = top // common, bottom // common
    return Recurrence(bottom.coeffs()[::-1], max(0, top.degree() + 1 - bottom.degree())).normalised()


def _is_zero(f: State, polynomial: Polynomial) -> Work[bool]:
    outcome = yield from within(decide([f.sibling(polynomial)]), PROOF_OF_A_GUESS)
    return outcome is not None and not isinstance(outcome, Witness)


def _counter(f: State, termwise: bool) -> Polynomial:
    """A new generator: the index n under Hadamard's product, and otherwise x."""
    g = Generator("n" if termwise else "x", ZERO, auxiliary=True)
    g.derivatives = {f.alphabet.letter(): g.variable + 1 if termwise else Polynomial.of(1)}
    return g.variable


def _failure(f: State) -> NotHolonomic:
    names = ", ".join(g.name for g in f.generators if not g.auxiliary) or "the claim"
    return NotHolonomic(f"no linear recurrence was found for the automaton of {names}")


def by_guessing(f: State, termwise: bool) -> Work[Recurrence]:
    """A proved recurrence for a state under Hadamard's product or the shuffle.

    The left side of the guess, or of its differential equation, is a state too, and so has a zero test.
    """
    found = yield from Guesser(RecurrenceAnsatz(), samples.of_automaton(f), f.parameters).guess(MAX_TERMS)
    if not found or not found[-1]:
        raise _failure(f)
    recurrence, letter, image = Recurrence(found), f.alphabet.letter(), f
    counter = _counter(f, termwise)
    if termwise:
        variable, coefficients, parts = INDEX, list(recurrence.coefficients), []
    else:
        recurrence = recurrence.normalised()
        equation = equation_of(over_factorials(recurrence), taylor(f.term))
        variable, coefficients = Indeterminate.X, list(equation.coefficients)
        parts = [-equation.rest.substitute({variable: counter})]
    for k, p in enumerate(coefficients):
        if k:
            yield 200 + 10 * len(image.polynomial.poly) ** 1.5
            derivative = image.derivative(letter)
            assert isinstance(derivative, State)
            image = f.sibling(derivative.polynomial * (1 if termwise else counter))
        parts.append(p.substitute({variable: counter}) * image.polynomial)
    if not (yield from _is_zero(f, Polynomial.sum(parts))):
        raise _failure(f)
    return recurrence.normalised()


def algebraic(f: State) -> Work[Polynomial]:
    """The minimal polynomial of a stream of a Cauchy automaton. Resultants suit few generators."""
    found = yield from first(
        Task(within(minimal_polynomial(f), PROOF_OF_A_GUESS), 3), Task(_guessed_equation(f))
    )
    if found is None:
        raise _failure(f)
    return found


def _guessed_equation(f: State) -> Work[Polynomial | None]:
    yield 10_000
    found = yield from Guesser(AlgebraicAnsatz(), samples.of_automaton(f), f.parameters).guess(2 * MAX_TERMS)
    if not found:
        return None
    equation = Polynomial.sum(p * Polynomial.variable(Indeterminate.Y) ** i for i, p in enumerate(found))
    residual = equation.substitute({Indeterminate.X: _counter(f, False), Indeterminate.Y: f.polynomial})
    if not (yield from _is_zero(f, residual)):
        return None
    point = FunctionPoint(f)
    factor = yield from point.vanishing_factor(equation.over(point.variables))
    return Polynomial(point.variables, factor).trimmed()
