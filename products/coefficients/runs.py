"""A fast path to `jets.coefficient`, for words in which a derivation's letter repeats.

Where jets take r variables with ε² = 0, a run of r such letters is the flow of the derivation in one
variable t, modulo t^(r+1). So it multiplies the size of a point by r + 1, and not by 2^r.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from math import factorial, prod
from typing import Any

from flint import fmpq

from coalg.alphabet import Word
from coalg.polynomials import Poly
from coalg.runtime.work import RUINOUS, Work, report
from products.coefficients.circuit import Circuit, modulo
from products.coefficients.jets import Motion
from products.rules.structure import Kind


def applies(motion: Motion, word: Word) -> bool:
    structures = [motion.system.structures[letter] for letter in set(word)]
    plain = all(s.kind in (Kind.DERIVATION, Kind.ENDOMORPHISM) and not s.shift for s in structures)
    return plain and any(s.kind is Kind.DERIVATION for s in structures)


def coefficient(motion: Motion, p: Poly, word: Word) -> Work[Any]:
    system, field = motion.system, motion.field
    runs = [(letter, len(list(run))) for letter, run in groupby(reversed(word))]
    flows = [length for letter, length in runs if motion.kinds[letter] is Kind.DERIVATION]
    yield 200 + min(prod(length + 1 for length in flows), RUINOUS)
    reached = system.reach(p)
    circuits = {
        a: motion.circuit([q if i in reached else 0 * q for i, q in enumerate(system.delta[a].moves)])
        for a in dict.fromkeys(word)
    }
    times = field.variables(len(flows))
    one = times[0] ** 0
    point, orders = [one * value for value in motion.start.values], list[int]()

    def evaluated(circuit: Circuit, orders: Sequence[int]) -> Work[list[Any]]:
        """The values at the point, where no variable has a power above its order."""
        field.admit(bits := circuit.bits(point))
        size = prod(order + 1 for order in orders)
        yield 50 + circuit.cost * (5 + size / 5) + len(circuit.products) * size**2 * (0.03 + bits / 100_000)
        beyond = [t ** (order + 1) for t, order in zip(times, orders, strict=False)]
        return [one * value for value in circuit(point, modulo(beyond))]

    for done, (letter, length) in enumerate(runs):
        report(f"{sum(n for _, n in runs[:done]):,} of {len(word):,} letters read")
        for k in range(length):
            if motion.kinds[letter] is Kind.ENDOMORPHISM:
                images = yield from evaluated(circuits[letter], orders)
            else:  # Picard's iteration gains the term of degree k + 1.
                slopes = yield from evaluated(circuits[letter], [*orders, k])
                t = times[len(orders)]
                step = t ** (k + 1) * field.number(fmpq(1, k + 1))
                images = [x + (v % t ** (k + 1)) // t**k * step for x, v in zip(point, slopes, strict=False)]
            point[: len(images)] = images
        if motion.kinds[letter] is Kind.DERIVATION:
            orders.append(length)
    (value,) = yield from evaluated(motion.circuit([p]), orders)
    scale = prod(motion.number(system.structures[letter].scale) for letter in word)
    return field.number(value[tuple(orders)]) * prod(map(factorial, orders)) / scale
