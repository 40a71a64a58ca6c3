"""Terms modulo a prime, for guessing."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from itertools import islice

from flint import fmpq, nmod, nmod_poly

from bisim.theories.holonomic.guessing import Sampler
from coalg.fields import Residues
from coalg.polynomials import Polynomial
from coalg.runtime.work import Work, metered
from coalg.scalars import Scalar
from coalg.series import FAR, Series
from products import State
from products.automata.system import System
from products.coefficients.jets import Motion
from products.coefficients.streams import powers
from products.holonomic.recurrence import INDEX, Recurrence, powers_of


def exact_term(f: Series, n: int) -> Work[Scalar]:
    """Term n. Its cost is charged afterwards, as that of a convolution of terms of its own size."""
    value = yield from metered(partial(f.far_term, n))
    size = 10 * len(value.poly) if isinstance(value, Polynomial) else 1 + (value.height_bits() / 3000) ** 1.5
    yield min(n + 1, FAR) * size
    return value


def _residue(value: Scalar, prime: int, point: Mapping[str, int]) -> nmod:
    if isinstance(value, Polynomial):
        value = value.poly(*(fmpq(point.get(v, 0)) for v in value.variables))
    return nmod(value, prime)


def of_terms(f: Series) -> Sampler:
    def sample(prime: int, point: Mapping[str, int], size: int) -> Work[list[int]]:
        terms = []
        for n in range(size):
            terms.append(int(_residue((yield from exact_term(f, n)), prime, point)))
        return terms

    return sample


def of_recurrence(recurrence: Recurrence, window: list[Scalar]) -> Sampler:
    """The terms from the index where the recurrence becomes regular. The window holds the first, exactly."""
    parts = [powers_of(p, INDEX) for p in recurrence.coefficients]
    start = recurrence.regular_from

    def sample(prime: int, point: Mapping[str, int], size: int) -> Work[list[int]]:
        yield 100 + len(parts) * (size + 10 * recurrence.degree)
        *lower, lead = (nmod_poly([_residue(c, prime, point) for c in p], prime) for p in parts)
        terms = [_residue(c, prime, point) for c in window]
        for k in range(size - len(window)):
            terms.append(-sum(p(start + k) * terms[k + i] for i, p in enumerate(lower)) / lead(start + k))
        return [*map(int, terms[:size])]

    return sample


def of_automaton(f: State) -> Sampler:
    """The terms of a state under Hadamard's product, the shuffle or Cauchy's."""
    system = System(f.structures, [f.polynomial])
    equations = (p for delta in system.delta.values() for p in delta.moves)
    length = len(f.polynomial.poly) + sum(map(len, equations))

    def sample(prime: int, point: Mapping[str, int], size: int) -> Work[list[int]]:
        yield 300 + 20 * size * length
        motion = Motion(system, Residues(prime), {name: fmpq(value) for name, value in point.items()})
        return [int(value) for (value,) in islice(powers(motion, [system.poly(f.polynomial)]), size)]

    return sample
