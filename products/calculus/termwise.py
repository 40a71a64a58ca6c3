"""The inverse under Hadamard's product, which has the reciprocal of each term."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Any

from coalg.errors import InputError
from coalg.operations.arbitrary import coefficients_in
from coalg.scalars import Scalar, in_lowest_terms, reciprocal
from coalg.series import Series
from coalg.terms import Term, applied, table
from products.rules.named import hadamard


class TermwiseInverse(Series):
    """The inverse exists only if no term of the divisor is 0. A zero term is refused when it is met."""

    def __init__(self, divisor: Series) -> None:
        self._begin(divisor.alphabet)
        self.divisor, self.indexed = divisor, len(divisor.alphabet) == 1

    @staticmethod
    def of(divisor: Series) -> Series:
        """Each divisor has one inverse, so finitely many derivatives stay finitely many."""
        return divisor.remembered(("termwise inverse",), lambda: TermwiseInverse(divisor))

    def __reduce__(self) -> tuple[Any, ...]:
        return TermwiseInverse, (self.divisor,)

    @property
    def expression(self) -> Term:
        return applied(table.INVERSE, self.divisor, details=(hadamard,))

    def _output(self) -> Scalar:
        return _reciprocal(self.divisor.term(0) if self.indexed else self.divisor.exact_output, "a term")

    def _derivative(self, letter: str) -> Series:
        return self.of(self.divisor.derivative(letter))

    def _right_derivative(self, letter: str) -> Series:
        return self.of(self.divisor.right_derivative(letter))

    def _stream(self) -> Iterator[Scalar]:
        return (_reciprocal(self.divisor.term(n), f"term {n}") for n in count())


def _reciprocal(value: Scalar, which: str) -> Scalar:
    if coefficients_in(value):
        raise InputError(
            "under hadamard, no term of a divisor may be 0, but those of an arbitrary series may"
        )
    if not in_lowest_terms(value):
        raise InputError(
            f"division by zero: under hadamard it is term by term, and {which} of the divisor is 0"
        )
    return reciprocal(value)
