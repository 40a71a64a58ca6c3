"""A sum whose terms are a(k)·b(n − k)·c(n) is a convolution."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from attrs import frozen

from bisim.formulas.core import (
    Formula,
    FormulaAtom,
    Index,
    all_atoms,
    atoms,
    free,
    free_in,
    monomial_of,
    substituted,
)
from bisim.formulas.functions import Binomial, Floor, factorial, inverse
from bisim.formulas.ratios import common_denominator
from bisim.formulas.regions import Outside, affine
from bisim.formulas.separation import with_split_powers
from coalg.polynomials import Polynomial
from coalg.ratios import UNIT

_EDGE = 6  # Terms at either end of a range that may be taken apart.


@frozen(eq=False)
class ConvolutionSum:
    """outer·Σ first(k)·second(j), over all natural k and j with step·k + j = total."""

    outer: Formula
    first: Formula
    second: Formula
    step: int
    total: Formula


@frozen(eq=False)
class SumIndices:
    """The index of the claim, the variable of the sum, and the variable that counts from the other end."""

    n: Index
    k: Index
    j: Index

    def split(self, mixed: Formula, inner: Formula, high: Formula) -> tuple[Formula, list[ConvolutionSum]]:
        """The sum of mixed·inner for k from 0 to high, as a few single terms and convolutions.

        `mixed` is a monomial and `inner` does not depend on n. It holds once the range is long enough.
        """
        for step, total in self._ends(mixed, high):
            for head, tail in product(range(_EDGE), range(_EDGE if step == 1 else 1)):
                later, shorter = {self.k: self.k.variable + head}, total - head * step - tail
                if (found := self._in_factorials(substituted(mixed, later), step, shorter)) is None:
                    continue
                edges = [*map(Polynomial.of, range(head)), *(total - i for i in range(tail))]
                single = Polynomial.sum(substituted(mixed * inner, {self.k: k}) for k in edges)
                return single, list(self._separated(found * substituted(inner, later), step, shorter))
        raise Outside("a sum is neither indefinite nor a convolution")

    def _ends(self, mixed: Formula, high: Formula) -> Iterator[tuple[int, Formula]]:
        """Pairs of a step and a total such that the sum is, in effect, over the k with step·k ≤ total."""
        if (exact := _unrounded(high)) is None:
            return
        for atom in (atom for atom in atoms(mixed) if isinstance(atom, Binomial)):
            top, bottom = atom.arguments
            if affine(top) and (slack := affine(top - bottom)):
                step, total = -slack.slope(self.k), substituted(top - bottom, {self.k: 0})
                if step > 0 and _is_natural(top) and _is_natural(exact * step - total):
                    yield step, total  # The binomial is 0 from there on.
        step = common_denominator(exact)
        yield step, exact * step

    def _in_factorials(self, mixed: Formula, step: int, total: Formula) -> Formula | None:
        """With factorials for binomials, if those are defined on the whole range."""
        form = affine(total)
        if not form or form.slope(self.n) <= 0:
            return None
        slope, k, j = form.slope(self.n), self.k.variable, self.j.variable
        along = {self.n: (k * step + j - form.constant) * inverse(Polynomial.of(slope))}
        images: dict[FormulaAtom, Formula] = {}
        for atom in all_atoms(mixed):
            in_both = isinstance(atom, Binomial) and atom.free == {self.n, self.k}
            if in_both and not self._by_j(atom, step, total):
                top, bottom = atom.arguments
                if not all(affine(p) and _is_natural(substituted(p, along)) for p in (bottom, top - bottom)):
                    return None
                images[atom] = factorial(top) * inverse(factorial(bottom) * factorial(top - bottom))
        return substituted(mixed, images)

    def _by_j(self, atom: FormulaAtom, step: int, total: Formula) -> Formula | None:
        """The atom as a formula in j alone, if it is one."""
        k = (total - self.j.variable) * inverse(Polynomial.of(step))
        found = substituted(atom.variable, {self.k: k})
        return found if self.n not in free(found) else None

    def _separated(self, body: Formula, step: int, total: Formula) -> Iterator[ConvolutionSum]:
        def by_j(p: Formula) -> Formula:
            both = (atom for atom in atoms(p) if {self.n, self.k} <= atom.free)
            return p.substitute({a: q for a in both if (q := self._by_j(a, step, total)) is not None})

        # Powers are split only if they are still mixed, as splitting b^(n − k) would divide by b.
        body = by_j(with_split_powers(by_j(body), self.k))
        if any(len(free_in(v)) > 1 for v in body.used()):
            raise Outside("a sum is neither indefinite nor a convolution")
        others = [v for v in body.used() if free_in(v) & {self.n, self.j}]
        for monomial, first in body.collect(others).items():
            outer, second = (monomial_of(f for f in monomial if n in free_in(f[0])) for n in (self.n, self.j))
            yield ConvolutionSum(outer, UNIT * first, second, step, total)


def _unrounded(high: Formula) -> Formula | None:
    """The bound without its floor. A whole number is at most floor(x) exactly when it is at most x."""
    for atom in atoms(high):
        if isinstance(atom, Floor) and affine(high - atom.variable):
            return high - atom.variable + atom.arguments[0]
    return high if affine(high) else None


def _is_natural(p: Formula) -> bool:
    """Whether it is a polynomial in the indices with no negative coefficient."""
    return all(isinstance(v, Index) for v in p.used()) and all(c > 0 for _, c in p.terms())
