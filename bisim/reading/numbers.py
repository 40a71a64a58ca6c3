"""The arithmetic of numbers in a term, within the limits on their size."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from flint import fmpq

from coalg.domain import Domain
from coalg.errors import InputError, LimitReached
from coalg.expressions import Arithmetic
from coalg.operations.arbitrary import cancelled, coefficients_in, inverted
from coalg.polynomials import Polynomial, as_number
from coalg.scalars import ONE, Scalar, in_lowest_terms, reciprocal, scalar
from coalg.terms import Term, table
from products.calculus.outputs import rational_root


@contextmanager
def within_size_limits(term: Term) -> Iterator[None]:
    """While a file is being read, a result that is too large is a fault of the input."""
    with term.located():
        try:
            yield
        except LimitReached as error:
            raise InputError(str(error)) from None


class NumberValues(Arithmetic):
    """The values are rationals, or polynomials in any variables."""

    def __init__(self, domain: Domain | None) -> None:
        self.domain = domain

    def combined(self, term: Term, values: Sequence[Scalar]) -> Scalar:
        """The value of a sum or a product."""
        if term.operator is table.SUM:
            signed = [-x if minus else x for x, minus in zip(values, term.details, strict=True)]
            return self._counted(self.add(signed))
        product, *others = values or [ONE]
        for x in others:
            product = self._counted(product * x)
        return product

    def raised(self, base: Scalar, exponent: Scalar) -> Scalar:
        if isinstance(exponent, fmpq) and exponent.q == 1 and exponent >= 0:
            return self._counted(self._power(base, exponent, None))
        base, exponent = in_lowest_terms(scalar(base)), in_lowest_terms(scalar(exponent))
        if isinstance(exponent, fmpq) and exponent < 0:
            base, exponent = self.inverse(base), -exponent
        if isinstance(exponent, fmpq) and exponent.q != 1 and self._has_one_root(base):
            base, exponent = rational_root(as_number(base), int(exponent.q)), fmpq(exponent.p)
        return self._counted(self._power(base, exponent, None))

    def _has_one_root(self, base: Scalar) -> bool:
        """The positive root is meant. Residues have no signs, so none of their roots can be told apart."""
        return isinstance(base, fmpq) and base > 0 and not (self.domain and self.domain.modulus)

    def inverse(self, divisor: Scalar) -> Scalar:
        if not coefficients_in(divisor):
            found = self.inverse_in_the_domain(Polynomial.of(divisor))
            return reciprocal(divisor) if found is None else found
        if (found := inverted(divisor)) is None:
            raise InputError("this divisor may be 0; state a hypothesis, as in: with f(0) != 0")
        if self.domain:
            self.domain.require_defined([found])
        return cancelled(found)

    def inverse_in_the_domain(self, divisor: Polynomial) -> Scalar | None:
        """Of a polynomial in the parameters, if the assumptions make that a polynomial too."""
        if not self.domain or not divisor:
            return None
        if not divisor.used():
            self.domain.require_defined([1 / divisor.poly.leading_coefficient()])
            return None
        if self.domain.is_zero(divisor):
            raise InputError("division by zero under the assumptions")
        return self.domain.inverse(divisor)
