"""Coefficients without expansion: move the point of outputs through the word, from right to left.

Each letter has a map T = shift + scale·Δ. If T is an endomorphism, then (Tp)(x) = p(TX(x)): the
point moves. If it is a derivation, (Tp)(x) is the part with ε of p(x + ε·TX(x)), for a new ε with
ε² = 0: the point becomes a jet. A degenerate letter is the same, at the origin.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from coalg.alphabet import Word
from coalg.caching import cached_property
from coalg.fields import Field
from coalg.polynomials import Poly, as_number
from coalg.runtime.work import RUINOUS, Work, report
from coalg.scalars import Scalar, specialised
from products.automata.system import System
from products.coefficients.circuit import Circuit, CircuitLayout, modulo
from products.rules.structure import Kind

MAX_ORDER = 20  # A jet of this order has a million components.
_LAYOUTS = 12  # So many are kept for a system.


class Jet(NamedTuple):
    order: int  # The number of ε's.
    values: tuple[Any, ...]


Functional: TypeAlias = dict[Word, tuple[Any, Jet]]  # A weighted jet for each subword that has been applied.


class Motion:
    """How the letters move the points of a system, in one field, and at given values of the parameters."""

    def __init__(self, system: System, field: Field, assignment: Mapping[str, Scalar]) -> None:
        self.system, self.field, self.assignment = system, field, assignment
        self.moves = {letter: self.circuit(delta.moves) for letter, delta in system.delta.items()}
        self.kinds = {letter: structure.kind for letter, structure in system.structures.items()}

    def circuit(self, polys: Sequence[Poly]) -> Circuit:
        size, layouts = len(self.system.variables), self.system.layouts
        layout = next((known for known in layouts if known.polys == list(polys)), None) or CircuitLayout(
            polys, size
        )
        layouts[:] = [layout, *(known for known in layouts if known is not layout)][:_LAYOUTS]
        return Circuit(polys, size, self.field, layout)

    def number(self, value: Scalar) -> Any:
        return self.field.number(as_number(specialised(value, self.assignment)))

    @cached_property
    def start(self) -> Jet:
        return self.start_at(self.assignment)

    def start_at(self, assignment: Mapping[str, Scalar]) -> Jet:
        """The point of outputs. The parameters are further coordinates, which no letter moves."""
        outputs = (specialised(g.output, assignment) for g in self.system.generators)
        values = (*outputs, *(assignment[p] for p in self.system.parameters))
        return Jet(0, tuple(self.field.number(as_number(c)) for c in values))

    @cached_property
    def _epsilons(self) -> Sequence[Any]:
        return self.field.variables(MAX_ORDER)

    def _evaluate(self, circuit: Circuit, jet: Jet) -> Work[list[Any]]:
        bits = circuit.bits(jet.values)
        self.field.admit(bits)
        yield circuit.cost * (0.2 + (bits / 2000) ** 1.1) * (20 + 3.0**jet.order if jet.order else 1) + 15
        if not jet.order:
            return circuit.at(jet.values)
        squares = [e * e for e in self._epsilons[: jet.order]]
        one = self._epsilons[0] ** 0
        return circuit([one * value for value in jet.values], modulo(squares))

    def move(self, jet: Jet, letter: str) -> Work[Jet]:
        assert not self.system.algebra, "under a rule across letters, points are moved by `tensors`"
        images = yield from self._evaluate(self.moves[letter], jet)
        parameters = jet.values[len(images) :]
        if self.kinds[letter] is Kind.ENDOMORPHISM:
            return Jet(jet.order, (*images, *parameters))
        while jet.order == MAX_ORDER:
            yield RUINOUS
        epsilon, keep = self._epsilons[jet.order], int(self.kinds[letter] is Kind.DERIVATION)
        moved = (x * keep + epsilon * image for x, image in zip(jet.values, images, strict=False))
        return Jet(jet.order + 1, (*moved, *parameters))

    def read(self, circuit: Circuit, jet: Jet) -> Work[list[Any]]:
        """For each polynomial p, the output of T_w p, where w is the word that led to the jet."""
        values = yield from self._evaluate(circuit, jet)
        if not jet.order:
            return values
        top = (1,) * jet.order + (0,) * (MAX_ORDER - jet.order)
        return [self.field.number((self._epsilons[0] * 0 + value)[top]) for value in values]

    def prepend(self, functional: Functional, letter: str) -> Work[Functional]:
        """From p ↦ output of Δ_w p, to p ↦ output of Δ_w Δ_letter p."""
        structure = self.system.structures[letter]
        shift, scale = self.number(structure.shift), self.number(structure.scale)
        if not shift and len(functional) == 1:
            ((weight, jet),) = functional.values()
            return {(): (weight / scale, (yield from self.move(jet, letter)))}
        result = {w: (-shift * c / scale, jet) for w, (c, jet) in functional.items() if shift}
        for subword, (weight, jet) in functional.items():
            longer = (letter, *subword)
            known, moved = result.get(longer) or (0, (yield from self.move(jet, letter)))
            result[longer] = (known + weight / scale, moved)
        return result

    def apply(self, functional: Functional, circuit: Circuit) -> Work[Any]:
        total = self.field.number(0)
        for weight, jet in functional.values():
            total += weight * (yield from self.read(circuit, jet))[0]
        return total


def coefficient(motion: Motion, p: Poly, word: Word) -> Work[Any]:
    functional: Functional = {(): (motion.field.number(1), motion.start)}
    for done, letter in enumerate(reversed(word), 1):
        functional = yield from motion.prepend(functional, letter)
        report(f"{done:,} of {len(word):,} letters read")
    return (yield from motion.apply(functional, motion.circuit([p])))


def table(motion: Motion, p: Poly, up_to: int) -> Work[dict[Word, Any]]:
    circuit, found = motion.circuit([p]), {}
    level: dict[Word, Functional] = {(): {(): (motion.field.number(1), motion.start)}}
    for length in range(up_to + 1):
        if length:
            previous, level = level, {}
            for letter in motion.system.alphabet:
                for word, functional in previous.items():
                    level[letter, *word] = yield from motion.prepend(functional, letter)
        for word, functional in level.items():
            if value := (yield from motion.apply(functional, circuit)):
                found[word] = value
        report(f"words of up to {length} letters computed")
    return found
