"""Rational streams on digits.

One whose characteristic roots are 0 or roots of unity is, from some index on, a polynomial on each
residue class. Exactly those are regular in every base.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from math import comb, lcm

from attrs import frozen
from flint import fmpq, fmpq_mat, fmpq_poly

from bisim.theories.digits.monomials import Monomial, Ramp
from coalg.linear import RationalSeries
from coalg.linear.representation import Vector, combined
from coalg.polynomials import as_number
from coalg.polynomials.primitives import factorisation, rref
from coalg.scalars import ONE, ZERO, Scalar, parameters_in, specialised


@frozen
class QuasiPolynomial:
    """From `start` on, on each class modulo `period`, a polynomial with `size` coefficients."""

    start: int
    period: int
    size: int


def least_recurrence(terms: Sequence[Scalar]) -> fmpq_poly:
    """The characteristic polynomial of a stream of numbers of order at most r, from 2r + 1 terms."""
    size, numbers = len(terms) // 2, list(map(as_number, terms))
    hankel = fmpq_mat(size, size + 1, [numbers[i + j] for i in range(size) for j in range(size + 1)])
    echelon, order = rref(hankel)
    return fmpq_poly([*(-echelon[i, order] for i in range(order)), 1])


def form_of(f: RationalSeries) -> QuasiPolynomial | None:
    """Its form, if it has one. That is guessed at some values of the parameters, and confirmed for all."""
    terms = [f.term(n) for n in range(2 * f.dimension + 1)]
    values = {name: fmpq(1009 + 7 * i**3, 13) for i, name in enumerate(parameters_in(terms))}
    start, period, size = 0, 1, 0
    for factor, times in factorisation(least_recurrence([specialised(c, values) for c in terms]).numer())[1]:
        if not factor[0]:
            start = times
        elif order := factor.is_cyclotomic():
            period, size = lcm(period, int(order)), max(size, times)
        else:
            return None
    # The iterated difference lies in the same automaton, so that many terms show whether it is zero.
    for n in range(start, start + f.dimension if values else 0):
        if sum((f.term(n + j * period) * ((-1) ** j * comb(size, j)) for j in range(size + 1)), ZERO):
            return None
    return QuasiPolynomial(start, period, size)


def interpolated(form: QuasiPolynomial, term: Callable[[int], Scalar]) -> Vector:
    """A stream of this form, as ramps and spikes."""
    parts: list[tuple[Scalar, Vector]] = []
    for first in range(form.start, form.start + form.period if form.size else 0):
        differences = [term(first + j * form.period) for j in range(form.size)]
        binomial = fmpq_poly([1])  # Newton's basis: ((n − first)/period choose j).
        for j in range(form.size):
            powers = enumerate(binomial.coeffs())
            ramps: Vector = {Monomial(Ramp(form.period, first % form.period, e)): c for e, c in powers}
            parts.append((differences[0], ramps))
            differences = [b - a for a, b in pairwise(differences)]
            binomial *= fmpq_poly([-first - j * form.period, 1]) / (form.period * (j + 1))
    tail = combined(parts)
    early = {
        n: term(n) - sum((c * m.ramp.value(n) for m, c in tail.items()), ZERO) for n in range(form.start)
    }
    return combined([(ONE, tail), (ONE, early)])
