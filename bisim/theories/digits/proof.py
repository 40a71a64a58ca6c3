"""A proof by digits, as it is printed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from attrs import frozen

from bisim.theories.digits.monomials import Element, Monomial
from coalg.display import Notation
from coalg.linear.representation import Vector
from coalg.scalars import Scalar


@frozen
class AtomEquations:
    """What is known of one atom."""

    atom: int
    output: Scalar
    by_digit: Sequence[Vector]


@frozen
class DigitProof:
    base: int
    difference: Vector
    atoms: Sequence[AtomEquations]
    linear: bool
    relation: Sequence[Vector]  # A basis of the space, where that is small enough to read.

    def lines(self, limit: int | None, notation: Notation) -> Iterator[str]:
        say = notation.sentence
        numbers = {sections.atom: i for i, sections in enumerate(self.atoms, 1)}

        def atom(number: int, index: str = "n") -> str:
            return notation.name(f"u{numbers[number]}") + notation.brackets(index)

        def element(e: Element) -> str:
            if not isinstance(e, Monomial):
                return f"[n = {e}]"
            period, residue, power = e.ramp
            factors = [f"[n = {residue}{notation.prose(' mod ')}{period}]"] if period > 1 else []
            if power:
                factors.append(notation.power("n", power) if power > 1 else "n")
            return notation.times.join((*factors, *map(atom, e.atoms)))

        def written(vector: Vector) -> str:
            return notation.sum((c, element(e)) for e, c in vector.items())

        def equations(sections: AtomEquations) -> str:
            sides = [("0", notation.scalar(sections.output))]
            for digit, section in enumerate(sections.by_digit):
                place = [(self.base, "n"), (digit, "")] if digit else [(self.base, "n")]
                sides.append((notation.sum(place), written(section)))
            return ", ".join(f"{atom(sections.atom, place)} = {value}" for place, value in sides)

        if not self.difference:
            yield say(
                "by the digits in base {}: the definitions unfold to the same terms on both sides", self.base
            )
            return
        yield say("by the digits in base {}: the sides differ by {}", self.base, written(self.difference))
        if self.atoms:
            yield say("where the definitions give, for their parts,")
            yield from notation.listed(map(equations, self.atoms), limit, len(self.atoms))
        kind = "a space" if self.linear else "an ideal"
        yield say(
            f"that lies in {kind} of streams with the term 0 at n = 0, and with all their sections in it"
        )
        yield from notation.listed((f"{written(v)} = 0" for v in self.relation), limit, len(self.relation))
