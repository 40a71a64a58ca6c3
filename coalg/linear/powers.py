"""Long runs of one letter, by repeated squaring of its matrix."""

from __future__ import annotations

from itertools import groupby

from flint import fmpq_mat

from coalg.alphabet import Word
from coalg.fields import EXACT
from coalg.linear.representation import Representation, Vector
from coalg.scalars import parameters_in, scalar


def after_word(representation: Representation, vector: Vector, word: Word) -> Vector:
    for letter, run in groupby(word):
        vector = after_run(representation, vector, letter, sum(1 for _ in run))
    return vector


def after_run(representation: Representation, vector: Vector, letter: str, length: int) -> Vector:
    size = len(representation)
    squaring = 50 + size**2 * length.bit_length() // 2
    if length < squaring or representation.parameters or parameters_in(vector.values()):
        for _ in range(length):
            if not (vector := representation.derive(vector, letter)):
                break
        return vector
    row = fmpq_mat(1, size, [scalar(vector.get(j, 0)) for j in range(size)])
    matrix = fmpq_mat(
        size, size, [scalar(r.get(j, 0)) for r in representation.rows[letter] for j in range(size)]
    )
    while length:
        if length & 1:
            row *= matrix
        if length := length >> 1:
            EXACT.admit(2 * EXACT.bits(matrix.entries()))
            matrix *= matrix
    return {j: c for j, c in enumerate(row.entries()) if c}
