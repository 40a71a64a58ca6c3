"""An automaton modulo random primes, where values never grow."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence

from flint import fmpq

from coalg.fields import Residues, primes
from coalg.polynomials import Poly
from products.automata.system import System
from products.coefficients.jets import Motion


def modular_motions(system: System, polys: Sequence[Poly], salt: object = "") -> Iterator[Motion]:
    """The system modulo one random prime after another, at random values of the parameters.

    Every number of the problem goes into the seed, so none can be made a multiple of the prime.
    """
    equations = (p for delta in system.delta.values() for p in delta.moves)
    seed = f"{salt} {[g.output for g in system.generators]} {[p.coeffs() for p in (*polys, *equations)]}"
    chance = random.Random(seed)
    for prime in primes(chance.getrandbits(128)):
        yield Motion(
            system, Residues(prime), {name: fmpq(chance.getrandbits(60)) for name in system.parameters}
        )
