"""From a series back to a term: what it is made of, in terms of the arbitrary series in it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import singledispatch

from coalg.linear import RationalSeries
from coalg.linear.representation import Representation
from coalg.operations.arbitrary import Arbitrary, Coefficient, Variable, coefficients_in
from coalg.operations.operation import BUILT_IN, Equations, Operation
from coalg.operations.terms import Applied, Argument, Derived, Known, Term, derived, linear, output
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Combination, Series, WordSeries


class Tracer:
    """The i-th variable becomes the i-th argument. Those that it meets later are added to the list."""

    def __init__(self, variables: Iterable[Variable] = ()) -> None:
        self.variables = list(variables)
        self.opaque: list[Series] = []  # Series that are made of functions. They may depend on anything.
        self.made: dict[Hashable, Operation] = {}
        self._terms: dict[Series, Term] = {}

    def term(self, f: Series) -> Term:
        if f not in self._terms:
            self._terms[f] = traced(f, self)
        return self._terms[f]

    def argument(self, variable: Variable) -> Argument:
        if variable not in self.variables:
            self.variables.append(variable)
        return Argument(self.variables.index(variable))

    def number(self, value: Scalar) -> Scalar:
        found = coefficients_in(value)
        return value.substitute({v: self._coefficient(v) for v in found}) if found else value

    def _coefficient(self, v: Coefficient) -> Polynomial:
        term, avoided = derived(self.argument(v.variable), v.word), v.variable.avoided.get(v.word, ZERO)
        return output(Applied("reciprocal", (term,), (avoided,))) if v.inverted else output(term) - avoided

    def within(self, variables: Sequence[Variable]) -> Tracer:
        """A tracer for the equations of an operation that has these variables as its arguments."""
        inner = Tracer(variables)
        inner.opaque, inner.made = self.opaque, self.made
        return inner

    def applied(self, operation: Operation, variables: Sequence[Variable]) -> Term:
        return Applied(operation, tuple(map(self.argument, variables)))


def variables_in(values: Iterable[Scalar]) -> list[Variable]:
    return sorted({v.variable for value in values for v in coefficients_in(value)}, key=lambda v: v.serial)


@singledispatch
def traced(f: Series, tracer: Tracer) -> Term:
    origin = f.origin
    if origin is None or not (
        isinstance(origin.operator, Operation) or origin.operator in (*BUILT_IN, "derivative", "same")
    ):
        tracer.opaque.append(f)
        return Known(f)
    if origin.operator == "same":
        return _recursive(f, origin.operands[0], tracer)
    operands = tuple(map(tracer.term, origin.operands))
    if origin.operator == "derivative":
        letter, times = origin.details
        assert isinstance(letter, str) and isinstance(times, int)
        return derived(operands[0], [letter] * times)
    return Applied(origin.operator, operands, tuple(map(tracer.number, origin.details)))


@traced.register
def _arbitrary(f: Arbitrary, tracer: Tracer) -> Term:
    return derived(tracer.argument(f.variable), f.by)


@traced.register
def _combination(f: Combination, tracer: Tracer) -> Term:
    return linear([(tracer.number(c), tracer.term(g)) for c, g in f.summands()])


@traced.register
def _word(f: WordSeries, tracer: Tracer) -> Term:
    return Known(f)


@traced.register
def _rational(f: RationalSeries, tracer: Tracer) -> Term:
    """Coefficients of arbitrary series are brought into the open, where an instance can replace them."""
    representation = f.representation
    entries = [c for rows in representation.rows.values() for row in rows for c in row.values()]
    if variables := variables_in([*entries, *representation.final]):
        states = {
            i: tracer.applied(_state(representation, i, variables, tracer), variables) for i in f.vector
        }
    elif variables_in(f.vector.values()):
        states = {i: Known(RationalSeries.at(representation, {i: ONE})) for i in f.vector}
    else:
        return Known(f)
    return linear([(tracer.number(c), states[i]) for i, c in f.vector.items()])


def _state(representation: Representation, i: int, variables: list[Variable], tracer: Tracer) -> Operation:
    def define() -> Equations:
        inner, state = tracer.within(variables), RationalSeries.at(representation, {i: ONE})
        derivatives = {a: inner.term(state.derivative(a)) for a in representation.alphabet}
        return Equations(inner.number(state.exact_output), derivatives)

    operation = Operation(f"q{i}", representation.alphabet, [v.name for v in variables], define)
    return tracer.made.setdefault((representation, i), operation)


def _recursive(f: Series, body: Series, tracer: Tracer) -> Term:
    """An unknown is an operation on the arbitrary series in its equation."""
    if body.alphabet != f.alphabet:
        tracer.opaque.append(f)
        return Known(f)
    below = _below(body)
    if not any(g is f for g in below):
        return tracer.term(body)
    variables = sorted({g.variable for g in below if isinstance(g, Arbitrary)}, key=lambda v: v.serial)
    if f not in tracer.made:
        inner = tracer.within(variables)

        def define() -> Equations | None:
            term = inner.term(body)
            if inner.variables != variables:
                return None
            return Equations(inner.number(f.exact_output), {a: Derived(a, term) for a in f.alphabet})

        tracer.made[f] = Operation("u", f.alphabet, [v.name for v in variables], define)
        tracer.made[f].equations  # noqa: B018  Now, so that the tracer meets all that is opaque.
    return tracer.applied(tracer.made[f], variables)


@singledispatch
def ingredients(f: Series) -> Sequence[Series]:
    """The series just below a lazy one."""
    if isinstance(f, Combination):
        return list(f.weights)
    return f.origin.operands if f.origin else ()


def _below(f: Series) -> list[Series]:
    found, seen = [f], {id(f)}
    for g in found:
        fresh = {id(h): h for h in ingredients(g) if id(h) not in seen}
        seen.update(fresh)
        found += fresh.values()
    return found
