"""The right side of an operation's equation, as a term in its arguments and in the series being defined.

Those are the open parts of the term. What depends on none of them is evaluated, as in any expression.
"""

from __future__ import annotations

from collections.abc import Mapping

from flint import fmpq

from bisim.formulas.series import lows_in
from bisim.kernel.indices import free_indices
from bisim.reading.interpreter import Interpreter
from bisim.reading.termwise import termwise
from coalg.errors import InputError
from coalg.operations.operation import Operation
from coalg.scalars import ONE, scalar
from coalg.terms import Operator, Term, derived, folded, known, linear, number, output, table
from products.terms import times

MAX_POWER = 256  # Of a series that is being defined. Each factor is a level of Python's recursion.
_KEPT = (table.SUM, table.TIMES, table.SCALE, table.RECIPROCAL, table.RAISED, table.OUTPUT, table.DERIVATIVE)


class Opening:
    """`open_ones` has a term for each argument, and an operation for each symbol that is being defined."""

    def __init__(self, interpreter: Interpreter, open_ones: Mapping[Operator, Term | Operation]) -> None:
        self.interpreter, self.setting, self.open_ones = interpreter, interpreter.setting, open_ones
        self._open: dict[Term, bool] = {}

    def __call__(self, term: Term) -> Term:
        return folded(term, self._combined, self._whole)

    def _is_open(self, term: Term) -> bool:
        def combine(part: Term, operands: list[bool]) -> bool:
            return self._open.setdefault(part, any(operands) or part.operator in self.open_ones)

        return folded(term, combine, self._open.get)

    def _whole(self, term: Term) -> Term | None:
        if not self._is_open(term):
            return (
                known(self.interpreter.series(term))
                if term.is_series
                else number(self.interpreter.number(term))
            )
        if term.operator is table.SEQUENCE:
            return self._sequence(term.operands[0])
        if term.operator is table.AT and len(term.operands) == 2:
            step, start = self.interpreter.progression(term.operands[1]) or (1, 0)
            if not step and start >= 0:
                return output(derived(self(term.operands[0]), self.setting.alphabet.letters * start))
        return None

    def _sequence(self, formula: Term) -> Term:
        if found := termwise(formula, self.setting, self.interpreter.progression):
            series, leaves = found
            for leaf in (leaf for leaf in leaves if not self._is_open(leaf)):
                if any(lows_in(self.interpreter.series(leaf))):
                    raise InputError(
                        "in the equation of an operation, every term of a formula has to exist from 0 on"
                    )
            return self(series)
        if free_indices(formula):
            raise InputError(
                "in the equation of an operation, a formula is a polynomial in terms such "
                "as f(n) and f(2*n + 1)"
            )
        return self(table.CONSTANT.of(formula))

    def _combined(self, term: Term, operands: list[Term]) -> Term:
        operator = term.operator
        meaning = self.open_ones.get(operator) or self.interpreter.meanings.series.get(operator)
        if isinstance(meaning, Term):
            return meaning
        if isinstance(meaning, Operation):
            return meaning.of(*operands)
        if operator is table.LET:
            return operands[0]
        if operator is table.CONSTANT:
            return table.SCALE.of(operands[0], known(self.setting.product.unit(self.setting.alphabet)))
        if operator is table.POWER:
            return self._power(operands[0], operands[1], term)
        if operator is table.RIGHT_DERIVATIVE and len(self.setting.alphabet) == 1:
            return derived(operands[0], term.details)
        if operator in (table.SUM, table.SCALE) and term.is_series:
            return linear([(ONE, term.with_operands(operands))])
        if operator not in _KEPT and not (term.is_series and (operator.unfold or operator.implementation)):
            raise InputError(
                f"{operator} cannot be used on a series that is being defined, or on an argument"
            )
        return term.with_operands(operands)

    def _power(self, base: Term, exponent: Term, term: Term) -> Term:
        (product,) = term.details
        if exponent.operator is not table.NUMBER or not isinstance(r := scalar(exponent.details[0]), fmpq):
            raise InputError("in this kind of equation, an exponent is a rational number")
        if r.q != 1:
            self.setting.require_fractional_powers()
            return table.FRACTIONAL_POWER.of(base, details=(product, r))
        if abs(r) > MAX_POWER:
            raise InputError(f"in this kind of equation, an exponent is at most {MAX_POWER}")
        if r < 0:
            base = table.INVERSE.of(base, details=(product,))
        return times(product, *[base] * abs(int(r.p))) if r else known(product.unit(self.setting.alphabet))
