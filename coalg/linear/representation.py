"""Linear representations: a sparse matrix for each letter, and a vector of outputs."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

from coalg.alphabet import Alphabet
from coalg.caching import cached_property
from coalg.graphs import breadth_first
from coalg.runtime.work import Work
from coalg.scalars import ZERO, Scalar, parameters_in, scalar

K = TypeVar("K", bound=Hashable)
Vector: TypeAlias = dict[Any, Scalar]  # The nonzero entries.


def combined(parts: Iterable[tuple[Scalar, Mapping[Any, Scalar]]]) -> Vector:
    """A linear combination of sparse vectors."""
    total: Vector = {}
    for factor, vector in parts:
        for key, c in vector.items():
            total[key] = total[key] + factor * c if key in total else factor * c
    return {key: c for key, c in total.items() if c}


class Representation:
    """The derivative of state i by the letter a is the vector rows[a][i], and its output is final[i]."""

    def __init__(
        self, alphabet: Alphabet, rows: Mapping[str, Sequence[Vector]], final: Sequence[Scalar]
    ) -> None:
        self.alphabet, self.rows, self.final = alphabet, rows, final
        self._relettered = dict[Alphabet, Representation]()

    def __len__(self) -> int:
        return len(self.final)

    def __reduce__(self) -> tuple[Any, ...]:
        return Representation, (self.alphabet, self.rows, self.final)

    def output(self, vector: Vector) -> Scalar:
        return sum((c * self.final[i] for i, c in vector.items()), ZERO)

    def derive(self, vector: Vector, letter: str) -> Vector:
        rows = self.rows[letter]
        return combined((c, rows[i]) for i, c in vector.items())

    def relettered(self, alphabet: Alphabet) -> Representation:
        """Over one letter, with another name for it."""
        if alphabet not in self._relettered:
            rows = {alphabet.letter(): self.rows[self.alphabet.letter()]}
            self._relettered[alphabet] = Representation(alphabet, rows, self.final)
        return self._relettered[alphabet]

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        entries = (c for rows in self.rows.values() for row in rows for c in row.values())
        return parameters_in((*entries, *self.final))

    @cached_property
    def columns(self) -> dict[str, list[Vector]]:
        """The transposed matrices."""
        columns: dict[str, list[Vector]] = {letter: [{} for _ in self.final] for letter in self.alphabet}
        for letter, rows in self.rows.items():
            for i, row in enumerate(rows):
                for j, c in row.items():
                    columns[letter][j][i] = c
        return columns

    @cached_property
    def from_the_right(self) -> dict[str, Representation]:
        """For each letter, the representation of the states' right derivatives: only the outputs change."""
        return {
            letter: Representation(self.alphabet, self.rows, [self.output(row) for row in self.rows[letter]])
            for letter in self.alphabet
        }


def explore(
    alphabet: Alphabet,
    starts: Sequence[Mapping[K, Scalar]],
    step: Callable[[K, str], Mapping[K, Scalar]],
    output: Callable[[K], Scalar],
    cost: Callable[[K], float] = lambda state: 10,
) -> Work[tuple[Representation, list[Vector], list[K]]]:
    """Number the states that the starting vectors reach.

    Returns their representation, the starting vectors in it, and the states in order.
    """
    states: list[K] = []
    numbers: dict[K, int] = {}

    def numbered(vector: Mapping[K, Scalar]) -> Vector:
        for state, c in vector.items():
            if c and state not in numbers:
                numbers[state] = len(states)
                states.append(state)
        return {numbers[state]: scalar(c) for state, c in vector.items() if c}

    vectors = [numbered(start) for start in starts]
    rows: dict[str, list[Vector]] = {letter: [] for letter in alphabet}
    for state in states:
        for letter in alphabet:
            yield cost(state)
            rows[letter].append(row := numbered(step(state, letter)))
            yield 15 * len(row)
    return Representation(alphabet, rows, [scalar(output(state)) for state in states]), vectors, states


def by_components(representation: Representation) -> tuple[Representation, dict[int, int]]:
    """The same automaton with the states of each connected part together, and their new numbers.

    A reduced basis then gives one part in terms of another, which is often short and sparse.
    """
    numbers: dict[int, int] = {}
    matrices = [*representation.rows.values(), *representation.columns.values()]
    for root in range(len(representation)):
        if root not in numbers:
            for i in sorted(breadth_first([root], lambda i: {j for matrix in matrices for j in matrix[i]})):
                numbers[i] = len(numbers)
    rows = {
        letter: [{numbers[j]: c for j, c in matrix[i].items()} for i in numbers]
        for letter, matrix in representation.rows.items()
    }
    return Representation(representation.alphabet, rows, [representation.final[i] for i in numbers]), numbers
