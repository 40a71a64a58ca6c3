"""Moving a point along the derivation letters, in truncated power series modulo a prime."""

from __future__ import annotations

import random
from collections.abc import Sequence

from flint import nmod, nmod_mat, nmod_poly

from coalg.caching import cached_property
from coalg.runtime.work import Work
from products.coefficients.circuit import Circuit
from products.coefficients.jets import Motion
from products.rules.structure import Kind

_BLOCK = 16  # So few coefficients are solved for one by one.


def on_series(circuit: Circuit, point: Sequence[nmod_poly], precision: int) -> Work[list[nmod_poly]]:
    yield circuit.cost * 1.5 + len(circuit.products) * precision**1.3 / 40
    zero = circuit.field.series([])
    return [zero + value for value in circuit(point, lambda a, b: a.mul_low(b, precision))]


class Flows:
    def __init__(self, motion: Motion, prime: int, chance: random.Random) -> None:
        self.motion, self.prime, self.chance = motion, prime, chance
        self.size = len(motion.system.generators)
        self.letters = [a for a, kind in motion.kinds.items() if kind in (Kind.DERIVATION, Kind.CAUCHY)]
        self.cauchy = Kind.CAUCHY in motion.kinds.values()

    @cached_property
    def jacobians(self) -> dict[str, tuple[list[tuple[int, int]], Circuit]]:
        """For each letter, the places of the nonzero entries, and those entries."""
        result = {}
        for letter in self.letters:
            moves = self.motion.system.delta[letter].moves
            entries = {
                (i, j): q for i, p in enumerate(moves) for j in range(self.size) if (q := p.derivative(j))
            }
            result[letter] = list(entries), self.motion.circuit(list(entries.values()))
        return result

    def vector_field(
        self, point: Sequence[nmod_poly], inputs: dict[str, nmod_poly], precision: int
    ) -> Work[list[nmod_poly]]:
        """Σ u_a·TX(point), over the letters a with their inputs u_a."""
        total = [self.motion.field.series([])] * self.size
        for letter, u in inputs.items():
            values = yield from on_series(self.motion.moves[letter], point, precision)
            total = [t + v.mul_low(u, precision) for t, v in zip(total, values, strict=True)]
        return total

    def random_series(self, length: int) -> nmod_poly:
        return nmod_poly([self.chance.randrange(self.prime) for _ in range(length)], self.prime)

    def from_series(self, point: Sequence[nmod_poly], precision: int) -> Work[list[nmod_poly]]:
        """Start from x(t), and follow a random combination of the derivations for the time t.

        Picard's iteration in a second variable s, with s^i t^j packed as z^((i + j)·precision + i).
        """
        n, prime = precision, self.prime
        inputs = {letter: self.random_series(1) for letter in self.letters}
        inverses = [pow(i + 1, -1, prime) for i in range(n)] * n
        start = [nmod_poly([0 if k % n else x[k // n] for k in range(n * n)], prime) for x in point]
        current = start
        for known in range(1, n):
            slopes = yield from self.vector_field(current, inputs, known * n)
            yield self.size * (5 + known * n / 2)
            integrals = (
                nmod_poly([c * k for c, k in zip(v.coeffs(), inverses, strict=False)], prime) for v in slopes
            )
            moved = [x + y.left_shift(n + 1) for x, y in zip(start, integrals, strict=False)]
            current = moved + start[self.size :]
        return [
            nmod_poly([sum(x[d * n + i] for i in range(d + 1)) for d in range(n)], prime) for x in current
        ]


class Trajectory:
    """A solution of dx/dt = Σ u_a(t)·T_aX(x), with random inputs u_a.

    Under Cauchy's product, the equation is x = x(0) + t·ΔX(x).
    """

    def __init__(self, flows: Flows, start: Sequence[nmod]) -> None:
        self.flows, self.precision = flows, 1
        self.point = [nmod_poly([value], flows.prime) for value in start]
        self.inputs = {letter: nmod_poly([1], flows.prime) for letter in flows.letters}
        self._jacobian: dict[tuple[int, int], nmod_poly] = {}
        self._matrices: list[nmod_mat] = []

    def up_to(self, precision: int) -> Work[list[nmod_poly]]:
        """Newton's iteration, which doubles the precision."""
        while self.precision < precision:
            target = precision
            while target > 2 * self.precision:
                target = (target + 1) // 2
            yield from self._refine(self.precision, target)
            self.precision = target
        return [x.truncate(precision) for x in self.point]

    def _refine(self, known: int, target: int) -> Work[None]:
        flows, width = self.flows, target - known
        if not flows.size:
            return
        for letter in flows.letters[1:]:
            self.inputs[letter] += flows.random_series(width).left_shift(known - 1)
        slopes = yield from flows.vector_field(self.point, self.inputs, target - 1)
        # The correction d begins at t^known, and solves the linear equation d' = Jacobian·d + slopes.
        yield from self._linearise(width)
        correction = yield from self._solve([slope.right_shift(known - 1) for slope in slopes], known, width)
        for i, d in enumerate(correction):
            self.point[i] += d.left_shift(known)

    def _linearise(self, width: int) -> Work[None]:
        """The Jacobian as a matrix of series, and its first few coefficients as matrices."""
        n, entries = self.flows.size, dict[tuple[int, int], nmod_poly]()
        point = [x.truncate(width) for x in self.point]
        for letter, (places, circuit) in self.flows.jacobians.items() if width > 1 else ():
            for place, value in zip(places, (yield from on_series(circuit, point, width)), strict=True):
                entries[place] = value.mul_low(self.inputs[letter], width) + entries.get(place, 0)
        self._jacobian = entries
        for k in range(len(self._matrices), min(width - 1, _BLOCK)):
            yield 5 + 1.5 * len(entries)
            self._matrices.append(matrix := nmod_mat(n, n, self.flows.prime))
            for place, value in entries.items():
                matrix[place] = value[k]

    def _solve(self, slopes: list[nmod_poly], start: int, width: int) -> Work[list[nmod_poly]]:
        """So many coefficients of d, from that of t^start on. The first half adds to the second's slopes."""
        n, prime = self.flows.size, self.flows.prime
        if width > _BLOCK:
            half = width // 2
            early = yield from self._solve(slopes, start, half)
            yield len(self._jacobian) * (2 + width**1.3 / 60)
            rest = [slope.truncate(width) for slope in slopes]
            for (i, j), entry in self._jacobian.items():
                rest[i] += entry.mul_low(early[j], width - 1).left_shift(1)
            late = yield from self._solve([r.right_shift(half) for r in rest], start + half, width - half)
            return [a + b.left_shift(half) for a, b in zip(early, late, strict=True)]
        yield width * (5 + 2 * n + width * (1 + n * n / 600))
        columns: list[nmod_mat] = []
        for k in range(width):
            total = nmod_mat(n, 1, [slope[k] for slope in slopes], prime)
            for matrix, column in zip(self._matrices, reversed(columns), strict=False):
                total += matrix * column
            columns.append(total if self.flows.cauchy else total * pow(start + k, -1, prime))
        return [nmod_poly(list(d), prime) for d in zip(*(c.entries() for c in columns), strict=True)]
