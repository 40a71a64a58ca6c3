"""Sums and products over a range of whole numbers. An empty sum is 0, and an empty product is 1."""

from __future__ import annotations

from itertools import count
from operator import add, mul
from typing import ClassVar

from flint import fmpq

from bisim.formulas.core import (
    Formula,
    FormulaAtom,
    Index,
    Point,
    all_atoms,
    call,
    free,
    parameters,
    substituted,
    value,
    written,
)
from bisim.formulas.ratios import plainest
from coalg.display import Notation
from coalg.ratios import Quotient, Ratio
from coalg.runtime.work import announce

_KEPT = 4096  # So many partial results are remembered, and after those only the last.


class Fold(FormulaAtom):
    """The arguments are the body and the two bounds, and the detail is the bound variable."""

    keyword: ClassVar[str]
    empty: ClassVar[fmpq]
    joined: ClassVar[staticmethod[[Quotient, Quotient], Quotient]]
    detail: Index

    def __init__(self, arguments: tuple[Formula, ...], detail: Index) -> None:
        super().__init__(arguments, detail)
        self.body, self.low, self.high = self.arguments
        self.free -= {detail}
        self.outer = tuple(free(self.body) - {detail})  # The other indices of the body.
        self._run: tuple[object, list[Quotient], int, Quotient] = (None, [], 0, self.empty)

    @classmethod
    def over(cls, body: Formula, k: Index, low: Formula, high: Formula) -> Formula:
        """The variable is numbered above those inside, so that its name makes no difference."""
        inside = (a for p in (body, low, high) for a in all_atoms(p) if isinstance(a, Fold))
        bound = Index(1 + max((a.height for a in inside), default=0), k.name)
        return cls((substituted(body, {k: bound.variable}), low, high), bound).variable

    @property
    def height(self) -> int:
        assert isinstance(self.detail.key, int)
        return self.detail.key

    def opened(self) -> tuple[Index, Formula]:
        """The body, in a variable that nothing else has."""
        k = Index.fresh(self.detail.name)
        return k, self.at(k.variable)

    def at(self, k: Formula) -> Formula:
        return substituted(self.body, {self.detail: k})

    def value(self, point: Point) -> Quotient:
        """It continues the last evaluation, if that had the same first term and the same outer indices."""
        low, high = self.whole(1, point), self.whole(2, point)
        key, size = (low, [point[n] for n in self.outer]), max(0, high - low + 1)
        known, kept, done, total = self._run
        if known != key:
            kept, done, total = [self.empty], 0, self.empty
        if size < len(kept):
            return kept[size]
        if size < done:
            done, total = len(kept) - 1, kept[-1]
        for k in range(done, size):
            announce(cost_of(total) + 4 * len(self.body.variables))
            total = plainest(self.joined(total, value(self.body, {**point, self.detail: low + k})))
            if len(kept) == k + 1 <= _KEPT:
                kept.append(total)
            self._run = key, kept, k + 1, total
        return total

    def written(self, notation: Notation) -> str:
        """A let can put a sum over k inside another. The inner variable then gets a name of its own."""
        k, body = self.detail, self.body
        taken = set(map(str, (*self.outer, *parameters(body))))
        if k.name in taken:
            k = Index.fresh(next(name for i in count(1) if (name := f"{k.name}{i}") not in taken))
            body = self.at(k.variable)
        low, high = written(self.low, notation), written(self.high, notation)
        return call(notation, self.keyword, written(body, notation), notation.name(k), low, high)


class RangeSum(Fold):
    label, keyword, empty = "sum", "sum", fmpq(0)
    joined = staticmethod(add)


class RangeProduct(Fold):
    label, keyword, empty = "product", "prod", fmpq(1)
    joined = staticmethod(mul)


def cost_of(x: Quotient) -> float:
    """The work of a few operations with such a value."""
    if isinstance(x, fmpq):
        return 15 + (x.height_bits() / 600) ** 1.4
    return 100 + 2 * len((x.top if isinstance(x, Ratio) else x).poly)
