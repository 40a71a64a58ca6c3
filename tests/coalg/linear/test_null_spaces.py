"""The dependencies among the columns of a matrix, over the rationals and modulo a prime."""

import random

import pytest
from flint import fmpq_mat, nmod_mat

from coalg.linear.elimination import dependencies


@pytest.mark.parametrize("seed", range(20))
def test_the_dependencies_are_a_basis_of_the_null_space(seed):
    chance = random.Random(seed)
    height, width = chance.randint(1, 6), chance.randint(1, 8)
    rows = [[chance.choice([0, 0, 1, 2, -3]) for _ in range(width)] for _ in range(height)]
    matrix = nmod_mat(rows, 5) if seed % 2 else fmpq_mat(rows)
    vectors = list(dependencies(matrix))
    assert len({max(vector) for vector in vectors}) == len(vectors) == width - matrix.rank()
    for vector in vectors:
        assert vector[max(vector)] == 1
        assert all(sum(matrix[i, j] * c for j, c in vector.items()) == 0 for i in range(height))
