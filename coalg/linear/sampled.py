"""A fast path to the Krylov closure of a large sparse automaton.

The vectors that words reach have long entries, but the reduced basis of their span seldom has. So random
vectors of the closure are taken modulo primes, and only their reduced basis is lifted. If its span
is closed, exactly, then it is the closure: a rank modulo a prime is never too large.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import count, islice
from math import lcm
from typing import TypeAlias

from flint import fmpq, fmpz_mat, nmod, nmod_mat, nmod_poly

from coalg.fields import chinese, fraction_of, primes
from coalg.linear.representation import Representation, Vector, combined
from coalg.polynomials import as_number
from coalg.polynomials.primitives import rref
from coalg.runtime.work import Work, report

_SPARE = 8  # So many dependent vectors suggest that the span is complete.
_PRIMES, _BITS = 4, 28  # Short residues multiply faster.
_STARTS, _DEPTH = 4, 60

_Matrices: TypeAlias = Sequence[Sequence[Sequence[tuple[int, int]]]]  # For each letter, sparse rows.


def sampled_closure(
    representation: Representation, roots: Sequence[Vector], outputs: bool
) -> Work[list[Vector] | None]:
    """The reduced echelon basis, if it is found. With `outputs`, a nonzero output gives None too."""
    size = len(representation)
    counts = [size // 8 + _SPARE, size // 2 + _SPARE, size + _SPARE]
    residues, modulus = dict[tuple[int, int], int](), 1
    for prime in islice(primes(size, _BITS), _PRIMES):
        try:
            found = yield from _echelon(representation, roots, outputs, prime, counts)
        except ZeroDivisionError:
            continue
        if found is None:
            return None
        rank, entries = found
        counts = [rank + _SPARE]
        yield 2 * len(entries)
        residues, modulus = chinese(residues, modulus, entries, prime), modulus * prime
        try:
            fractions = {c: fraction_of(c, modulus) for c in set(residues.values())}
        except ArithmeticError:
            continue
        basis: list[Vector] = [{} for _ in range(1 + max((i for i, _ in residues), default=-1))]
        for (i, j), c in sorted(residues.items()):
            basis[i][j] = fractions[c]
        if len(basis) == rank and (yield from _is_closed(representation, roots, basis)):
            return None if outputs and any(map(representation.output, basis)) else basis
        if modulus > prime and max((c.height_bits() for c in fractions.values()), default=0) < _BITS // 3:
            return None  # The lift is right, and the samples have missed a direction.
    return None


def _echelon(
    representation: Representation, roots: Sequence[Vector], outputs: bool, prime: int, counts: Sequence[int]
) -> Work[tuple[int, dict[tuple[int, int], int]] | None]:
    """The rank and the nonzero entries of the reduced form of the first count of samples that is enough."""
    size, zero = len(representation), nmod(0, prime)
    final = [(j, nmod(as_number(c), prime)) for j, c in enumerate(representation.final) if c and outputs]
    cost = size + sum(len(row) for rows in representation.rows.values() for row in rows)
    yield 2 * cost
    matrices = [
        [[(j, int(nmod(as_number(c), prime))) for j, c in row.items()] for row in rows]
        for rows in representation.rows.values()
    ]
    starts = []
    for seed in range(_STARTS):
        starts.append((yield from _wandered(matrices, roots, prime, seed)))
        if sum((c * starts[-1][j] for j, c in final), zero):
            return None
    blocks = _blocks(matrices, starts, prime)
    samples, drawn = [nmod_poly([], prime)] * size, 0
    for wanted in counts:
        while drawn < wanted:
            width, block = next(blocks)
            if width:
                samples = [old + new.left_shift(drawn) for old, new in zip(samples, block, strict=True)]
            drawn += width
            yield cost * (0.7 + width / 200)
        yield size * wanted * (0.4 + wanted / 4000)
        # The latest samples are the most general ones.
        columns = (p.right_shift(drawn - wanted).coeffs() for p in samples)
        flat: list[nmod] = []
        for column in columns:
            flat += column + [zero] * (wanted - len(column))
        reduced, rank = rref(nmod_mat(size, wanted, flat, prime).transpose())
        report(f"{rank:,} independent vectors among {size:,} states")
        if rank + _SPARE <= wanted:
            entries = enumerate(reduced.entries())
            return rank, {divmod(k, size): int(c) for k, c in entries if c}
    return None


def _blocks(
    matrices: _Matrices, starts: Sequence[list[int]], prime: int
) -> Iterator[tuple[int, list[nmod_poly]]]:
    """Vectors of the closure, so many at a time: for each state, a polynomial holds its entries in them.

    A block has the derivatives of the one before, mixed at random once they are too many. It also has
    that block itself mixed in, so that any vector stands for all those on shorter words.
    """
    size, chance, zero = len(matrices[0]), random.Random(prime), nmod_poly([], prime)
    width, most = _STARTS, size // 8 + _SPARE
    block = [nmod_poly(list(column), prime) for column in zip(*starts, strict=True)]
    for depth in count():
        # There must be more words than states before the vectors are general.
        yield width if _STARTS << min(depth, 30) > size // 2 else 0, block
        wider = width
        following = block
        for matrix in matrices:
            image = [zero] * size
            for p, row in zip(block, matrix, strict=True):
                for j, c in row if p else ():
                    image[j] += p * c
            shift, factor = wider if wider < most else chance.randrange(most), chance.randrange(prime)
            following = [p + (q * factor).left_shift(shift) for p, q in zip(following, image, strict=True)]
            wider += width
        twist = chance.randrange(prime)
        block, width = [p.truncate(most) + p.right_shift(most) * twist for p in following], min(wider, most)


def _wandered(matrices: _Matrices, roots: Sequence[Vector], prime: int, seed: int) -> Work[list[int]]:
    """A random combination of the roots' derivatives, by words long enough to reach every state."""
    size, chance = len(matrices[0]), random.Random(f"{prime} {seed}")
    mixed = combined((fmpq(chance.randrange(prime)), root) for root in roots)
    vector = [int(nmod(as_number(mixed.get(j, 0)), prime)) for j in range(size)]
    for _ in range(_DEPTH):
        yield sum(len(row) + 1 for matrix in matrices for row in matrix) / 8
        unreached, following = vector.count(0), vector.copy()
        for matrix in matrices:
            factor = chance.randrange(prime)
            for value, row in zip(vector, matrix, strict=True):
                if value := value * factor % prime:
                    for j, c in row:
                        following[j] += value * c
        vector = [value % prime for value in following]
        if vector.count(0) == unreached:
            break
    return vector


def _is_closed(representation: Representation, roots: Sequence[Vector], basis: list[Vector]) -> Work[bool]:
    """Whether each root and each derivative is the combination that its entries at the pivots give."""
    size, entries = len(representation), sum(map(len, basis))
    if not all(basis):
        return False
    rows = {min(v): v for v in basis}
    yield entries * (1 + sum(len(row) for rows in representation.rows.values() for row in rows) / size)
    images = [*roots, *(representation.derive(v, a) for v in basis for a in representation.alphabet)]
    sparse = sum(len(rows[j]) for v in images for j in v if j in rows)
    dense = len(images) * size * (0.5 + len(basis) / 500)
    yield min(sparse, dense)
    if sparse < dense:
        return all(combined((c, rows[j]) for j, c in v.items() if j in rows) == v for v in images)
    (whole, scale), (targets, _) = integral(basis, size), integral(images, size)
    spelled = fmpz_mat(len(images), len(basis), [targets[i, j] for i in range(len(images)) for j in rows])
    return bool(spelled * whole == targets * scale)


def integral(rows: Sequence[Vector], size: int) -> tuple[fmpz_mat, int]:
    """A multiple of the matrix that has whole entries, and which multiple it is."""
    scale = lcm(*{int(as_number(c).q) for row in rows for c in row.values()})
    matrix = fmpz_mat(len(rows), size)
    for i, row in enumerate(rows):
        for j, c in row.items():
            matrix[i, j] = (as_number(c) * scale).p
    return matrix, scale
