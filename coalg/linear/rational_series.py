"""The series of a weighted automaton."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Set
from typing import Any, Protocol, runtime_checkable
from weakref import WeakValueDictionary

from coalg.alphabet import Alphabet, Word
from coalg.errors import InputError
from coalg.linear.powers import FarTerms, after_run, after_word, is_long
from coalg.linear.representation import Representation, Vector
from coalg.linear.support import support
from coalg.scalars import ONE, ZERO, Scalar, Value, exported, parameters_in, scalar
from coalg.series import FAR, Series

_shared: WeakValueDictionary[Any, RationalSeries] = WeakValueDictionary()


@runtime_checkable
class _Array(Protocol):
    """A matrix or a vector of SymPy, NumPy or FLINT."""

    def tolist(self) -> list[Any]: ...


class RationalSeries(Series):
    """The coefficient of the word a b is: initial · transitions[a] · transitions[b] · final.

    >>> fibonacci = RationalSeries([1, 0], {"x": [[0, 1], [1, 1]]}, [0, 1])
    >>> fibonacci[90]
    2880067194370816120
    """

    indexed = True
    representation: Representation
    vector: Vector

    def __init__(
        self, initial: Iterable[object], transitions: Mapping[str, Any], final: Iterable[object]
    ) -> None:
        self._begin(Alphabet.of(list(transitions)))
        outputs = _entries(final, "the final vector")
        rows = {}
        for letter, matrix in transitions.items():
            given = matrix.tolist() if isinstance(matrix, _Array) else list(matrix)
            if len(given) != len(outputs):
                raise InputError(f"the matrix of {letter!r} has {len(given)} rows, for {len(outputs)} states")
            rows[letter] = [_sparse(row, len(outputs), f"a row of the matrix of {letter!r}") for row in given]
        self.representation = Representation(self.alphabet, rows, outputs)
        self.vector = _sparse(initial, len(outputs), "the initial vector")

    @staticmethod
    def at(representation: Representation, vector: Vector) -> RationalSeries:
        """The series of a vector. Equal vectors give one object, for lazy products to share."""
        key = (representation, frozenset(vector.items()))
        if (series := _shared.get(key)) is None:
            series = _shared[key] = RationalSeries.__new__(RationalSeries)
            series._begin(representation.alphabet)
            series.representation, series.vector = representation, vector
        return series

    def __reduce__(self) -> tuple[Any, ...]:
        return RationalSeries.at, (self.representation, self.vector)

    @property
    def dimension(self) -> int:
        """The number of states."""
        return len(self.representation)

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(sorted({*self.representation.parameters, *parameters_in(self.vector.values())}))

    def matrices(self) -> tuple[list[Value], dict[str, list[list[Value]]], list[Value]]:
        """The three arguments of the constructor."""

        def dense(vector: Vector) -> list[Value]:
            return [exported(vector.get(j, ZERO)) for j in range(self.dimension)]

        transitions = {
            letter: [dense(row) for row in rows] for letter, rows in self.representation.rows.items()
        }
        return dense(self.vector), transitions, [exported(c) for c in self.representation.final]

    def _output(self) -> Scalar:
        return self.representation.output(self.vector)

    def _derivative(self, letter: str) -> Series:
        return self.at(self.representation, self.representation.derive(self.vector, letter))

    def _right_derivative(self, letter: str) -> Series:
        return self.at(self.representation.from_the_right[letter], self.vector)

    def _stream(self) -> Iterator[Scalar]:
        vector, letter = self.vector, self.alphabet.letter()
        while True:
            yield self.representation.output(vector)
            vector = self.representation.derive(vector, letter)

    def relettered(self, alphabet: Alphabet) -> RationalSeries:
        return self.at(self.representation.relettered(alphabet), self.vector)

    def summands(self) -> Iterable[tuple[Scalar, Series]]:
        return ((ONE, self),) if self.vector else ()

    def scaled(self, factor: Scalar) -> RationalSeries:
        return self.at(self.representation, {i: factor * c for i, c in self.vector.items()} if factor else {})

    def exact(self, word: Word) -> Scalar:
        return self.representation.output(after_word(self.representation, self.vector, word))

    def far_term(self, n: int) -> Scalar:
        start, vector = self._known.get(("far",), (0, self.vector))
        if n < len(self._terms) + FAR:
            return self.term(n)
        if is_long(self.representation, self.vector, n):
            if ("far terms",) not in self._known:
                self._known["far terms",] = FarTerms(self.representation, self.vector)
            return self._known["far terms",][n]
        if n < start:
            start, vector = 0, self.vector
        vector = after_run(self.representation, vector, self.alphabet.letter(), n - start)
        self._known["far",] = n, vector
        return self.representation.output(vector)

    def exact_terms(self, up_to: int) -> dict[Word, Scalar]:
        return support(self.representation, self.vector, up_to)


def _entries(vector: object, what: str) -> list[Scalar]:
    """From a list, or from a matrix with one row or one column."""
    vector = vector.tolist() if isinstance(vector, _Array) else vector
    if isinstance(vector, list):
        rows = [row for row in vector if isinstance(row, list)]
        if len(rows) > 1 and any(len(row) > 1 for row in rows):
            raise InputError(f"{what} must have one row or one column, not {len(rows)} by {len(rows[0])}")
        vector = [c for row in rows for c in row] if rows and len(rows) == len(vector) else vector
    if not isinstance(vector, Iterable) or isinstance(vector, str | Mapping | Set):
        raise InputError(f"{what} must be a list of numbers, not {vector!r}")
    return [scalar(c) for c in vector]


def _sparse(entries: object, size: int, what: str) -> Vector:
    values = _entries(entries, what)
    if len(values) != size:
        raise InputError(f"{what} has {len(values)} entries, for {size} states")
    return {j: c for j, c in enumerate(values) if c}
