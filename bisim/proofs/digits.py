"""The account of the oracle "digits"."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from attrs import frozen

from coalg.display import Notation
from coalg.scalars import Scalar


class Factors(NamedTuple):
    """n^power times some parts, by their numbers, where n has this residue. It is 0 elsewhere."""

    period: int
    residue: int
    power: int
    parts: tuple[int, ...]


# A linear combination of streams. A whole number stands for the stream that is 1 at that index only.
Summands: TypeAlias = Sequence[tuple[Scalar, Factors | int]]


@frozen
class DigitAccount:
    """The parts are numbered from 1. Each has its term 0, and its section by each digit."""

    base: int
    difference: Summands
    parts: Sequence[tuple[Scalar, Sequence[Summands]]]
    linear: bool
    relation: Sequence[Summands]  # A basis of the space, where that is small enough to read.

    def lines(self, limit: int | None, notation: Notation) -> Iterator[str]:
        say = notation.sentence

        def part(number: int, index: str = "n") -> str:
            return notation.name(f"u{number}") + notation.brackets(index)

        def stream(e: Factors | int) -> str:
            if isinstance(e, int):
                return f"[n = {e}]"
            factors = [f"[n = {e.residue}{notation.prose(' mod ')}{e.period}]"] if e.period > 1 else []
            if e.power:
                factors.append(notation.power("n", e.power) if e.power > 1 else "n")
            return notation.times.join((*factors, *map(part, e.parts)))

        def written(summands: Summands) -> str:
            return notation.sum((c, stream(e)) for c, e in summands)

        def equations(number: int) -> str:
            output, sections = self.parts[number - 1]
            sides = [("0", notation.scalar(output))]
            for digit, section in enumerate(sections):
                place = [(self.base, "n"), (digit, "")] if digit else [(self.base, "n")]
                sides.append((notation.sum(place), written(section)))
            return ", ".join(f"{part(number, place)} = {value}" for place, value in sides)

        if not self.difference:
            yield say(
                "By the digits in base {}, the definitions unfold to the same on both sides.", self.base
            )
            return
        if count := len(self.parts):
            yield say("By the digits in base {}, the definitions unfold to these parts:", self.base)
            yield from notation.listed(map(equations, range(1, count + 1)), limit, count)
        yield say("The sides differ by {}.", written(self.difference))
        kind = "a space" if self.linear else "an ideal"
        yield say(
            f"That is in {kind} of streams that begin with 0, which is closed under sections in base {{}}.",
            self.base,
        )
        if self.relation:
            yield say("So these hold, by coinduction:")
            yield from notation.listed(
                (f"{written(v)} = 0" for v in self.relation), limit, len(self.relation)
            )
