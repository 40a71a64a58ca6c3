"""Each product is closed on one side: that of recurrences, or that of a generating function."""

from __future__ import annotations

from typing import Protocol

from bisim.theories.holonomic.shapes import Shape
from coalg.runtime.work import Work
from coalg.series import Series
from products.holonomic import Recurrence

TERMWISE = "hadamard"  # The other sides are "cauchy" and "shuffle", for ordinary and exponential functions.


class Source(Protocol):
    """Where a reader turns for a part that belongs to another side."""

    def shape(self, f: Series) -> Shape: ...

    def recurrences(self, f: Series) -> Work[list[Recurrence]]:
        """Those that are known, the one of least order last."""

    def guessed(self, f: Series) -> Work[list[Recurrence]]:
        """The same for an automaton or a function that closure does not reach."""


def home(f: Series, source: Source) -> str:
    """The side of the products that the stream is a linear expression in, if they share one."""
    sides: set[object] = set()
    stack, seen = [f], {f}
    while stack:
        shape = source.shape(stack.pop())
        match shape.operator, shape.details:
            case (("sum" | "delay"), _) | ("subsequence", (1, _)):
                stack += [g for g in shape.operands if g not in seen]
                seen.update(shape.operands)
            case (("rational" | "recurrence"), _):
                pass
            case (("cauchy" | "shuffle"), _):
                sides.add(shape.operator)
            case ("automaton", (_, product)) | ("quotient", (product,)):
                sides.add(product)
            case _:
                sides.add(TERMWISE)
    return str(sides.pop()) if len(sides) == 1 else TERMWISE
