"""Van der Hoeven's relaxed multiplication of power series.

The coefficient n of a product is ready as soon as the coefficients n of the factors are, so a
factor may depend on the product. Blocks of 2^k coefficients go to FLINT's fast multiplication.
"""

from __future__ import annotations

from typing import Any

from coalg.fields import Field


class Factor:
    """A power series that is growing. With n + 2 divisible by 2^k, it holds two blocks of that
    length: the first, from the index 2^k − 1, and the last, up to the index n."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self.count = self.levels = 0
        self.first: list[Any] = []
        self.last: list[Any] = []

    def append(self, coefficient: Any) -> None:
        self.count += 1
        position, block, k = self.count + 1, self.field.series([coefficient]), 0
        while True:
            if k == len(self.first):
                self.first.append(block)
                self.last.append(block)
            earlier, self.last[k] = self.last[k], block
            if position % (2 << k) or position < 4 << k:
                break
            block = earlier + block.left_shift(1 << k)
            k += 1
        self.levels = k + 1


class RelaxedProduct:
    def __init__(self, left: Factor, right: Factor) -> None:
        self.left, self.right = left, right
        self.zero = left.field.series([])
        self.pending: list[Any] = []  # For each block length, what it has contributed to later coefficients.

    def next(self) -> Any:
        """The next coefficient, once both factors have been given theirs."""
        f, g, carry = self.left, self.right, self.zero
        for k in reversed(range(f.levels)):
            block = f.first[k] * g.last[k]
            if k == len(self.pending):
                self.pending.append(self.zero)
            else:
                block += block if f is g else f.last[k] * g.first[k]
            block += self.pending[k] + carry
            self.pending[k], carry = block.right_shift(1 << k), block.truncate(1 << k)
        return carry[0]
