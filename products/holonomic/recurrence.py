"""Linear recurrences whose coefficients are polynomials in the index and in parameters.

Parameters are indeterminates here, so n + a has no natural root. Nothing is lost at special values:
terms are polynomials in the parameters, and one that is 0 as a polynomial is 0 at every value.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from functools import reduce

from attrs import field, frozen
from flint import fmpq, fmpq_poly

from coalg.caching import cached_property
from coalg.display import Notation
from coalg.errors import LimitReached
from coalg.polynomials import Polynomial
from coalg.polynomials.primitives import factorisation, gcd, long_division
from coalg.polynomials.roots import integer_roots
from coalg.scalars import (
    ZERO,
    Scalar,
    as_quotient,
    in_lowest_terms,
    is_parameter,
    parameters_in,
    reciprocals_in,
    scalar,
)

_FACTORED = 200  # A coefficient with more terms is printed as it is.


class Indeterminate(Enum):
    """The variables of equations. They are no strings, so that no parameter can be mistaken for one."""

    INDEX = "n"
    X = "x"  # The variable of a generating function.
    Y = "y"  # An algebraic function of x.

    def __str__(self) -> str:
        return self.value


INDEX = Indeterminate.INDEX
N = Polynomial.variable(INDEX)


def _polynomials(coefficients: Iterable[Scalar | int]) -> tuple[Polynomial, ...]:
    return tuple(Polynomial.of(c).trimmed() for c in coefficients)


@frozen(slots=False)
class Recurrence:
    """Σ coefficients[i](n)·f(n + i) = 0 for each n ≥ start. The last coefficient is not 0."""

    coefficients: tuple[Polynomial, ...] = field(converter=_polynomials)
    start: int = 0

    def __reduce__(self) -> tuple[object, ...]:
        return Recurrence, (self.coefficients, self.start)

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    @property
    def degree(self) -> int:
        return max(degree_in(p, INDEX) for p in self.coefficients)

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return parameters_in(self.coefficients)

    @cached_property
    def singular(self) -> list[int]:
        """The n at which the recurrence says nothing about f(n + order)."""
        return [n for n in natural_roots(self.coefficients[-1]) if n >= self.start]

    @property
    def regular_from(self) -> int:
        """From this n on, the recurrence gives f(n + order)."""
        return self.singular[-1] + 1 if self.singular else self.start

    @property
    def free(self) -> list[int]:
        """The indices whose terms it does not give. A solution is 0 exactly when it is 0 at these."""
        return [*range(self.start + self.order), *(n + self.order for n in self.singular)]

    @cached_property
    def _evaluators(self) -> list[Callable[[int], Scalar]]:
        return [evaluator(p) for p in self.coefficients]

    def at(self, n: int) -> list[Scalar]:
        return [value(n) for value in self._evaluators]

    def residual(self, term: Callable[[int], Scalar], n: int) -> Scalar:
        """The left side at n, for the stream with these terms."""
        return sum((c * term(n + i) for i, c in enumerate(self.at(n)) if c), ZERO)

    def normalised(self) -> Recurrence:
        """Shifted to begin with f(n), and without a common factor. It starts after that factor's roots."""
        used = [i for i, p in enumerate(self.coefficients) if p]
        kept = [shifted(p, -used[0]) for p in self.coefficients[used[0] : used[-1] + 1]]
        common, parts = _without_content(kept)
        return Recurrence(parts, max(self.start + used[0], max(natural_roots(common), default=-1) + 1))

    def left_side(self, notation: Notation, name: str, index: str = "n") -> str:
        """Such as (n + 2)*f(n + 1) - 2*(2*n + 1)*f(n)."""
        pieces = []
        for i, p in reversed(list(enumerate(self.coefficients))):
            if lowest := Polynomial.of(in_lowest_terms(p.renamed({INDEX: index}))):
                place = notation.name(index) + (f" + {i}" if i else "")
                term = notation.name(name) + notation.brackets(place)
                number, factors = _factored(lowest, notation)
                pieces.append((number, notation.times.join((*factors, term))))
        return notation.sum(pieces)


def _factored(p: Polynomial, notation: Notation) -> tuple[fmpq, list[str]]:
    number, factors = factorisation(p.poly) if len(p.poly) < _FACTORED else (fmpq(1), [(p.poly, 1)])
    written = []
    for q, exponent in sorted(
        factors, key=lambda pair: (pair[0].total_degree(), len(pair[0]), pair[0].coeffs())
    ):
        base = notation.scalar(Polynomial(p.variables, q))
        base = notation.brackets(base) if len(q) > 1 else base
        written.append(notation.power(base, exponent) if exponent > 1 else base)
    return number, written


def degree_in(p: Polynomial, variable: object) -> int:
    return max(0, int(p.poly.degrees()[p.variables.index(variable)])) if variable in p.variables else 0


def powers_of(p: Polynomial, variable: object) -> list[Polynomial]:
    """The coefficients of 1, v, v², ... They are polynomials in the other variables."""
    if variable not in p.used():
        return [p]
    place = p.variables.index(variable)
    generator, rest, found = p.poly.context().gen(place), p.poly, []
    while rest:
        rest, constant = long_division(rest, generator)
        found.append(Polynomial(p.variables, constant).trimmed())
    return found


def shifted(p: Polynomial, by: int) -> Polynomial:
    return p.substitute({INDEX: N + by}) if by and INDEX in p.used() else p


def univariate(p: Polynomial) -> fmpq_poly:
    """The dense form of a polynomial in at most one variable."""
    dense = [ZERO] * (max(0, int(p.poly.total_degree())) + 1)
    for exponents, c in p.poly.terms():
        dense[sum(exponents)] = c
    return fmpq_poly(dense)


def evaluator(p: Polynomial) -> Callable[[int], Scalar]:
    """The function n ↦ p(n)."""
    if set(p.used()) <= {INDEX}:
        return univariate(p)
    return lambda n: p.substitute({INDEX: fmpq(n)}).simplest()


def natural_roots(p: Polynomial) -> list[int]:
    """The n ≥ 0 at which a nonzero polynomial vanishes, whatever its parameters are."""
    if reciprocals_in([p]) and not (p := as_quotient(p)[0]):  # Its roots are those of its numerator.
        raise LimitReached("a coefficient of a recurrence cancels")
    return [root for root in integer_roots(p, INDEX) if root >= 0] if INDEX in p.used() else []


def _without_content(polynomials: Sequence[Polynomial]) -> tuple[Polynomial, list[Polynomial]]:
    """A greatest common divisor, and the cofactors with coprime whole coefficients, the last one positive."""
    used = {v for p in polynomials for v in p.used()}
    # The order of the variables decides the sign, so it depends only on which of them occur.
    variables = (*(v for v in Indeterminate if v in used), *sorted(v for v in used if is_parameter(v)))
    polys = [p.over(variables) for p in polynomials]
    common = reduce(gcd, sorted(polys, key=len))
    polys = [p / common for p in polys]
    size = reduce(fmpq.gcd, (c for p in polys for c in p.coeffs()), ZERO)
    size = abs(size) if polys[-1].leading_coefficient() > 0 else -abs(size)
    return Polynomial(variables, common * size), [Polynomial(variables, p / size) for p in polys]


def divided(value: Scalar, divisor: Scalar) -> Scalar | None:
    """The quotient by a divisor that is not 0, if it is a polynomial in the parameters."""
    if isinstance(divisor, fmpq):
        return scalar(value * (1 / divisor)) if isinstance(value, Polynomial) else value / divisor
    if reciprocals_in([divisor]):  # It may be 0 without looking so.
        return None
    quotient = Polynomial.of(value).quotient(divisor)
    return None if quotient is None else quotient.simplest()
