"""An automaton modulo random primes, where values never grow."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence

from flint import fmpq

from coalg.fields import Residues, primes
from coalg.polynomials import Poly, Polynomial
from products.automata.system import System
from products.coefficients.jets import Motion


def modular_motions(
    system: System, polys: Sequence[Poly], salt: object = "", bits: int = 62
) -> Iterator[Motion]:
    """The system modulo one random prime after another, at random values of the parameters.

    Every number of the problem goes into the seed, so none can be made a multiple of the prime.
    """
    equations = [p for delta in system.delta.values() for p in delta.moves]
    seed = f"{salt} {[g.output for g in system.generators]} {[p.coeffs() for p in (*polys, *equations)]}"
    chance = random.Random(seed)
    # A short prime can divide a denominator by chance.
    outputs = (Polynomial.of(g.output).poly for g in system.generators)
    numbers = () if bits > 60 else (c for p in (*polys, *equations, *outputs) for c in p.coeffs())
    denominators = {c.q for c in numbers}
    for prime in primes(chance.getrandbits(128), bits):
        assignment = {name: fmpq(chance.getrandbits(60)) for name in system.parameters}
        if all(q % prime for q in denominators):
            yield Motion(system, Residues(prime), assignment)
