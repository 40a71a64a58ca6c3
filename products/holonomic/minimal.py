"""The minimal polynomial of a stream of a Cauchy automaton.

Each generator satisfies g = g(0) + x·g'. Resultants remove them one by one. Some irreducible factor of
each resultant vanishes on the streams, and a nonzero term modulo a prime rules a factor out. So the last
factor left vanishes exactly.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count, islice

from flint import nmod_poly

from coalg.fields import Residues
from coalg.polynomials import Poly, Polynomial, choose, degree, support
from coalg.polynomials.primitives import factorisation, resultant
from coalg.runtime.work import RUINOUS, Work
from products.automata.state import State
from products.automata.system import System
from products.coefficients.circuit import Circuit
from products.coefficients.modular import modular_motions
from products.coefficients.streams import powers
from products.holonomic.recurrence import Indeterminate
from products.holonomic.rings import X


class FunctionPoint:
    """The generating functions of a state and of its generators, as a zero of polynomials."""

    def __init__(self, f: State) -> None:
        self.system = System(f.structures, [f.polynomial])
        self.state = self.system.poly(f.polynomial)
        self.variables = (*self.system.variables, Indeterminate.X, Indeterminate.Y)
        self._motions = modular_motions(self.system, [self.state])
        self._samples: list[tuple[int, list[nmod_poly]]] = []

    def vanishing_factor(self, p: Poly) -> Work[Poly]:
        """The irreducible factor that vanishes here, of a polynomial that is known to."""
        yield 200 + len(p) * degree(p)
        factors = [q for q, _ in factorisation(p)[1]]
        for level in count():
            if len(factors) == 1:
                break
            yield from self._refine(level)
            yield sum(map(len, factors)) * (10 + self._samples[level][0])
            factors = [q for q in factors if not _value(q, *self._samples[level])]
            assert factors, "the polynomial does not vanish"
        return factors[0]

    def _refine(self, level: int) -> Work[None]:
        if level == len(self._samples):
            precision, motion, system = 12 << level, next(self._motions), self.system
            yield 1000 + 30 * precision * len(self.variables)
            gens = system.ring.gens()
            rows = islice(powers(motion, [*gens, self.state]), precision)
            *series, y = map(motion.field.series, zip(*rows, strict=True))
            self._samples.append((precision, [*series, motion.field.series([0, 1]), y]))


def _value(p: Poly, precision: int, point: Sequence[nmod_poly]) -> nmod_poly:
    circuit = Circuit([p / p.leading_coefficient()], len(point), Residues(point[0].modulus()))
    return circuit(point, lambda a, b: a.mul_low(b, precision))[0]


def minimal_polynomial(f: State) -> Work[Polynomial | None]:
    """An irreducible polynomial in X and Y, or None if elimination loses the last equation."""
    point, letter = FunctionPoint(f), f.alphabet.letter()
    generators = point.system.generators
    equations = [g.variable - g.output - X * g.derivatives[letter] for g in generators]
    polys = []
    for equation in (*equations, Polynomial.variable(Indeterminate.Y) - f.polynomial):
        polys.append((yield from point.vanishing_factor(equation.over(point.variables))))
    while choices := [(i, p) for p in polys for i in support(p) if i < len(generators)]:
        i, pivot = min(choices, key=lambda choice: _difficulty(choice[0], choice[1], polys))
        kept = [p for p in polys if not p.degrees()[i]]
        for p in polys:
            if p is not pivot and p.degrees()[i]:
                yield _resultant_cost(i, p, pivot)
                if eliminant := resultant(p, pivot, i):
                    kept.append((yield from point.vanishing_factor(eliminant)))
        polys = kept
    return Polynomial(point.variables, polys[0]).trimmed() if polys else None


def _difficulty(i: int, pivot: Poly, polys: Sequence[Poly]) -> tuple[int, int]:
    """A generator that depends on no other goes first, and a linear equation before a higher one."""
    return int(pivot.degrees()[i]), len(pivot) * sum(int(p.degrees()[i]) for p in polys if p is not pivot)


def _resultant_cost(i: int, p: Poly, q: Poly) -> float:
    a, b = int(p.degrees()[i]), int(q.degrees()[i])
    dense = choose(len({*support(p), *support(q)}) - 1, a * degree(q) + b * degree(p))
    sparse = choose(len(p) - 1, b) * choose(len(q) - 1, a)
    return 100 + min(min(dense, sparse) * a * b, RUINOUS)
