"""Where all is linear, a span of sparse vectors takes the place of the ideal."""

from __future__ import annotations

from coalg.linear.representation import Representation, Vector, combined
from coalg.polynomials import as_number
from coalg.runtime.work import Work
from coalg.scalars import ONE, Scalar


class LinearSystem:
    """A weighted automaton, as the loop sees a system."""

    def __init__(self, representation: Representation) -> None:
        self.representation, self.alphabet = representation, representation.alphabet

    def derive(self, vector: Vector, letter: str) -> Work[Vector]:
        rows = self.representation.rows[letter]
        yield 10 + _cost(vector) * sum(len(rows[i]) for i in vector)
        return self.representation.derive(vector, letter)

    def output(self, vector: Vector) -> Work[Scalar]:
        yield len(vector)
        return self.representation.output(vector)


class Span:
    """In echelon form: each generator has 1 at its first state, which is the first of no other."""

    basis = ()

    def __init__(self) -> None:
        self.generators: list[Vector] = []
        self._by_pivot: dict[int, int] = {}

    def reduce(self, vector: Vector) -> Work[tuple[Vector, list[int]]]:
        used = []
        while vector and (pivot := min(vector)) in self._by_pivot:
            used.append(self._by_pivot[pivot])
            yield 3 + 2 * _cost(vector) * len(vector)
            vector = combined([(ONE, vector), (-vector[pivot], self.generators[used[-1]])])
        return vector, used

    def add(self, remainder: Vector) -> Work[int]:
        yield len(remainder)
        pivot = min(remainder)
        self._by_pivot[pivot] = len(self.generators)
        self.generators.append(combined([(1 / as_number(remainder[pivot]), remainder)]))
        return self._by_pivot[pivot]


def _cost(vector: Vector) -> float:
    return 1 + max((as_number(c).height_bits() for c in vector.values()), default=0) / 50
