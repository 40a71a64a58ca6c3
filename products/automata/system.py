"""An automaton in one FLINT ring: the form that inner loops work on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from flint import fmpq

from coalg.alphabet import Alphabet
from coalg.estimates import composition_cost, weight
from coalg.graphs import breadth_first
from coalg.polynomials import Poly, Polynomial, as_number, composed, degree, evaluated, ring, support
from coalg.runtime.work import RUINOUS, Work
from coalg.scalars import Scalar, parameters_in
from products.automata.delta import delta_of
from products.automata.generator import Generator, reachable
from products.rules.structure import Structure, algebra_of, have_unit

_SHORT = 10_000  # Bits. Longer values are left to the substitution that has limits.


class System:
    """The generators that some polynomials reach, and then the parameters, as numbered variables."""

    def __init__(self, structures: Mapping[str, Structure], polynomials: Sequence[Polynomial]) -> None:
        self.structures, self.alphabet = structures, Alphabet(tuple(structures))
        self.generators = reachable(polynomials)
        self.parameters = parameters_of(structures, polynomials, self.generators)
        self.variables = (*self.generators, *self.parameters)
        self.ring = ring(len(self.variables))
        self.unital = have_unit(structures)
        self.algebra = algebra_of(structures)  # None where each letter has a structure of its own.
        self.images = {a: [self.poly(g.derivatives[a]) for g in self.generators] for a in structures}
        self.delta = {
            letter: delta_of(structure, letter, self.variables, self.images.__getitem__)
            for letter, structure in structures.items()
        }
        self._outputs = {i: self.poly(Polynomial.of(g.output)) for i, g in enumerate(self.generators)}
        numbers: dict[str | int, fmpq] = {
            i: g.output for i, g in enumerate(self.generators) if isinstance(g.output, fmpq)
        }
        self._numbers = numbers if len(numbers) == len(self.generators) else None
        self._height = max((c.height_bits() - 1 for c in numbers.values()), default=0)
        self.layouts: list[Any] = []  # The layouts of the latest circuits, which serve every field.

    def poly(self, p: Polynomial) -> Poly:
        return p.over(self.variables)

    def member(self, p: Polynomial) -> Poly:
        """The polynomial as an ideal takes it. A system in a domain also reduces its coefficients."""
        return self.poly(p)

    def polynomial(self, p: Poly) -> Polynomial:
        return Polynomial(self.variables, p)

    def reach(self, p: Poly) -> set[int]:
        """The variables that can occur in the derivatives of p, and the parameters."""
        size = len(self.generators)

        def successors(i: int) -> list[int]:
            return [j for delta in self.delta.values() for j in support(delta.moves[i])] if i < size else []

        return {*breadth_first(support(p), successors), *range(size, len(self.variables))}

    def constant_part(self, p: Poly) -> Poly:
        """The terms without a generator."""
        return p.subs(dict.fromkeys(range(len(self.generators)), 0))

    def is_series(self, p: Poly) -> bool:
        """Without a unit, a constant term has no meaning."""
        return self.unital or not self.constant_part(p)

    def derive(self, p: Poly, letter: str) -> Work[Poly]:
        yield self.delta[letter].cost(p)
        return self.delta[letter](p)

    def output(self, p: Poly) -> Work[Scalar]:
        if self._numbers is not None and self.parameters:
            bits = min(degree(p), RUINOUS) * self._height
            yield 20 + 3 * len(self._numbers) + 8 * weight(p) + len(p) * bits / 300
            if bits < _SHORT:
                return self.polynomial(p.subs(self._numbers)).trimmed().simplest()
        if self.parameters:
            yield composition_cost(p, self._outputs)
            return self.polynomial(self.at_outputs(p)).trimmed().simplest()
        point = [as_number(g.output) for g in self.generators]
        bits = min(degree(p), RUINOUS) * max((point[i].height_bits() - 1 for i in support(p)), default=0)
        yield 20 + 3 * len(point) + 3 * weight(p) + len(p) * bits / 300
        return evaluated(p, point)

    def at_outputs(self, p: Poly) -> Poly:
        """The output, as a polynomial of the same ring."""
        return composed(p, [*self._outputs.values(), *self.ring.gens()[len(self._outputs) :]])


def parameters_of(
    structures: Mapping[str, Structure], polynomials: Sequence[Polynomial], generators: Sequence[Generator]
) -> tuple[str, ...]:
    """The parameters in the rules, the polynomials, and the equations of the generators."""
    rules = (c for structure in structures.values() for c in structure.scalars)
    equations = (p for g in generators for p in (g.output, *g.derivatives.values()))
    return parameters_in((*rules, *polynomials, *equations))
