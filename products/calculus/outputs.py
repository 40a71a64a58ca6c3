"""What a function asks of its operand's output."""

from __future__ import annotations

from flint import fmpq

from coalg.display import TEXT
from coalg.errors import InputError
from coalg.operations.arbitrary import cancelled, coefficients_in, inverted
from coalg.scalars import Scalar, in_lowest_terms, reciprocal, scalar
from coalg.series import Series
from products.automata.state import State


def output(f: Series) -> Scalar:
    """A stream's first term can be known before its derivative is."""
    by_terms = len(f.alphabet) == 1 and not isinstance(f, State)
    return plainest(f.term(0) if by_terms else f.exact_output)


def plainest(value: Scalar) -> Scalar:
    """The value with all cancelled that can be, so that it can be compared with a number."""
    return in_lowest_terms(scalar(cancelled(value)))


def as_divisor(value: Scalar) -> Scalar | None:
    """The reciprocal, if the value may divide. Parameters may, and arbitrary numbers need a hypothesis."""
    value = plainest(value)
    return reciprocal(value) if value and not coefficients_in(value) else inverted(value)


def refusal(what: str, wanted: str, value: Scalar, example: str) -> InputError:
    hint = f"; state it as a hypothesis, as in: with f(0) {example}" if coefficients_in(value) else ""
    return InputError(
        f"for {what}, the output must be a number that is {wanted}, but it is {TEXT.scalar(value)}{hint}"
    )


def require(f: Series, what: str, wanted: int) -> None:
    if (value := output(f)) != wanted:
        raise refusal(what, str(wanted), value, f"= {wanted}")


def inverse(f: Series, what: str) -> Scalar:
    if (result := as_divisor(output(f))) is None:
        raise refusal(what, "not 0", output(f), "!= 0")
    return result


def positive(f: Series, what: str) -> fmpq:
    value = output(f)
    if not isinstance(value, fmpq) or value <= 0:
        raise refusal(what, "positive", value, "= 1")
    return value


def rational_root(value: fmpq, degree: int) -> fmpq:
    degree = min(degree, value.height_bits() + 1)  # Beyond that, only 1 has a root.
    root = fmpq(value.p.root(degree), value.q.root(degree))
    if root**degree != value:
        raise InputError(f"the output would be a root of {value} that is not rational")
    return root
