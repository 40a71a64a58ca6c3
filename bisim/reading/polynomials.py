"""From a term to a polynomial, whose variables are the parameters and the terms that are no arithmetic."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from flint import fmpq

from bisim.reading.interpreter import Interpreter
from bisim.reading.numbers import NumberValues, within_size_limits
from bisim.reading.symbols import Defined, defined_in
from coalg.errors import InputError
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar, scalar
from coalg.terms import Term, folded, subterms, table

_ARITHMETIC = (table.LET, table.SUM, table.TIMES, table.SCALE, table.CONSTANT, table.RAISED, table.RECIPROCAL)


class Polynomials:
    """`atom` gives the polynomial of a series that is no sum, product or natural power, or refuses it.

    `before_multiplying` is called where two series are multiplied, and may refuse that.
    """

    def __init__(
        self,
        interpreter: Interpreter,
        atom: Callable[[Term], Polynomial] | None = None,
        before_multiplying: Callable[[], object] = lambda: None,
    ) -> None:
        self.interpreter, self._atom, self._before_multiplying = interpreter, atom, before_multiplying
        self._numbers = NumberValues(interpreter.domain)
        self._lets: dict[Term, Scalar] = {}

    def __call__(self, term: Term) -> Polynomial:
        with within_size_limits(term):
            return Polynomial.of(folded(term, self._combined, self._whole))

    def number(self, term: Term) -> Scalar:
        """The right side of an initial value."""
        if term.is_series:
            with term.located():
                raise InputError("an initial value is a number, or a polynomial in the parameters")
        return scalar(self(term))

    def _whole(self, term: Term) -> Scalar | None:
        operator = term.operator
        if operator is table.NUMBER:
            return term.details[0]
        if isinstance(operator, Defined) and self._atom:
            return self._atom(term)
        if operator is table.RAISED and not defined_in([term]):
            return self.interpreter.number(term)
        if operator in _ARITHMETIC:
            return self._lets.get(term) if operator is table.LET else None
        if not term.is_series:
            if defined_in([term]):
                raise InputError("not a polynomial: it contains the output of an expression")
            return self.interpreter.number(term)
        if _is_multiplication(term, self.interpreter):
            if operator is table.POWER and self.interpreter.exact is not self.interpreter:
                return self._combined(
                    term, [self(term.operands[0]), self.interpreter.exact.number(term.operands[1])]
                )
            return None
        if self._atom is None:
            raise refusal(term)
        return self._atom(term)

    def _combined(self, term: Term, operands: list[Scalar]) -> Scalar:
        operator = term.operator
        if operator is table.PRODUCT or (operator is table.POWER and operands[1] != 1):
            self._before_multiplying()
        if operator is table.LET:
            self._lets[term] = operands[0]
        if operator in (table.LET, table.CONSTANT):
            return operands[0]
        if operator is table.RECIPROCAL:
            return self._numbers.inverse(operands[0])
        if operator in (table.POWER, table.RAISED):
            return self._numbers.raised(*operands)
        return self._numbers.combined(term, operands)


def _is_multiplication(term: Term, interpreter: Interpreter) -> bool:
    """Whether it is the file's product of two series, or a natural power under that."""
    if (
        term.operator not in (table.PRODUCT, table.POWER)
        or term.details[0] is not interpreter.setting.declared_product
    ):
        return False
    if term.operator is table.PRODUCT:
        return True
    if (written := term.operands[1]).operator is table.NUMBER:
        (exponent,) = written.details
    elif defined_in([written]):
        return False
    else:
        exponent = scalar(interpreter.exact.number(written))
    return isinstance(exponent, fmpq) and exponent.q == 1 and exponent >= 0


def is_polynomial(terms: Sequence[Term], interpreter: Interpreter) -> bool:
    """Whether the terms are polynomials in the series that equations define."""
    for term in subterms(terms):
        if term.operator is table.NUMBER or term.operator in _ARITHMETIC:
            continue
        if isinstance(term.operator, Defined) and not term.operands:
            continue
        if not _is_multiplication(term, interpreter) if term.is_series else defined_in([term]):
            return False
    return True


def refusal(term: Term) -> InputError:
    """For a series that has no place in a polynomial."""
    if term.operator is table.RIGHT_DERIVATIVE:
        return InputError("an equation cannot hold a right derivative")
    if term.operator is table.WORD:
        return InputError("not a polynomial: it contains a word")
    return InputError(f"not a polynomial: it contains {term.operator}{'(...)' if term.operands else ''}")
