"""A recurrence for each part of a claim, and the zero test."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from attrs import frozen
from flint import fmpq

from bisim.proofs.holonomic import Method
from bisim.theories.holonomic import automata, functions, shapes
from bisim.theories.holonomic.budgets import LONG_SHIFT
from bisim.theories.holonomic.generating import Generating
from bisim.theories.holonomic.lowering import earliest, lowered
from bisim.theories.holonomic.samples import exact_term
from bisim.theories.holonomic.shapes import difference, shape_of
from bisim.theories.holonomic.sides import side_of
from bisim.theories.holonomic.termwise import Termwise
from bisim.theories.stream_terms import streams_in
from coalg.linear import RationalSeries
from coalg.polynomials import Polynomial
from coalg.ratios import Ratio
from coalg.runtime.work import Work
from coalg.series import Series
from coalg.terms import Term, table
from products import State, cauchy, hadamard
from products.automata.closure import as_state
from products.holonomic import INDEX, Holonomic, N, Recurrence
from products.holonomic.algebraic import algebraic_equation, composed_equation
from products.holonomic.differential import equation_of, recurrence_of
from products.holonomic.recurrence import shifted
from products.holonomic.rings import NotHolonomic, symbols_in


@frozen(eq=False)
class ProvedRecurrences:
    """The recurrences of a stream, the one of least order last, and how they were proved."""

    recurrences: list[Recurrence]
    method: Method


@frozen(eq=False)
class ZeroTest:
    """The stream is 0 exactly when it is 0 at the indices. If not, its first nonzero term is among them."""

    recurrence: Recurrence
    indices: Sequence[int]
    cleared: bool  # Whether the recurrence is that of the stream times its denominators.


class Closure:
    def __init__(self) -> None:
        self.known: dict[Series, ProvedRecurrences] = {}
        self._pending: set[Series] = set()
        self._failures: dict[Series, NotHolonomic] = {}
        self._states: dict[Hashable, Series] = {}

    def canonical(self, f: Series) -> Series:
        """One object for all states with the same polynomial."""
        if not isinstance(f, State):
            return f
        return self._states.setdefault((f.polynomial, *f.structures.values()), f)

    def zero_test(self, f: Series) -> Work[ZeroTest]:
        side = side_of(f)
        reader = Termwise(self) if side is hadamard else Generating(self, side, fractions=True)
        element = yield from reader.read(f)
        if not symbols_in(element.bottom):
            recurrence = yield from reader.recurrence(element)
            return ZeroTest(recurrence, recurrence.free, False)
        # The numerator is f times a power series that is not 0. So it vanishes at least as far as f does.
        recurrence = yield from reader.recurrence(Ratio.of(element.top))
        return ZeroTest(recurrence, range(max(recurrence.free, default=-1) + 1), True)

    def _are_equal(self, f: Series, g: Series) -> Work[bool]:
        test = yield from self.zero_test(difference(f, g))
        return (yield from first_difference(f, g, test.indices)) is None

    def recurrences(self, f: Series) -> Work[list[Recurrence]]:
        f = self.canonical(f)
        if f not in self.known:
            if f in self._pending:
                raise NotHolonomic("a stream is defined by a product with itself")
            self._pending.add(f)
            try:
                recurrence, method = yield from self._recurrence(f)
            finally:
                self._pending.remove(f)
            if f not in self.known:
                self.known[f] = yield from self._improved(f, recurrence, method)
        return self.known[f].recurrences

    def _improved(self, f: Series, recurrence: Recurrence, method: Method) -> Work[ProvedRecurrences]:
        recurrence = yield from earliest(f, recurrence)
        lower = yield from lowered(f, recurrence)
        return ProvedRecurrences([recurrence] if lower is None else [recurrence, lower], method)

    def _recurrence(self, f: Series) -> Work[tuple[Recurrence, Method]]:
        shape = shape_of(f)
        match shape.operator, shape.details:
            case shapes.RATIONAL, (RationalSeries() as linear,):
                return (yield from automata.of_rational(linear)), Method.RATIONAL
            case shapes.RECURRENCE, (Holonomic() as stream,) if not shape.operands:
                return stream.recurrence.normalised(), Method.DEFINITION
            case shapes.AUTOMATON, (State() as state, product) if product is cauchy:
                equation = yield from algebraic_equation((yield from automata.algebraic(state)))
                return recurrence_of(equation), Method.ALGEBRAIC
            case table.COMPOSE, _:
                outer, inner = streams_in(shape)
                return (yield from self._composed(outer, inner)), Method.COMPOSITION
            case operator, _ if operator in shapes.FUNCTIONS:
                return (yield from self.guessed(f))[-1], self.known[f].method
            case _ if _is_reindexing(shape):
                return _reindexed(
                    shape, (yield from self.recurrences(*streams_in(shape)))[-1]
                ), Method.CLOSURE
        side = side_of(f)
        reader = Termwise(self) if side is hadamard else Generating(self, side)
        method = Method.CLOSURE if side is hadamard else Method.DIFFERENTIAL_CLOSURE
        return (yield from reader.recurrence((yield from reader.read(f)))), method

    def _composed(self, f: Series, g: Series) -> Work[Recurrence]:
        if (inner := as_state(g, cauchy)) is None:
            raise NotHolonomic("the inner stream of a composition is not known to be algebraic")
        minimal = yield from automata.algebraic(inner)
        if len(minimal.poly) == 1:  # The minimal polynomial is y, so g is 0.
            return Recurrence([1], 1)
        outer = min((yield from self.recurrences(f)), key=lambda recurrence: recurrence.degree)
        return recurrence_of((yield from composed_equation(equation_of(outer, f.term), minimal)))

    def guessed(self, f: Series) -> Work[list[Recurrence]]:
        f = self.canonical(f)
        if f in self._failures:
            raise self._failures[f]
        if f not in self.known:
            try:
                recurrence, method = yield from self._guessed(f, shape_of(f))
            except NotHolonomic as failure:
                self._failures[f] = failure
                raise
            recurrence = yield from earliest(f, recurrence)
            self.known[f] = ProvedRecurrences([recurrence], method)
        return self.known[f].recurrences

    def _guessed(self, f: Series, shape: Term) -> Work[tuple[Recurrence, Method]]:
        if isinstance(f, State):
            return (yield from automata.by_guessing(f, shape.details[1] is hadamard)), Method.BISIMULATION
        h = yield from functions.candidate(f)
        if h is not None and (yield from self._are_equal(*functions.defining_equation(shape, h))):
            return h.recurrence, Method.DEFINING_EQUATION
        if shape.operator is table.SOLUTION:
            raise NotHolonomic("no linear recurrence was found for a recursive equation")
        raise NotHolonomic(f"no linear recurrence was found for a {shape.operator} of streams")


def _is_reindexing(shape: Term) -> bool:
    match shape.operator, shape.details:
        case (table.SUBSEQUENCE, (1, int(distance))) | (shapes.DELAY, (int(distance),)):
            return distance > LONG_SHIFT
    return shape.operator in (shapes.SPREAD, shapes.DAMPED)


def _reindexed(shape: Term, recurrence: Recurrence) -> Recurrence:
    """The recurrence of a stream that only moves or rescales the terms of its operand."""
    coefficients, start = recurrence.coefficients, recurrence.start
    match shape.operator, shape.details:
        case table.SUBSEQUENCE, (_, int(offset)):
            return Recurrence([shifted(p, offset) for p in coefficients], max(0, start - offset))
        case shapes.DELAY, (int(delay),):
            return Recurrence([shifted(p, -delay) for p in coefficients], start + delay)
        case shapes.DAMPED, (Polynomial() as scale,):
            return Recurrence([p * scale**i for i, p in enumerate(coefficients)], start).normalised()
    assert shape.operator is shapes.SPREAD
    halved = (p.substitute({INDEX: N * fmpq(1, 2)}) for p in coefficients)
    return Recurrence([c for p in halved for c in (0, p)][1:], 2 * start).normalised()


def first_difference(f: Series, g: Series, indices: Sequence[int]) -> Work[int | None]:
    for n in indices:
        if (yield from exact_term(f, n)) != (yield from exact_term(g, n)):
            return n
    return None
