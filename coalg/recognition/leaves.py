"""One growing automaton for many rational series, in which copies of a state are one state."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence

from coalg.alphabet import Alphabet
from coalg.graphs import breadth_first
from coalg.linear.operations import built
from coalg.linear.rational_series import RationalSeries
from coalg.linear.representation import Representation, Vector, combined
from coalg.scalars import ONE, Scalar


class Leaves:
    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet = alphabet
        self.rows: dict[str, list[Vector]] = {letter: [] for letter in alphabet}
        self.final: list[Scalar] = []
        self._numbers: dict[Representation, Sequence[int]] = {}

    def vector(self, f: RationalSeries) -> Vector:
        if f.representation not in self._numbers:
            self._numbers[f.representation] = self._merged(f.representation)
        numbers = self._numbers[f.representation]
        return combined((c, {numbers[i]: ONE}) for i, c in f.vector.items())

    def series(self, vector: Vector) -> RationalSeries:
        return built(self.alphabet, vector, lambda i, letter: self.rows[letter][i], self.final.__getitem__)

    def reached(self, vector: Vector) -> frozenset[int]:
        """The states that occur in the vector, or in any of its derivatives."""
        return frozenset(breadth_first(vector, lambda i: {j for rows in self.rows.values() for j in rows[i]}))

    def _merged(self, new: Representation) -> list[int]:
        """Add the states that are bisimilar to none so far."""
        old = len(self.final)
        final = [*self.final, *new.final]
        rows = {
            a: [*own, *({old + j: c for j, c in r.items()} for r in new.rows[a])]
            for a, own in self.rows.items()
        }
        classes = _bisimilarity(rows, final)  # The old states are all distinct, and so keep their numbers.
        for i in range(old, len(final)):
            if classes[i] == len(self.final):
                self.final.append(final[i])
                for letter, own in self.rows.items():
                    own.append(_quotient(rows[letter][i], classes))
        return classes[old:]


def _quotient(row: Vector, classes: Sequence[int]) -> Vector:
    return combined((c, {classes[j]: ONE}) for j, c in row.items())


def _bisimilarity(rows: Mapping[str, Sequence[Vector]], final: Sequence[Scalar]) -> list[int]:
    """The class of each state, numbered in the order of first appearance."""
    classes = [0] * len(final)
    while True:
        numbers: dict[Hashable, int] = {}
        keys = (
            (classes[i], output, *(frozenset(_quotient(own[i], classes).items()) for own in rows.values()))
            for i, output in enumerate(final)
        )
        finer = [numbers.setdefault(key, len(numbers)) for key in keys]
        if finer == classes:
            return classes
        classes = finer
