"""An operation of the user's, in terms of the built-in ones.

Derive it at arbitrary streams until it returns to itself, at later parts of its arguments. After m steps,

    F(f) = o₀(f) + o₁(f)·x + ... + xᵐ·(F(f shifted) + Σ c(f)·g),

where the o and c are polynomials in terms of f. Repeating that gives a zip of m streams, and a
convolution for each g.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import reduce
from operator import add

from attrs import frozen

from coalg.errors import InputError, NotProductive
from coalg.linear import RationalSeries, recognised
from coalg.operations.arbitrary import Arbitrary, Variable, coefficients_in
from coalg.operations.operation import Operation
from coalg.polynomials import Polynomial
from coalg.recognition.equations import has_equations_throughout
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Series, combination
from coalg.streams import compose, subsequence
from coalg.streams.operations import interleaved
from coalg.streams.rational import finite_terms, ones, polynomial
from products import cauchy, hadamard

LONGEST_PERIOD = 64
MOST_SUMMANDS = 16  # A derivative with more is growing, as those of a product do.


def expansion(f: Series) -> Series | None:
    if not isinstance(operation := f.expression.operator, Operation):
        return None
    if not f.inputs or not has_equations_throughout(operation):
        return None
    variables = [Variable(name, f.alphabet) for name in operation.arguments]
    states = [operation(*(v.series for v in variables))]
    try:
        while len(states) <= LONGEST_PERIOD and len(list(states[-1].summands())) <= MOST_SUMMANDS:
            states.append(states[-1].derivative())
            for c, call in states[-1].summands():
                if c == 1 and (shifts := _shifts(call, operation, variables)):
                    period = _Period(len(states) - 1, shifts, dict(zip(variables, f.inputs, strict=True)))
                    rest = combination(f.alphabet, [(ONE, states[-1]), (-ONE, call)])
                    if found := period.repeated([g.exact_output for g in states[:-1]], rest):
                        return found
    except (InputError, NotProductive):
        pass
    return None


def polynomial_terms(f: Series) -> list[Scalar] | None:
    """The terms of a stream that is known to be a polynomial."""
    linear = recognised(f)
    return None if linear is None else finite_terms(linear)


def _shifts(call: Series, operation: Operation, variables: list[Variable]) -> dict[Variable, int] | None:
    """How far each argument has moved, if this is the operation at its own arguments."""
    if call.expression.operator is not operation:
        return None
    shifts = {}
    for variable, operand in zip(variables, call.inputs, strict=True):
        moving = [(c, g) for c, g in operand.summands() if isinstance(g, Arbitrary)]
        fixed = (s for s in operand.summands() if not isinstance(s[1], Arbitrary))
        terms = polynomial_terms(combination(call.alphabet, fixed))
        if terms is None or any(terms) or len(moving) != 1:
            return None
        ((c, g),) = moving
        if c != 1 or g.variable is not variable:
            return None
        shifts[variable] = len(g.by)
    return shifts


@frozen
class _Period:
    length: int
    shifts: Mapping[Variable, int]
    operands: Mapping[Variable, Series]

    def repeated(self, outputs: list[Scalar], rest: Series) -> Series | None:
        alphabet = rest.alphabet
        power = polynomial(alphabet, [*[ZERO] * self.length, ONE])
        parts = [interleaved(*map(self._stream, outputs))]
        for c, g in rest.summands():
            if isinstance(g, Arbitrary) and g.variable in self.shifts:
                later, shift = subsequence(self.operands[g.variable], 1, len(g.by)), self.shifts[g.variable]
                weights = cauchy(power, compose(self._stream(c), power))
                if shift not in (0, self.length):
                    return None
                if shift:  # Every round then adds the same term of the argument to a term of the result.
                    later = hadamard(cauchy(power, later), cauchy(weights, ones(alphabet)))
                parts.append(later if shift else cauchy(weights, later))
            elif (fixed := recognised(g)) and not self._moves(fixed):
                parts += [cauchy(power, compose(self._stream(c * w), power), h) for w, h in _states(fixed)]
            else:
                return None
        return reduce(add, parts)

    def _moves(self, f: RationalSeries) -> bool:
        own = f.representation
        entries = [*own.final, *(c for rows in own.rows.values() for row in rows for c in row.values())]
        return any(v.variable in self.shifts for c in entries for v in coefficients_in(c))

    def _stream(self, value: Scalar) -> Series:
        """The values of a polynomial in terms of the arguments, round by round."""
        unit = ones(next(iter(self.operands.values())).alphabet)
        streams = {
            v: subsequence(self.operands[v.variable], self.shifts[v.variable], len(v.word))
            for v in coefficients_in(value)
            if v.variable in self.shifts
        }
        terms = Polynomial.of(value).collect(streams).items()
        products = ((c, [streams[v] for v, e in monomial for _ in range(e)]) for monomial, c in terms)
        return combination(unit.alphabet, ((c, hadamard(*fs) if fs else unit) for c, fs in products))


def _states(f: RationalSeries) -> Iterator[tuple[Scalar, Series]]:
    return ((c, RationalSeries.at(f.representation, {i: ONE})) for i, c in f.vector.items())
