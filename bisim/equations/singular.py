"""A linear differential equation that is singular at the origin, as a recurrence for the derivatives."""

from __future__ import annotations

from collections.abc import Mapping
from math import prod

from flint import fmpq

from bisim.formulas.core import Index
from bisim.formulas.existence import ranges_without
from bisim.formulas.ratios import linear_in
from coalg.display import TEXT
from coalg.domain import Domain
from coalg.errors import InputError
from coalg.polynomials import Polynomial
from coalg.provisos import Proviso
from coalg.scalars import ZERO, Scalar, parameters_in, reciprocals_in, scalar
from coalg.series import Series
from products.holonomic import INDEX, Holonomic, N, Recurrence, natural_roots, subsequence
from products.holonomic.recurrence import divided, evaluator, shifted

MOST_SOLVED = 10_000  # Derivatives up to the last one that the equation leaves free.


def solution(
    name: str,
    weights: Mapping[tuple[int, int], Scalar],
    forcing: Series,
    given: Mapping[int, Scalar],
    domain: Domain | None,
) -> Series:
    """The solution of Σ weights[i, j]·xʲ·f⁽ⁱ⁾ = forcing, with the given derivatives at the origin.

    The n-th derivative of xʲ·f⁽ⁱ⁾ there is n(n − 1)...(n − j + 1) times the derivative n + i − j of f.
    """
    if reciprocals_in(weights.values()):  # Those do not cancel, so a root such as n = p/p would be missed.
        raise InputError(
            "an equation that is singular at the origin cannot divide by a parameter; multiply by it"
        )
    if domain and not domain.modulus:  # Under an assumption, the equation may leave more derivatives free.
        weights = {place: rest for place, c in weights.items() if (rest := domain.reduced(c))}
        if not weights:
            raise InputError(f"under the assumptions, the equation says nothing about {name}")
    by_shift: dict[int, Polynomial] = {}
    for (i, j), c in weights.items():
        by_shift[i - j] = prod((N - k for k in range(j)), start=Polynomial.of(c)) + by_shift.get(i - j, 0)
    low, high = min(0, *by_shift), max(by_shift)
    last = max([-low, *natural_roots(by_shift[high]), *(k - high for k in given)])
    if last > MOST_SOLVED:
        raise InputError(f"the equation is singular at the derivative {last + high:,}, beyond the limit")
    start = _Start(name, given)
    start.values += map(start.free, range(high))
    for n in range(last + 1):
        row = {n + s: c for s, p in by_shift.items() if (c := evaluator(p)(n))}
        start.advance(n + high, row, forcing.term(n))
    recurrence = Recurrence([shifted(by_shift.get(s, N * 0), -low) for s in range(low, high + 1)], last + low)
    later = subsequence(forcing, 1, -low) if forcing.summands() else None
    f = Holonomic(recurrence, start.fixed(), forcing.alphabet, (lambda: later) if later else None, name)
    if parameters_in([lead := by_shift[high]]):  # Where it vanishes, the equation has other solutions.
        index = Index.named("n")
        solved = ranges_without(index, 0, (*natural_roots(lead), *(k - high for k in given)))
        f.provisos = tuple(Proviso(lead.renamed({INDEX: index}), (each,)) for each in solved)
    return f


class _Start:
    """The first derivatives. One that is neither given nor computed is a variable, until it is fixed."""

    def __init__(self, name: str, given: Mapping[int, Scalar]) -> None:
        self.name, self.given = name, given
        self.values: list[Polynomial] = []

    def _spelt(self, k: int) -> str:
        return self.name + "'" * k + "(0)" if k < 8 else f"the derivative {k} of {self.name} at 0"

    def free(self, k: int) -> Polynomial:
        return Polynomial.of(self.given[k]) if k in self.given else Polynomial.variable(k)

    def advance(self, k: int, row: dict[int, Scalar], right: Scalar) -> None:
        """The row has the weight of each derivative up to the k-th."""
        lead = row.pop(k, ZERO)
        rest = right - Polynomial.sum(self.values[i] * c for i, c in row.items())
        if lead and k not in self.given:
            if (value := divided(rest, lead)) is None:
                raise InputError(
                    f"{self._spelt(k)} would be divided by {TEXT.scalar(lead)}, "
                    "but a term has to be a polynomial in the parameters"
                )
            self.values.append(Polynomial.of(value))
            return
        if k >= 0:
            self.values.append(self.free(k))
        self._require(rest - self.free(k) * lead, k)

    def _require(self, zero: Polynomial, k: int) -> None:
        """The equation at the k-th derivative fixes the latest of the variables that it can be solved for."""
        missing = [v for v in zero.used() if isinstance(v, int)]
        for v in sorted(missing, reverse=True):
            if (linear := linear_in(zero, v)) and isinstance(factor := linear[0].simplest(), fmpq):
                self.values = [p.substitute({v: linear[1] * (1 / factor)}) for p in self.values]
                return
        if missing:
            raise self._many(missing[0])
        if zero:
            place = self._spelt(k) if k >= 0 else "the origin"
            raise InputError(
                f"no power series with these initial values solves the equation: it fails at {place}"
            )

    def _many(self, k: int) -> InputError:
        return InputError(
            f"many power series solve the equation with these initial values: give {self._spelt(k)}"
        )

    def fixed(self) -> list[Scalar]:
        if missing := [v for p in self.values for v in p.used() if isinstance(v, int)]:
            raise self._many(min(missing))
        return list(map(scalar, self.values))
