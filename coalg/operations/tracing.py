"""From a series back to a term: what it is made of, in terms of the arbitrary series in it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from functools import singledispatch

from coalg.linear import RationalSeries
from coalg.linear.representation import Representation
from coalg.operations.arbitrary import Arbitrary, Coefficient, Variable, coefficients_in
from coalg.operations.operation import Operation
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Combination, Series, WordSeries, parts
from coalg.terms import Equations, Term, argument, derived, known, linear, output, polynomial_term, table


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

    def argument(self, variable: Variable) -> Term:
        if variable not in self.variables:
            self.variables.append(variable)
        return argument(self.variables.index(variable))

    def number(self, value: Scalar) -> Term:
        return polynomial_term(self.weight(value))

    def weight(self, value: Scalar) -> Scalar:
        """With terms in the place of the coefficients of arbitrary series."""
        found = coefficients_in(value)
        return Polynomial.of(value).substitute({v: self._coefficient(v) for v in found}) if found else value

    def _coefficient(self, v: Coefficient) -> Polynomial:
        term, avoided = derived(self.argument(v.variable), v.word), v.variable.avoided.get(v.word, ZERO)
        value = Polynomial.variable(output(term)) - avoided
        return Polynomial.variable(table.RECIPROCAL.of(polynomial_term(value))) if v.inverted else value

    def within(self, variables: Sequence[Variable]) -> Tracer:
        """A tracer for the equations of an operation that has these variables as its arguments."""
        inner = Tracer(variables)
        inner.opaque, inner.made = self.opaque, self.made
        return inner

    def applied(self, operation: Operation, variables: Sequence[Variable]) -> Term:
        return operation.of(*map(self.argument, variables))


def variables_in(values: Iterable[Scalar]) -> list[Variable]:
    return sorted({v.variable for value in values for v in coefficients_in(value)}, key=lambda v: v.serial)


@singledispatch
def traced(f: Series, tracer: Tracer) -> Term:
    match term := f.expression:
        case Term(table.SAME):
            return _recursive(f, f.inputs[0], tracer)
        case Term(table.DERIVATIVE, _, (letter, times)):
            return derived(tracer.term(f.inputs[0]), [letter] * times)
        case Term(operator) if isinstance(operator, Operation) or operator.implementation or operator.unfold:
            leaves = ((t.is_series, t.details[0]) for t in term.operands)
            return term.with_operands(tracer.term(x) if series else tracer.number(x) for series, x in leaves)
    tracer.opaque.append(f)
    return known(f)


@traced.register
def _arbitrary(f: Arbitrary, tracer: Tracer) -> Term:
    return derived(tracer.argument(f.variable), f.by)


@traced.register
def _combination(f: Combination, tracer: Tracer) -> Term:
    return linear([(tracer.weight(c), tracer.term(g)) for c, g in f.summands()])


@traced.register
def _word(f: WordSeries, tracer: Tracer) -> Term:
    return known(f)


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
        states = {i: known(RationalSeries.at(representation, {i: ONE})) for i in f.vector}
    else:
        return known(f)
    return linear([(tracer.weight(c), states[i]) for i, c in f.vector.items()])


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
        return known(f)
    below = list(parts([body]))
    if not any(g is f for g in below):
        return tracer.term(body)
    variables = sorted({g.variable for g in below if isinstance(g, Arbitrary)}, key=lambda v: v.serial)
    if f not in tracer.made:
        inner = tracer.within(variables)

        def define() -> Equations | None:
            term = inner.term(body)
            if inner.variables != variables:
                return None
            return Equations(inner.number(f.exact_output), {a: derived(term, [a]) for a in f.alphabet})

        earlier = sum(isinstance(key, Series) for key in tracer.made)
        tracer.made[f] = Operation(f"u{earlier or ''}", f.alphabet, [v.name for v in variables], define)
        if not tracer.made[f].equations:  # They are made now, so that the tracer meets all that is opaque.
            del tracer.made[f]
            tracer.opaque.append(f)
            return known(f)
    return tracer.applied(tracer.made[f], variables)
