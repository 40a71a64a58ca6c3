"""The Krylov closure: the least space that holds some vectors and is closed under every letter.

Vectors are exact. Only the choice of independent ones is made modulo a prime, and exact linear
algebra then confirms it.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence
from math import lcm
from typing import Any

from attrs import frozen
from flint import fmpq, fmpz_mat, nmod_poly

from coalg.alphabet import Word
from coalg.fields import primes
from coalg.linear.representation import Representation, Vector
from coalg.scalars import scalar
from coalg.work import Work, report


@frozen
class Witness:
    """A word on which the series with this index is not zero."""

    index: int
    word: Word


def closure(
    representation: Representation, roots: Sequence[Vector], outputs: bool
) -> Work[list[Vector] | Witness]:
    """Its reduced echelon basis. With `outputs`, stop at the first nonzero output, breadth first."""
    size = len(representation)
    yield 200 + size**2 * len(representation.alphabet) / 50
    matrices = {letter: _integral(representation.rows[letter], size) for letter in representation.alphabet}
    starts = [_integral([root], size) for root in roots]
    final = _integral([dict(enumerate(representation.final)) if outputs else {}], size).transpose()
    for prime in primes(size):
        chosen, visited, witness = yield from _choose(starts, matrices, final, prime)
        yield size * len(chosen) * (1 + len(chosen) / 100)
        if witness:
            # The word is shortest if every vector that was passed over does depend on earlier ones.
            if len(chosen) == len(visited) or _pivots(_stacked(visited, size).transpose())[0] == chosen:
                return witness
            continue
        pivots, basis, scale = _pivots(_stacked([visited[k] for k in chosen], size))
        select = _integral([{j: fmpq(1)} for j in pivots], size).transpose()
        images = (*starts, *(basis * matrix for matrix in matrices.values()))
        if all(image * scale == image * select * basis for image in images):
            return [{j: fmpq(c, scale) for j, c in enumerate(row) if c} for row in basis.tolist()]
    raise AssertionError("there are infinitely many primes")


def _choose(
    starts: Sequence[Any], matrices: dict[str, Any], final: Any, prime: int
) -> Work[tuple[list[int], list[Any], Witness | None]]:
    size = final.nrows()
    queue: deque[tuple[int, Word, Any]] = deque((i, (), start) for i, start in enumerate(starts))
    echelon: dict[int, Any] = {}  # A vector of residues is held as a polynomial, for FLINT's row operations.
    chosen: list[int] = []
    visited: list[Any] = []
    while queue:
        index, word, vector = queue.popleft()
        if word:
            vector = vector * matrices[word[-1]]
        yield 10 + size * (1 + size / 300)
        if (vector * final)[0, 0]:
            return chosen, visited, Witness(index, word)
        if vector.is_zero():
            continue
        visited.append(entries := vector.entries())
        rest = nmod_poly(entries, prime)
        while (top := rest.degree()) in echelon:
            rest -= echelon[top] * rest[top]
        if rest:
            echelon[top] = rest * rest[top] ** -1
            chosen.append(len(visited) - 1)
            queue.extend((index, (*word, letter), vector) for letter in matrices)
            report(f"{len(chosen)} independent vectors among {size} states")
    return chosen, visited, None


def _integral(rows: Sequence[Vector], size: int) -> Any:
    """A multiple of the matrix that has whole entries. It spans the same spaces."""
    scale = lcm(*{int(scalar(c).q) for row in rows for c in row.values()})
    matrix = fmpz_mat(len(rows), size)
    for i, row in enumerate(rows):
        for j, c in row.items():
            matrix[i, j] = (scalar(c) * scale).p
    return matrix


def _stacked(rows: Iterable[list[Any]], size: int) -> Any:
    entries = [c for row in rows for c in row]
    return fmpz_mat(len(entries) // size if size else 0, size, entries)


def _pivots(matrix: Any) -> tuple[list[int], Any, Any]:
    """The pivot columns, and the reduced echelon form as a whole matrix and its denominator."""
    reduced, scale, rank = matrix.rref()
    pivots, column = [], 0
    for row in range(rank):
        while not reduced[row, column]:
            column += 1
        pivots.append(column)
    return pivots, reduced, scale
