"""Formulas as rational functions of a few atoms, the variables, among which a shift of the index stays.

Atoms that differ by constants in their arguments form a family. The first that is met is a variable, and
later ones are rewritten by their recurrence. An earlier one is just another variable: that loses a relation,
which can lengthen a proof but not falsify it. Each rewriting is valid on the whole region.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from math import prod

from flint import fmpq

from bisim.formulas.core import (
    Formula,
    FormulaAtom,
    Index,
    all_atoms,
    atoms,
    atoms_in,
    free,
    substituted,
    value,
    written,
)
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
from bisim.formulas.ratios import composed, divided, numerator, plainest, raised, top_and_bottom
from bisim.formulas.regions import Affine, Outside, Region, affine, fractional_part
from bisim.formulas.separation import separated
from bisim.formulas.terms import Entry, Given, Source
from coalg.graphs import breadth_first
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
        self.obstacles: dict[FormulaAtom, None] = {}  # Variables that no recurrence relates to their shifts.
        self._normal: dict[FormulaAtom, Quotient] = {}
        self._bases: dict[Hashable, list[tuple[int, ...]]] = {}
        self._earlier = False
        self._generators: dict[Generator, Source] = {}

    def normal(self, p: Formula) -> Quotient:
        """A rational function of the variables that equals p on the region, wherever p has a value."""
        return composed(p, {atom: self._normal_atom(atom) for atom in sorted(atoms(p), key=_offsets)})

    def next(self, x: Quotient, n: Index) -> Quotient:
        """A rational function of the variables, one step later."""
        top, bottom = (self._next(p, n) for p in top_and_bottom(x))
        if not bottom:
            raise Outside("a denominator is 0 from some index on")
        return divided(top, bottom)

    def _next(self, p: Formula, n: Index) -> Quotient:
        later: dict[Hashable, Quotient] = {
            v: self.normal(substituted(v.variable, {n: n.variable + 1})) for v in atoms(p)
        }
        return composed(p, {**later, n: n.variable + 1})

    def variables(self, x: Quotient) -> list[FormulaAtom]:
        """The variables that all shifts of x are made of. The list ends early if they are infinitely many."""

        def later(atom: FormulaAtom) -> list[FormulaAtom]:
            return atoms_in(p for n in self.moving for p in top_and_bottom(self.next(atom.variable, n)))

        found = []
        for atom in breadth_first(atoms_in(top_and_bottom(x)), later):
            found.append(atom)
            if len(found) > MAX_VARIABLES:
                self.obstacles[atom] = None
            if self.obstacles:
                break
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

    def _divided_safely(self, x: Quotient, divisor: Formula) -> Quotient:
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
            for p, sign in zip(top_and_bottom(factor), (1, -1), strict=True):
                if p != 1:
                    result *= raised(Exponentiation((p, exponent)).variable, e * sign)
        return plainest(result)

    # The rewriting of one atom.

    def _normal_atom(self, atom: FormulaAtom) -> Quotient:
        if atom not in self._normal:
            announce(REWRITING)
            found = self._rewritten(atom)
            if found is None and atom.free & self.moving:
                self.obstacles[atom] = None
            self._normal[atom] = atom.variable if found is None else plainest(found)
        return self._normal[atom]

    def _rewritten(self, atom: FormulaAtom) -> Quotient | None:
        """None if nothing relates the atom to its shifts."""
        inside = list(all_atoms(atom.variable))
        if not atom.free and not any(map(_is_gamma, inside)):
            return value(atom.variable, {})
        for rounded in inside:
            if isinstance(rounded, Floor) and rounded.free <= self.region.lows.keys():
                self.region.require_whole_slopes(rounded.arguments[0])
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

    def _ahead(self, family: Hashable, offsets: tuple[int, ...], reach: int) -> tuple[int, ...]:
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
        offsets = tuple(form.constant for form in forms)
        family = tuple(p - k for p, k in zip(atom.arguments, offsets, strict=True))
        if (relation := source.relation) is None:
            if (f := source.state) is None:
                return None
            return self._by_generators(f, atom.arguments, self._ahead(family, offsets, _steepest(*forms)))
        (ahead,) = self._ahead((source, *family), offsets, _steepest(*forms) + relation.order)
        if relation.order and ahead < relation.order:
            return atom.variable
        if not self.region.holds(argument - relation.start):
            return None
        if ahead > relation.order > 0 and Entry((argument - 1,), source) not in self._normal:
            for back in range(ahead - relation.order, 0, -1):  # In this order, nothing recurses far.
                self.normal(source(argument - back))
        return self.normal(relation.at(argument))

    def _by_generators(self, f: State, arguments: tuple[Formula, ...], ahead: tuple[int, ...]) -> Quotient:
        """A term of a state is a polynomial in the generators at the family's least arguments."""
        base = [p - max(0, k) for p, k in zip(arguments, ahead, strict=True)]
        if not all(map(self.region.holds, base)):
            base, ahead = list(arguments), (0,) * len(arguments)
        f = advanced(f, ahead)

        def image(g: Generator) -> Formula:
            steps = [(g.derivatives[a] - g.variable).simplest() for a in f.alphabet]
            if all(isinstance(c, fmpq) for c in steps):  # It grows by constant steps, so it is a linear form.
                return Polynomial.sum([g.output, *(p * c for p, c in zip(base, steps, strict=True))])
            return self._generators.setdefault(g, Given(f.sibling(g.variable), g.name))(*base)

        return f.polynomial.substitute({g: image(g) for g in generators_in(f.polynomial)})

    def _factorial(self, p: Formula) -> Quotient | None:
        fraction = fractional_part(p)
        if not (form := affine(p - fraction)) or not (fraction or self.region.holds(p)):
            return None
        (ahead,) = self._ahead((Factorial, p - form.constant), (form.constant,), _steepest(form))
        if not fraction and not self.region.holds(p - ahead):
            return factorial(p)
        if ahead < 0:
            return self._divided_safely(factorial(p - ahead), numerator(falling(p - ahead, -ahead)))
        return factorial(p - ahead) * falling(p, ahead)

    def _binomial(self, top: Formula, bottom: Formula) -> Quotient | None:
        """It is a quotient of factorials where those are of natural numbers, or of numbers not whole."""
        if not affine(bottom) or not affine(top - fractional_part(top)):
            return None
        if not self.region.sign(bottom):
            return fmpq(0)
        if affine(top) and not self.region.sign(top):
            return self.normal(power(-UNIT, bottom) * Binomial((bottom - top - 1, bottom)).variable)
        if affine(top) and not self.region.sign(top - bottom):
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
        powers = (raised(fixed, c) if u == 1 else self.fixed_power(fixed, u, c) for u, c in terms)
        return prod(powers, start=fmpq(1))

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
        if low.slopes == high.slopes:
            return self._run(atom, atom.low, high.constant - low.constant + 1)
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
        down, up = (1 if sum(form.slopes.values()) >= 0 else -1 for form in (low, high))
        # A constant bound belongs to the family. Of one that moves, only the slopes do.
        ends = (p - form.constant if form.slopes else p for p, form in ((atom.low, low), (atom.high, high)))
        family = (atom.keyword, atom.body, *ends)
        dropped, added = self._ahead(family, (low.constant * down, high.constant * up), _steepest(low, high))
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
            above, below = affine(top), affine(bottom)
            if not above or not below or above.slope(k) - below.slope(k) != 1:
                continue
            start, holds = k.variable - top + bottom, self.region.holds
            least_top = substituted(top, {k: atom.low if above.slope(k) > 0 else atom.high})
            if free(start - atom.low) and holds(least_top):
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
        top, bottom = top_and_bottom(run)
        return self._divided_safely(total * bottom, top)


def advanced(f: State, steps: Iterable[int]) -> State:
    """The state so many steps later in each of its indices."""
    for letter, k in zip(f.alphabet, steps, strict=True):
        for _ in range(k):
            later = f.derivative(letter)
            assert isinstance(later, State)
            f = later
    return f


def _steepest(*forms: Affine) -> int:
    """The most that one step in an index changes one of the forms."""
    return max((abs(c) for form in forms for c in form.slopes.values()), default=0)


def _offsets(atom: FormulaAtom) -> tuple[bool, list[fmpq]]:
    """The order of rewriting. Earlier terms come first, to become the variables, and divisors come last."""
    constants = [dict(p.terms()).get((), fmpq(0)) for p in reversed(atom.arguments)]
    return isinstance(atom, Inverse), constants


def _is_gamma(atom: FormulaAtom) -> bool:
    """Whether it is the factorial of something that is not whole, which has no exact value."""
    if not isinstance(atom, Factorial):
        return False
    fraction = fractional_part(atom.arguments[0])
    return bool(fraction and affine(atom.arguments[0] - fraction))
