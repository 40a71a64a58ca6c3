"""The Krylov closure: the least space that holds some vectors and is closed under every letter.

Vectors are exact. Only the choice of independent ones is made modulo a prime, and exact linear
algebra then confirms it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from attrs import frozen
from flint import fmpq, fmpq_mat, fmpz, fmpz_mat, nmod_mat

from coalg.alphabet import Word
from coalg.fields import primes
from coalg.linear.elimination import pivots
from coalg.linear.representation import Representation, Vector
from coalg.linear.sampled import integral, sampled_closure
from coalg.polynomials.primitives import rref
from coalg.runtime.costs import SAMPLED_STATES
from coalg.runtime.work import Work, report


@frozen
class Witness:
    """A word on which the series with this index is not zero."""

    index: int
    word: Word


def closure(
    representation: Representation, roots: Sequence[Vector], outputs: bool
) -> Work[list[Vector] | Witness]:
    """The reduced echelon basis of the closure of the roots.

    With `outputs`, it stops at the first nonzero output, breadth first. The automaton has no parameters.
    """
    size = len(representation)
    if size >= SAMPLED_STATES and len(representation.alphabet) > 1 and any(roots):
        sampled = yield from sampled_closure(representation, roots, outputs)
        if sampled is not None:
            return sampled
    yield 200 + size**2 * len(representation.alphabet) / 50
    # Multiples of the matrices span the same spaces, so their denominators are dropped.
    matrices = {letter: integral(representation.rows[letter], size)[0] for letter in representation.alphabet}
    starts = integral(roots, size)[0]
    final = integral([dict(enumerate(representation.final)) if outputs else {}], size)[0].transpose()
    for prime in primes(size, bits=28):  # Short residues multiply faster.
        chosen, visited, witness = yield from _choose(starts, matrices, final, prime)
        yield size * len(chosen) * (1 + len(chosen) / 100)
        if witness:
            # The word is shortest if every vector that was passed over does depend on earlier ones.
            if len(chosen) == len(visited) or _independent(visited, size) == chosen:
                return witness
            continue
        reduced, determinant, rank = rref(_stacked([visited[k] for k in chosen], size))
        basis, scale = (fmpq_mat(reduced) / determinant).numer_denom()
        select = _selection(pivots(basis, rank), size).transpose()
        images = (starts, *(basis * matrix for matrix in matrices.values()))
        if all(image * scale == image * select * basis for image in images):
            return [{j: fmpq(c, scale) for j, c in enumerate(row) if c} for row in basis.tolist()]
    raise AssertionError("there are infinitely many primes")


def _choose(
    starts: fmpz_mat, matrices: dict[str, fmpz_mat], final: fmpz_mat, prime: int
) -> Work[tuple[list[int], list[list[fmpz]], Witness | None]]:
    """Level by level: the indices of the independent vectors, all the nonzero ones, and any witness."""
    size = final.nrows()
    # Its row j is the basis vector with the pivot j, so that v − v·basis is the remainder of v.
    basis = nmod_mat(size, size, prime)
    chosen: list[int] = []
    visited: list[list[fmpz]] = []
    level: list[tuple[Witness, list[fmpz]]] = [(Witness(i, ()), row) for i, row in enumerate(starts.tolist())]
    while level := [(path, row) for path, row in level if any(row)]:
        yield size * (len(level) * (2 + size / 200) + size / 200)
        vectors = _stacked((row for _, row in level), size)
        stop = next((k for k, c in enumerate((vectors * final).entries()) if c), len(level))
        residues = nmod_mat(vectors, prime)
        remainders = residues - residues * basis
        fresh = [k for k in pivots(*rref(remainders.transpose())) if k < stop]
        chosen += [len(visited) + k for k in fresh]
        visited += [row for _, row in level[:stop]]
        if stop < len(level):
            return chosen, visited, level[stop][0]
        new, rank = rref(remainders)
        places = nmod_mat(_selection(pivots(new, rank), size, len(level)), prime).transpose()
        basis += (places - basis * places) * new
        parents = _stacked((level[k][1] for k in fresh), size)
        children = {letter: (parents * matrix).tolist() for letter, matrix in matrices.items()}
        level = [
            (Witness(level[k][0].index, (*level[k][0].word, letter)), rows[i])
            for i, k in enumerate(fresh)
            for letter, rows in children.items()
        ]
        report(f"{len(chosen)} independent vectors among {size} states")
    return chosen, visited, None


def _independent(rows: Sequence[list[fmpz]], size: int) -> list[int]:
    """The rows that do not depend on earlier ones, in exact arithmetic."""
    echelon, _, rank = rref(_stacked(rows, size).transpose())
    return pivots(echelon, rank)


def _selection(columns: Sequence[int], size: int, rows: int = 0) -> fmpz_mat:
    """The matrix whose row k has a 1 in columns[k]."""
    matrix = fmpz_mat(max(rows, len(columns)), size)
    for k, column in enumerate(columns):
        matrix[k, column] = 1
    return matrix


def _stacked(rows: Iterable[list[fmpz]], size: int) -> fmpz_mat:
    entries = [c for row in rows for c in row]
    return fmpz_mat(len(entries) // size if size else 0, size, entries)
