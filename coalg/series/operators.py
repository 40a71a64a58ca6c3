"""The lazy meanings of +, * and /, for operands that have no presentation in common."""

from __future__ import annotations

from coalg.errors import Ambiguous
from coalg.scalars import ONE
from coalg.series.core import CHOICES, Series, add, combination, divide, times

__all__ = ["add", "divide", "lazy_sum", "times"]


@add.register(Series, Series)
def lazy_sum(f: Series, g: Series) -> Series:
    return combination(f.alphabet, [(ONE, f), (ONE, g)])


@times.register(Series, Series)
@divide.register(Series, Series)
def _no_shared_product(f: Series, g: Series) -> Series:
    raise Ambiguous(
        f"these series do not share a product, so *, / and ** have no one meaning; name {CHOICES}, "
        "as in shuffle(f, g), shuffle.power(f, 3) or inverse(f, shuffle)"
    )
