"""The divisors that a formula supposes not to be 0: which they are, whether one is 0, and how they print."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice

from attrs import evolve

from bisim.formulas.core import Formula, Index, Point, atoms, free, monomial_of, parameters, value, written
from bisim.formulas.definitions import DefinedSequence
from bisim.formulas.existence import divisions, ranges_from, zero_of
from bisim.formulas.inequalities import conditions_of, solutions
from bisim.formulas.ratios import numerator
from bisim.formulas.signs import Divisors
from bisim.formulas.terms import sources_in, with_dependencies
from coalg.domain import Domain
from coalg.errors import InputError, LimitReached
from coalg.polynomials import Polynomial
from coalg.polynomials.roots import roots_modulo
from coalg.provisos import Proviso
from coalg.scalars import factored
from coalg.series import Series, parts

_COMPUTED = 30  # Points at which a divisor is computed, where its zeros cannot be solved for.


def all_divisors(formulas: Sequence[Formula], lows: Mapping[Index, int]) -> Iterator[Proviso]:
    """The factors of all that the formulas and their sequences divide by, even those that are never 0."""
    found = [proviso for _, proviso in divisions(formulas, ranges_from(lows))]
    for source in with_dependencies(sources_in(*formulas)):
        if isinstance(source, DefinedSequence):
            found += source.divisors()
    for proviso in found:
        yield from (evolve(proviso, divisor=q) for q, _ in factored(proviso.divisor)[1])


def doubtful_divisors(formulas: Sequence[Formula], lows: Mapping[Index, int]) -> tuple[Proviso, ...]:
    """The divisors that may be 0 over the rationals, and the provisos of the series in the formulas."""
    sources = with_dependencies(sources_in(*formulas))
    known = Divisors(sources)
    own = [proviso for proviso in all_divisors(formulas, lows) if not known.never_zero(proviso)]
    return (*own, *provisos_in(f for source in sources if (f := source.series) is not None))


def provisos_in(series: Iterable[Series]) -> tuple[Proviso, ...]:
    """The provisos of the series, and of all that they are made of."""
    return tuple(dict.fromkeys(proviso for f in parts(series) for proviso in f.provisos))


def printed(provisos: Iterable[Proviso]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(written(proviso.divisor) for proviso in provisos))


def zero_in(proviso: Proviso, domain: Domain) -> Point | None:
    """A point at which the domain makes the divisor 0, for all the values that it allows.

    The zeros of a polynomial in one index, and those of a linear one, are found however late they come.
    Any other divisor is computed at its first points.
    """
    where, divisor = conditions_of(proviso.ranges), proviso.divisor
    candidates: list[Point] = list(islice(solutions(where, 10 * _COMPUTED), _COMPUTED))
    if not atoms(divisor):
        candidates += _solved(proviso, domain)
    for point in candidates:
        with suppress(InputError, LimitReached):
            if domain.is_zero(numerator(value(divisor, point))):
                return {n: k for n, k in point.items() if n in free(divisor)}
    return None


def _solved(proviso: Proviso, domain: Domain) -> Iterator[Point]:
    """Candidates for zeros in the domain of a divisor without atoms.

    Its coefficients are reduced first. Remainders by a radical ideal are 0 only for what vanishes there.
    """
    if parameters(proviso.divisor):
        with suppress(LimitReached):
            domain = domain.radical()
    coefficients = proviso.divisor.collect(free(proviso.divisor))
    divisor = Polynomial.sum(monomial_of(m) * domain.reduced(c) for m, c in coefficients.items())
    if (point := zero_of(evolve(proviso, divisor=divisor))) is not None:
        yield point
    if domain.modulus and len(free(divisor)) == 1:
        (n,), turns = free(divisor), Index.fresh("t").variable
        for root in roots_modulo(divisor, n, domain.modulus):
            offset = n.variable - root - turns * domain.modulus
            yield from islice(solutions([turns, *conditions_of(proviso.ranges), offset, -offset]), 1)
