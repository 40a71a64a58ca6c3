"""Induction on one index, with the ideal of the numerators as its hypothesis (Kauers's zero test).

Let G1 be the numerator of the formula, and each next G what is left of the one before it, one index later,
modulo those so far. Then G1, ..., Gr vanish at n exactly when the formula does at n, ..., n + r − 1. Once
nothing is left, they vanish at n + 1 if they do at n. The first r values are claims in fewer indices.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from math import prod

from bisim.formulas.core import Formula, FormulaAtom, Index, Point, atoms, free, substituted, value, written
from bisim.formulas.folds import RangeSum
from bisim.formulas.functions import Exponentiation, Factorial
from bisim.formulas.ratios import numerator
from bisim.formulas.regions import Cases, Outside, Region
from bisim.formulas.shifts import ShiftRewriter
from bisim.proofs.induction import Immediate, Induction, Reasoning, Split
from coalg.ideals.groebner import CompletedIdeal
from coalg.polynomials import Polynomial
from coalg.ratios import UNIT
from coalg.runtime.work import Work, metered, report
from coalg.scalars import factored

MOST_CASES = 8  # Splittings of the indices, one within the other.
_OPEN_STEPS = 3  # Where the shifts of a formula are not finitely many, it may still close at once.


class Fails(Exception):
    """The formula is not 0 at some point."""


def prove(p: Formula, lows: Mapping[Index, int], depth: int = 0) -> Work[Reasoning]:
    """A proof that p is 0 wherever each index is at least its low."""
    lows = {n: low for n, low in lows.items() if n in free(p)}
    if not p:
        return Immediate.ALIKE
    if not lows:
        return (yield from _computed(p, {}))
    obstacles = []
    for n in lows:
        try:
            return (yield from _by_induction_on(n, p, lows, depth))
        except Outside as obstacle:
            obstacles.append(obstacle)
    raise obstacles[0]


def _by_induction_on(n: Index, p: Formula, lows: Mapping[Index, int], depth: int) -> Work[Reasoning]:
    region = Region(lows, n)
    try:
        generators = yield from _closure(p, region, n)
    except Cases as split:
        if depth == MOST_CASES:
            raise Outside("the indices fall into too many cases") from None
        cases = [(case, region.lows) for case in split.cases]
        cases += [({n: UNIT * k}, dict(lows)) for k in range(lows[n], region.lows[n])]
        proofs = []
        for case, own in cases:
            label = ", ".join(f"{m} -> {written(q)}" for m, q in case.items())
            proofs.append((label, (yield from prove(substituted(p, case), own, depth + 1))))
        return Split(tuple(proofs))
    start = []
    for k in range(lows[n], region.lows[n] + len(generators)):
        base_case = prove(substituted(p, {n: k}), lows, depth) if len(lows) > 1 else _computed(p, {n: k})
        start.append((k, (yield from base_case)))
    return Induction(n.name, region.lows[n], tuple(map(written, generators)), tuple(start))


def _computed(p: Formula, point: Point) -> Work[Reasoning]:
    if (yield from metered(partial(value, p, point))):
        raise Fails
    return Immediate.COMPUTED


def _closure(p: Formula, region: Region, n: Index) -> Work[list[Formula]]:
    shifts = ShiftRewriter(region, [n])
    q = numerator((yield from metered(partial(shifts.settled, p))))
    generators: list[Formula] = []
    ideal = _Ideal()
    while q:
        q = yield from metered(partial(_essential, q, region))
        if not (q := (yield from ideal.remainder(q))):
            break
        if shifts.obstacles and len(generators) == _OPEN_STEPS:
            raise Outside(_reason(next(iter(shifts.obstacles))))
        generators.append(q := (yield from metered(partial(_essential, q, region))))
        report(f"an induction with {len(generators)} hypotheses")
        if not q.used():
            break
        yield from ideal.add(q)
        q = numerator((yield from metered(partial(shifts.next, q, n))))
    return generators


def _reason(atom: FormulaAtom) -> str:
    if isinstance(atom, RangeSum):
        return f"{written(atom.variable)} is neither an indefinite sum nor a convolution of holonomic terms"
    return f"no recurrence is known for {written(atom.variable)}"


def _essential(p: Formula, region: Region) -> Formula:
    """With the same zeros on the region: each factor once, and none that cannot vanish."""
    return prod((q for q, _ in factored(p)[1] if not _never_zero(q, region)), start=UNIT)


def _never_zero(p: Formula, region: Region) -> bool:
    match p.used():
        case [Factorial()] if len(p.poly) == 1:
            return True
        case [Exponentiation() as power] if len(p.poly) == 1:
            return bool(power.arguments[0]) and not atoms(power.arguments[0]) and not free(power.arguments[0])
    return region.never_zero(p)


class _Ideal:
    """An ideal of formulas. Its Gröbner basis is made anew whenever a new variable turns up."""

    def __init__(self) -> None:
        self.variables: tuple[object, ...] = ()
        self.generators: list[Formula] = []
        self.ideal = CompletedIdeal()

    def _widen(self, p: Formula) -> Work[None]:
        fresh = [v for v in p.used() if v not in self.variables]
        if not fresh:
            return
        signs = (v for v in fresh if isinstance(v, Exponentiation) and v.arguments[0] == -1)
        self.generators += [v.variable**2 - 1 for v in signs]
        self.variables = tuple(
            sorted((*self.variables, *fresh), key=lambda v: not isinstance(v, FormulaAtom))
        )
        self.ideal = CompletedIdeal()
        for q in self.generators:
            yield from self.ideal.include(q.over(self.variables))

    def remainder(self, p: Formula) -> Work[Formula]:
        yield from self._widen(p)
        return Polynomial(self.variables, (yield from self.ideal.reduce(p.over(self.variables)))[0]).trimmed()

    def add(self, p: Formula) -> Work[None]:
        self.generators.append(p)
        yield from self.ideal.include(p.over(self.variables))
