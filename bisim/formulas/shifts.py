"""Formulas as rational functions of a few atoms, the variables, among which a shift of the index stays.

Atoms that differ by constants in their arguments form a family. The first that is met is a variable, and
later ones are rewritten by their recurrence. An earlier one is just another variable: that loses a relation,
which can lengthen a proof but not falsify it. Each rewriting is valid on the whole region.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from math import prod

from flint import fmpq

from bisim.formulas.core import Atom, Formula, Index, all_atoms, atoms, free, substituted, value, written
from bisim.formulas.exponents import primes_of, whole_summands
from bisim.formulas.folds import Fold, RangeSum
from bisim.formulas.functions import (
    Binomial,
    Exponentiation,
    Factorial,
    Floor,
    Inverse,
    factorial,
    falling,
    power,
)
from bisim.formulas.ratios import composed, divided, parts, plainest, raised
from bisim.formulas.regions import Outside, Region, affine, least, slope, split
from bisim.formulas.separation import separated
from bisim.formulas.terms import Entry, Given, Source
from coalg.polynomials import Polynomial
from coalg.ratios import UNIT, Quotient, Ratio
from coalg.runtime.costs import REWRITING
from coalg.runtime.work import announce
from products import State
from products.automata.generator import Generator, generators_in

MAX_STEPS = 2000  # Of a recurrence, or terms of a sum, that are written out.
MAX_VARIABLES = 2000
FAR_APART = 100  # Atoms further apart than this are unrelated, unless a shift leads from one to the other.


class ShiftRewriter:
    def __init__(self, region: Region, moving: Iterable[Index]) -> None:
        self.region, self.moving = region, frozenset(moving)
        self.obstacles: dict[Atom, None] = {}  # Variables that no recurrence relates to their shifts.
        self._normal: dict[Atom, Quotient] = {}
        self._bases: dict[Hashable, list[tuple[int, ...]]] = {}
        self._earlier = False
        self._generators: dict[Generator, Source] = {}

    def normal(self, p: Formula) -> Quotient:
        """A rational function of the variables that equals p on the region, wherever p has a value."""
        return composed(p, {atom: self.atom(atom) for atom in sorted(atoms(p), key=_offsets)})

    def next(self, x: Quotient, n: Index) -> Quotient:
        """A rational function of the variables, one step later."""
        top, bottom = (self._next(p, n) for p in parts(x))
        if not bottom:
            raise Outside("a denominator is 0 from some index on")
        return divided(top, bottom)

    def _next(self, p: Formula, n: Index) -> Quotient:
        later: dict[Hashable, Quotient] = {
            v: self.normal(substituted(v.variable, {n: n.variable + 1})) for v in atoms(p)
        }
        return composed(p, {**later, n: n.variable + 1})

    def variables(self, x: Quotient) -> list[Atom]:
        """The variables that all shifts of x are made of. The list ends early if they are infinitely many."""
        found = list(dict.fromkeys(a for p in parts(x) for a in atoms(p)))
        seen = set(found)
        for atom in found:
            if len(found) > MAX_VARIABLES:
                self.obstacles[atom] = None
            if self.obstacles:
                break
            for n in self.moving:
                fresh = {
                    a: None for p in parts(self.next(atom.variable, n)) for a in atoms(p) if a not in seen
                }
                seen.update(fresh)
                found += fresh
        return found

    def settled(self, p: Formula) -> Quotient:
        """The normal form, with each family started from its earliest member."""
        for _ in range(2):
            self._earlier = False
            self.variables(x := self.normal(p))
            if not self._earlier:
                return x
            self._normal, self.obstacles = {}, {}
            self._bases = {family: [min(bases)] for family, bases in self._bases.items()}
        self.variables(x := self.normal(p))
        return x

    def over(self, x: Quotient, divisor: Formula) -> Quotient:
        """A division that the claim does not make, so the divisor has to be shown not to vanish."""
        if not self.region.never_zero(divisor):
            raise Outside(f"{written(divisor)} may be 0")
        return divided(x, divisor)

    def fixed_power(self, base: Quotient, exponent: Formula, times: int) -> Quotient:
        """base^(times·exponent), for an exponent that is whole, in powers of the factors of the base."""
        factors = primes_of(base) if isinstance(base, fmpq) and not atoms(exponent) else [(base, 1)]
        result: Quotient = fmpq(1)
        for factor, e in factors:
            e = e * times % 2 if factor == -1 and not atoms(exponent) else e * times
            for p, sign in zip(parts(factor), (1, -1), strict=True):
                result = (
                    result * raised(Exponentiation((p, exponent)).variable, e * sign) if p != 1 else result
                )
        return plainest(result)

    # The rewriting of one atom.

    def atom(self, atom: Atom) -> Quotient:
        if atom not in self._normal:
            announce(REWRITING)
            found = self._rewritten(atom)
            if found is None and atom.free & self.moving:
                self.obstacles[atom] = None
            self._normal[atom] = atom.variable if found is None else plainest(found)
        return self._normal[atom]

    def _rewritten(self, atom: Atom) -> Quotient | None:
        """None if nothing relates the atom to its shifts."""
        inside = list(all_atoms(atom.variable))
        if not atom.free and not any(map(_is_gamma, inside)):
            return value(atom.variable, {})
        for rounded in inside:
            if isinstance(rounded, Floor) and rounded.free <= self.region.lows.keys():
                self._split_at(rounded.arguments[0])
        match atom:
            case Inverse():
                if not (divisor := self.normal(atom.arguments[0])):
                    raise Outside(f"{written(atom.arguments[0])} is 0 from some index on")
                return divided(fmpq(1), divisor)
            case Entry():
                return self._term(atom)
            case Factorial():
                return self._factorial(atom.arguments[0])
            case Binomial():
                return self._binomial(*atom.arguments)
            case Exponentiation():
                return self._power(*atom.arguments)
            case Fold():
                return self._fold(atom)
        return None

    def _split_at(self, rounded: Formula) -> None:
        """Ask for cases, by the residues of the indices, in each of which this floor is linear."""
        divisor = prod({int(c.q) for _, c in rounded.terms()})
        if affine(rounded * divisor):
            self.region.quotient(rounded * divisor, divisor)

    def _ahead(self, family: Hashable, offsets: tuple[int, ...], reach: int = 0) -> tuple[int, ...]:
        """How far the offsets are beyond those of the family's variable."""
        bases = self._bases.setdefault(family, [])
        for base in bases:
            ahead = tuple(a - b for a, b in zip(offsets, base, strict=True))
            if max(map(abs, ahead)) <= min(FAR_APART + reach, MAX_STEPS):
                if min(ahead) < 0:
                    self._earlier = True
                    bases.append(tuple(map(min, offsets, base)))
                return ahead
        bases.append(offsets)
        return (0,) * len(offsets)

    def _term(self, atom: Entry) -> Quotient | None:
        forms = [form for p in atom.arguments if (form := affine(p))]
        if len(forms) < len(atom.arguments):
            return None
        source, argument = atom.detail, atom.arguments[0]
        family = (source, *(p - k for p, (_, k) in zip(atom.arguments, forms, strict=True)))
        offsets = tuple(k for _, k in forms)
        reach = max((abs(c) for slopes, _ in forms for c in slopes.values()), default=0)
        if not source.relation and (state := source.state):
            return self._by_generators(state, atom.arguments, offsets, reach)
        if (relation := source.relation) is None:
            return None
        (ahead,) = self._ahead(family, offsets, reach + relation.order)
        if relation.order and ahead < relation.order:
            return atom.variable
        if not self.region.holds(argument - relation.start):
            return None
        if ahead > relation.order > 0 and Entry((argument - 1,), source) not in self._normal:
            for back in range(ahead - relation.order, 0, -1):  # In this order, nothing recurses far.
                self.normal(source(argument - back))
        return self.normal(substituted(relation.value, {relation.index: argument}))

    def _by_generators(
        self, f: State, arguments: tuple[Formula, ...], offsets: tuple[int, ...], reach: int
    ) -> Quotient:
        """A term of a state is a polynomial in the generators at the family's least arguments."""
        slopes = tuple(p - k for p, k in zip(arguments, offsets, strict=True))
        ahead = self._ahead(slopes, offsets, reach)
        base = [p - max(0, k) for p, k in zip(arguments, ahead, strict=True)]
        if not all(map(self.region.holds, base)):
            base, ahead = list(arguments), (0,) * len(arguments)
        for letter, k in zip(f.alphabet, ahead, strict=True):
            for _ in range(k):
                f = f.sibling(f.derivative(letter).polynomial)  # type: ignore[attr-defined]

        def image(g: Generator) -> Formula:
            steps = [(g.derivatives[a] - g.variable).simplest() for a in f.alphabet]
            if all(isinstance(c, fmpq) for c in steps):  # It grows by constant steps, so it is a linear form.
                return Polynomial.sum([g.output, *(p * c for p, c in zip(base, steps, strict=True))])
            return self._generators.setdefault(g, Given(f.sibling(g.variable), g.name))(*base)

        return f.polynomial.substitute({g: image(g) for g in generators_in(f.polynomial)})

    def _factorial(self, p: Formula) -> Quotient | None:
        if not (found := split(p)) or not (found[1] or self.region.holds(p)):
            return None
        slopes, offset = found[0]
        (ahead,) = self._ahead((Factorial, p - offset), (offset,), max(map(abs, slopes.values()), default=0))
        if not found[1] and not self.region.holds(p - ahead):
            return factorial(p)
        base = factorial(p - ahead)
        return (
            base * falling(p, ahead) if ahead >= 0 else self.over(base, parts(falling(p - ahead, -ahead))[0])
        )

    def _binomial(self, top: Formula, bottom: Formula) -> Quotient | None:
        """It is a quotient of factorials where those are of natural numbers, or of numbers not whole."""
        if not affine(bottom) or not (found := split(top)):
            return None
        if not self.region.sign(bottom):
            return fmpq(0)
        if not found[1] and not self.region.sign(top):
            return self.normal(power(-UNIT, bottom) * Binomial((bottom - top - 1, bottom)).variable)
        if not found[1] and not self.region.sign(top - bottom):
            return fmpq(0)
        a, b, c = (self.normal(factorial(p)) for p in (top, bottom, top - bottom))
        return divided(a, b * c)

    def _power(self, base: Formula, exponent: Formula) -> Quotient | None:
        if free(base):
            return None
        if not (fixed := self.normal(base)):
            return fmpq(0) if affine(exponent) and self.region.sign(exponent - 1) else None
        normal = self.normal(exponent)
        if isinstance(normal, Ratio) or (terms := whole_summands(Polynomial.of(normal))) is None:
            return None
        result: Quotient = fmpq(1)
        for element, c in terms:
            result = result * (raised(fixed, c) if element == 1 else self.fixed_power(fixed, element, c))
        return result

    def _fold(self, atom: Fold) -> Quotient | None:
        """The family's variable, with terms added or removed at each end.

        The ranges a..b and b + 1..c join to a..c only if neither is reversed by more than 1, so that is
        checked for all four pairs of bounds.
        """
        low, high = affine(atom.low), affine(atom.high)
        if not low or not high:
            return None
        if isinstance(atom, RangeSum) and (shorter := self._without_zeros(atom)) is not None:
            return self.normal(shorter)
        if low[0] == high[0]:
            return self._run(atom, atom.low, high[1] - low[1] + 1)
        if not self.region.sign(atom.high - atom.low + 1):
            return atom.empty
        if self.moving.intersection(atom.outer):
            # A divisor may be 0 where the range is empty, so it can leave the sum only where that is not so.
            divides = any(isinstance(a, Inverse) and a.free & {*atom.outer} for a in all_atoms(atom.body))
            if divides and not self.region.sign(atom.high - atom.low):
                return atom.empty
            rewritten = separated(atom, self.moving)
            return None if rewritten is None else self.normal(rewritten)
        # Each bound moves in the direction of its slope.
        down, up = (1 if sum(form[0].values()) >= 0 else -1 for form in (low, high))
        # A constant bound belongs to the family. Of one that moves, only the slopes do.
        ends = (p - form[1] if form[0] else p for p, form in ((atom.low, low), (atom.high, high)))
        family = (atom.keyword, atom.body, *ends)
        reach = max(map(abs, (*low[0].values(), *high[0].values())))
        dropped, added = self._ahead(family, (low[1] * down, high[1] * up), reach)
        first, last = atom.low - dropped * down, atom.high - added * up
        bounds = [b - a + 1 for a in (first, atom.low) for b in (last, atom.high)]
        if min(dropped, added) < 0 or not (dropped or added) or not all(map(self.region.holds, bounds)):
            return atom.variable
        total: Quotient = atom.rebuilt(atom.body, first, last)
        for start, size, gained in (
            (first if down > 0 else atom.low, dropped, down < 0),
            (last + 1 if up > 0 else atom.high + 1, added, up > 0),
        ):
            run = self._run(atom, start, size)
            assert run is not None
            total = atom.joined(total, run) if gained else self._without(atom, total, run)
        return total

    def _without_zeros(self, atom: RangeSum) -> Formula | None:
        """A binomial in every term is 0 below the diagonal, which may leave a range of fixed length."""
        k, body = atom.opened()
        for factor in atoms(body):
            if not isinstance(factor, Binomial) or body.substitute({factor: fmpq(0)}):
                continue
            top, bottom = factor.arguments
            if not affine(top) or not affine(bottom) or slope(top - bottom, k) != 1:
                continue
            start, holds = k.variable - top + bottom, self.region.holds
            if free(start - atom.low) and holds(least(top, k, atom.low, atom.high)):
                if not free(atom.high - start) and holds(start - atom.low):
                    return RangeSum.over(body, k, start, atom.high)
                if holds(start - atom.high - 1):
                    return Polynomial.of(0)
        return None

    def _run(self, atom: Fold, start: Formula, size: int) -> Quotient | None:
        """So many terms of a sum or a product, written out."""
        if size > MAX_STEPS:
            return None
        total: Quotient = atom.empty
        for k in range(size):
            total = plainest(atom.joined(total, self.normal(atom.at(start + k))))
        return total

    def _without(self, atom: Fold, total: Quotient, run: Quotient) -> Quotient:
        if isinstance(atom, RangeSum):
            return total + -run
        top, bottom = parts(run)
        return self.over(total * bottom, top)


def _offsets(atom: Atom) -> tuple[bool, list[fmpq]]:
    """The order of rewriting. Earlier terms come first, to become the variables, and divisors come last."""
    constants = [dict(p.terms()).get((), fmpq(0)) for p in reversed(atom.arguments)]
    return isinstance(atom, Inverse), constants


def _is_gamma(atom: Atom) -> bool:
    """Whether it is the factorial of something that is not whole, which has no exact value."""
    return isinstance(atom, Factorial) and bool((found := split(atom.arguments[0])) and found[1])
