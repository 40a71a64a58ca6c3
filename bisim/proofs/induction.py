"""The account of the oracle "induction": cases, and inductions on one index after the other."""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum
from typing import TypeAlias

from attrs import frozen

from coalg.display import Notation
from coalg.formulas import retyped


class Immediate(Enum):
    """A case that needs no argument. The value is what a proof says of it."""

    ALIKE = "The two sides are the same formula."
    COMPUTED = "The two sides have the same value."


@frozen
class Split:
    cases: tuple[tuple[str, Reasoning], ...]


@frozen
class Induction:
    index: str
    start: int
    generators: tuple[str, ...]
    first: tuple[tuple[int, Reasoning], ...]


Reasoning: TypeAlias = Immediate | Split | Induction


@frozen(eq=False)
class InductionAccount:
    root: Reasoning

    def lines(self, limit: int | None, notation: Notation) -> Iterator[str]:
        return _lines(self.root, limit, notation)


def _lines(node: Reasoning, limit: int | None, notation: Notation) -> Iterator[str]:
    match node:
        case Immediate():
            yield notation.sentence(node.value)
        case Split():
            for label, case in node.cases:
                yield notation.prose(f"In the case {label}:")
                yield from notation.listed(_lines(case, limit, notation), limit)
        case Induction():
            yield from _induction(node, limit, notation)


def _induction(node: Induction, limit: int | None, notation: Notation) -> Iterator[str]:
    say, n, size = notation.sentence, notation.name(node.index), len(node.generators)
    if not size:
        yield say("From {} on, both sides simplify to the same formula.", f"{n} = {node.start}")
    else:
        where = n if size == 1 else f"{n}, {notation.dots}, {n} + {size - 1}"
        what = "this is" if size == 1 else "these are"
        yield say(
            f"From {{}} on, the two sides agree at {{}} exactly when {what} 0:", f"{n} = {node.start}", where
        )
        entries = (
            f"{notation.name(f'G{k}')} = {retyped(g, notation)}" for k, g in enumerate(node.generators, 1)
        )
        yield from notation.listed(entries, limit, size)
        whose = "a power of its numerator is in its" if size == 1 else "a power of each numerator is in their"
        yield say(f"At {{}}, once simplified, {whose} ideal, up to factors that are not 0.", f"{n} + 1")
    if plain := [str(k) for k, case in node.first if isinstance(case, Immediate)]:
        values = ", ".join(plain if len(plain) < 8 else (*plain[:3], notation.dots, plain[-1]))
        yield say("The sides agree at {}, by computation.", f"{n} = {values}")
    for k, case in node.first:
        if not isinstance(case, Immediate):
            yield say("At {}:", f"{n} = {k}")
            yield from notation.listed(_lines(case, limit, notation), limit)
    if size:
        low = node.first[0][0]
        yield say("So, by induction, they agree for every {} from {} on.", n, low)
