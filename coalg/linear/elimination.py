"""What the reduced echelon form of a FLINT matrix shows, over any field."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from coalg.polynomials.primitives import rref


def pivots(echelon: Any, rank: int) -> list[int]:
    """The columns that do not depend on earlier ones."""
    found, column = [], 0
    for row in range(rank):
        while echelon[row, column] == 0:
            column += 1
        found.append(column)
    return found


def dependencies(matrix: Any) -> Iterator[dict[int, Any]]:
    """A basis of the null space. Each vector ends with a 1, in a column that depends on the earlier ones."""
    echelon, rank = rref(matrix)
    independent = pivots(echelon, rank)
    for column in sorted(set(range(matrix.ncols())).difference(independent)):
        weights = ((j, -echelon[row, column]) for row, j in enumerate(independent))
        yield {j: c for j, c in weights if c != 0} | {column: 1}
