"""A formula in one index as a stream, in the operations that the holonomic and digits theories know."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial, reduce
from math import lcm

from bisim.formulas.convolutions import SumIndices
from bisim.formulas.core import (
    Formula,
    FormulaAtom,
    Index,
    Undefined,
    all_atoms,
    atoms,
    free,
    monomial_of,
    substituted,
    value,
    written,
)
from bisim.formulas.definitions import DefinedSequence
from bisim.formulas.existence import first_indices
from bisim.formulas.folds import RangeSum
from bisim.formulas.functions import Floor, Inverse, period_of, whole_number
from bisim.formulas.inequalities import is_linear
from bisim.formulas.ratios import cleared, divided, top_and_bottom
from bisim.formulas.regions import Cases, Outside, Region, affine
from bisim.formulas.separation import groups
from bisim.formulas.shifts import ShiftRewriter
from bisim.formulas.states import as_state
from bisim.formulas.terms import Entry, Given, Source, sources_in
from coalg import partial_sums
from coalg.alphabet import Alphabet
from coalg.errors import LimitReached
from coalg.polynomials import Polynomial
from coalg.ratios import UNIT, Quotient, Ratio
from coalg.scalars import ONE, ZERO, Scalar, factored, is_parameter, scalar
from coalg.series import Series, combination
from coalg.series.operators import lazy_sum
from coalg.streams import Stream
from coalg.streams.operations import interleaved
from coalg.streams.rational import ones, polynomial
from coalg.terms import table
from products import State, cauchy, hadamard
from products.calculus import inverse as inverse_series
from products.holonomic import INDEX, Holonomic, Recurrence, subsequence, times_rational
from products.holonomic.rings import NotHolonomic
from products.rules.lazy import LazyProduct

MOST_PATCHED = 5000  # First terms that are computed one by one, because no general form holds there.
MOST_WRITTEN = 100  # Terms of a sum with a fixed length.
_MOST_RESIDUES = 12  # Into which the index is split, to be rid of floors.
JUMPS = 16  # After so many far terms, the ones between them are likely to be wanted too.
_DECLINED = (Outside, Cases, Undefined)


def as_stream(p: Formula, n: Index, low: int, alphabet: Alphabet) -> Series | None:
    """Its terms are those of the formula from the index `low` on, and 0 before."""
    with suppress(*_DECLINED):
        return _Streams(alphabet).of(p, n, low)
    rounded = [atom for atom in all_atoms(p) if isinstance(atom, Floor) and atom.free == {n}]
    period = lcm(*(period_of(atom) for atom in rounded if is_linear(atom.variable)))
    if not 1 < period <= _MOST_RESIDUES:
        return None
    residues = []
    for r in range(period):  # On each residue, the floors are linear.
        q, start = substituted(p, {n: n.variable * period + r}), max(0, -((r - low) // period))
        try:
            residues.append(_Streams(alphabet).of(q, n, start))
        except _DECLINED:
            return None
    return interleaved(*residues)


def attach_stream(source: DefinedSequence) -> None:
    """Give a sequence its stream, for all claims to share. A linear recurrence also gives far terms."""
    with suppress(*_DECLINED, LimitReached):
        source.stream = f = _Streams(Alphabet((source.indices[0].name,))).source(source)
        source.jumps = JUMPS if isinstance(f, Holonomic) and f.forcing is None else 0


class Hypergeometric(Holonomic):
    """It keeps its formula, which holds from the index `low` on, so that a proof can say what it is."""

    def __init__(
        self,
        recurrence: Recurrence,
        given: Sequence[Scalar],
        alphabet: Alphabet,
        p: Formula,
        n: Index,
        low: int,
    ) -> None:
        super().__init__(recurrence, given, alphabet, name="h")
        self.general_term, self.index, self.low = p, n, low


class _Streams:
    """It first builds a rough stream, which is right from some index on, and then corrects its start."""

    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet, self.zero = alphabet, Series.zero(alphabet)
        self._open: dict[Source, Series | None] = {}

    def of(self, p: Formula, n: Index, low: int) -> Series:
        region = Region({n: low}, n)
        rough = self._rough(p, n, region)
        return self._patched(rough, region.lows[n], lambda k: value(p, {n: k}) if k >= low else ZERO)

    def _patched(self, f: Series, size: int, wanted: Callable[[int], Quotient]) -> Series:
        """The stream with the wanted values for its first terms."""
        if size > MOST_PATCHED:
            raise Outside("a formula takes its general form late")
        errors = [_scalar(wanted(k)) - f.term(k) for k in range(size)]
        return lazy_sum(f, polynomial(self.alphabet, errors)) if any(errors) else f

    def _times(self, factors: Sequence[Series]) -> Series:
        return reduce(partial(LazyProduct, hadamard), factors) if factors else ones(self.alphabet)

    def _rough(self, p: Formula, n: Index, region: Region) -> Series:
        """A stream that agrees with the formula on the region, whose low may rise."""
        p = p.substitute({a: _scalar(value(a.variable, {})) for a in atoms(p) if not a.free})
        summands = []
        for monomial, rest in p.collect(a for a in atoms(p) if isinstance(a, Entry | RangeSum)).items():
            factors = [f for atom, e in monomial for f in [self._atom(atom, n, region)] * e]
            for part, weight in (UNIT * rest).collect(atoms(UNIT * rest)).items():
                summands.append(self._multiple(factors, monomial_of(part), UNIT * weight, n, region))
        return combination(self.alphabet, summands)

    def _multiple(
        self, factors: list[Series], part: Formula, weight: Formula, n: Index, region: Region
    ) -> tuple[Scalar, Series]:
        """The product of the streams, a monomial in functions of the index, and a polynomial in the index."""
        for p, rest in ((part * weight, UNIT), (part, weight)):
            if not free(p):
                return scalar(p), self._rescaled(self._times(factors), rest, n)
            natural = not any(first_indices([p], [n]).values())
            if natural and (f := self._state(p, n)) and f.nearly_linear:
                return ONE, self._rescaled(self._times([*factors, f.rational]), rest, n)
        return ONE, self._rescaled(self._times([*factors, self._hypergeometric(part, n, region)]), weight, n)

    def _state(self, p: Formula, n: Index) -> State | None:
        return as_state(substituted(p, {n: Index.named(self.alphabet.letter()).variable}), self.alphabet)

    def _rescaled(self, f: Series, weight: Formula, n: Index) -> Series:
        return f if weight == 1 else times_rational(f, weight.renamed({n: INDEX}))

    def _hypergeometric(self, p: Formula, n: Index, region: Region) -> Series:
        """The stream of a formula in which the quotient of consecutive terms is rational in the index."""
        low = region.lows[n]
        shifts = ShiftRewriter(own := Region({n: low}, n), [n])
        if any(_has_parameters(a.arguments[0]) for a in all_atoms(p) if isinstance(a, Inverse)):
            raise Outside("a division by a parameter")
        x = shifts.settled(p)
        top, bottom = top_and_bottom(divided(shifts.next(x, n), x) if x else ZERO)
        if shifts.obstacles or atoms(top) or atoms(bottom) or not own.never_zero(bottom):
            raise Outside("a term is not hypergeometric")
        if any(n not in free(q) for q, _ in factored(bottom)[1]):
            raise Outside("a division by a parameter")
        if (start := own.lows[n]) > MOST_PATCHED:
            raise Outside("a formula takes its general form late")
        given = [_scalar(value(p, {n: k})) if k >= low else ZERO for k in range(start + 1)]
        recurrence = Recurrence([(-top).renamed({n: INDEX}), bottom.renamed({n: INDEX})], start)
        return Hypergeometric(recurrence, given, self.alphabet, p, n, low)

    def _atom(self, atom: Entry | RangeSum, n: Index, region: Region) -> Series:
        if isinstance(atom, RangeSum):
            return self._fold(atom, n, region)
        if len(atom.arguments) == 1:
            return self._at(self.source(atom.detail), atom.arguments[0] - atom.detail.first, n)
        if (f := self._state(atom.variable, n)) is None:
            raise Outside("a sequence in several indices")
        return f

    def _at(self, f: Series, argument: Formula, n: Index) -> Series:
        """The stream of the terms of f at the argument. It is 0 where the argument is negative."""
        form = affine(argument)
        if form is None or form.slope(n) < 0:
            raise Outside("an argument is not a rising linear form")
        if not form.slopes:
            return ones(self.alphabet).scaled(f.far_term(form.constant) if form.constant >= 0 else ZERO)
        return subsequence(f, form.slope(n), form.constant)

    def _fold(self, atom: RangeSum, n: Index, region: Region) -> Series:
        k, body = atom.opened()
        low, high = atom.low, atom.high
        if n in free(body) and (width := whole_number(high - low)) is not None and width < MOST_WRITTEN:
            return self._rough(Polynomial.sum(atom.at(low + i) for i in range(width + 1)), n, region)
        if not affine(low):
            raise Outside("a range is not linear")
        if n in free(body):  # A convolution counts from 0.
            body, low, high = substituted(body, {k: k.variable + low}), UNIT * 0, high - low
        if affine(high) and not region.holds(high - low + 1):
            if region.holds(low - high - 1):
                return self.zero
            raise Outside("a range is not linear")
        summands = []
        for (outer, mixed), inner in groups(body, k, {n}).items():
            if mixed:
                total = self._convolved(monomial_of(mixed), inner, k, high, n, region)
            else:
                total = self._indefinite(inner, k, low, high, n, region)
            summands.append((ONE, self._with_factor(monomial_of(outer), total, n, region)))
        return combination(self.alphabet, summands)

    def _with_factor(self, outer: Formula, total: Series, n: Index, region: Region) -> Series:
        return total if outer == 1 else self._times([self._later(outer, n, region), total])

    def _later(self, p: Formula, n: Index, region: Region) -> Series:
        """The stream of a factor from inside a sum. The region shrinks to where it is defined."""
        region.lows[n] = max(region.lows[n], first_indices([p], [n])[n])
        for atom in atoms(p):
            if isinstance(atom, Inverse):
                region.never_zero(atom.arguments[0])
        return self._rough(p, n, region)

    def _indefinite(
        self, body: Formula, k: Index, low: Formula, high: Formula, n: Index, region: Region
    ) -> Series:
        """A sum whose body does not hold n is the difference of two partial sums."""
        form = affine(low)
        if not form or form.slope(n) < 0:
            raise Outside("a range is not linear")
        first = form.constant + form.slope(n) * region.lows[n]
        sums = partial_sums(self.of(substituted(body, {k: k.variable + first}), k, 0))
        upper, lower = self._at(sums, high - first, n), self._at(sums, low - first - 1, n)
        return combination(self.alphabet, [(ONE, upper), (-ONE, lower)])

    def _convolved(
        self, mixed: Formula, inner: Formula, k: Index, high: Formula, n: Index, region: Region
    ) -> Series:
        j, summands = Index.fresh("j"), []
        single, convolutions = SumIndices(n, k, j).split(mixed, inner, high)
        for c in convolutions:
            region.holds(c.total)
            first, second = self.of(c.first, k, 0), self.of(c.second, j, 0)
            spread = interleaved(first, *[self.zero] * (c.step - 1)) if c.step > 1 else first
            total = self._at(LazyProduct(cauchy, spread, second), c.total, n)
            summands.append((ONE, self._with_factor(c.outer, total, n, region)))
        return combination(self.alphabet, [*summands, (ONE, self._later(single, n, region))])

    def source(self, source: Source) -> Series:
        """The stream of a sequence, from its first term on."""
        if (f := source.series) is not None:
            return self.zero.like(subsequence(f, 1, source.first))
        assert isinstance(source, DefinedSequence)
        if source.stream is not None:
            return self.zero.like(source.stream)
        if source not in self._open:
            self._open[source] = None
            self._open[source] = self._defined(source)
        if (f := self._open[source]) is None:
            raise Outside("a sequence is defined by itself")
        return f

    def _defined(self, source: DefinedSequence) -> Series:
        """The equation is read as linear in the sequence's own shifts. All the rest is its forcing."""
        step, relation = source.step, source.relation
        if not step or not relation or source.starts_with_quotient:
            raise Outside("a sequence has no linear recurrence")
        n, equation = step.index, step.coefficient * source(step.index.variable + step.lead) - step.rest
        forms = {a: affine(a.arguments[0]) for a in atoms(equation) if a.detail is source}
        own = {a: form.constant for a, form in forms.items() if form and form.slopes == {n: 1}}
        # From here on, the index counts from the first term, and the lowest shift is 0.
        back = min(own.values())
        equation = _without_divisions(equation, own)
        weights = equation.collect(own)
        rest = UNIT * weights.pop((), ZERO)
        moved = {n: n.variable + source.first - back}
        start = relation.start - step.lead - source.first + back
        nonlinear = any(len(m) > 1 or m[0][1] > 1 or atoms(UNIT * c) for m, c in weights.items())
        if nonlinear or source in sources_in(rest):
            return self._fixed_point(source)
        coefficients = [UNIT * 0] * (step.lead - back + 1)
        for ((atom, _),), c in weights.items():
            coefficients[own[atom] - back] = substituted(UNIT * c, moved).renamed({n: INDEX})
        if _has_parameters(coefficients[-1]) or start + len(coefficients) > MOST_PATCHED:
            raise Outside("a division by a parameter")
        given = [_term_of(source, k) for k in range(start + len(coefficients) - 1)]
        forcing = substituted(-rest, moved)
        if not any(other in source.cyclic for other in sources_in(rest)):
            return self._solved(source.name, coefficients, start, given, self.of(forcing, n, start))
        later: list[Series] = []
        f = Holonomic(Recurrence(coefficients, start), given, self.alphabet, later.pop, source.name)
        self._open[source] = f
        # The terms of this forcing cannot be asked for yet, so it has to be right as it is.
        if not any(isinstance(atom, RangeSum) for atom in atoms(forcing)):
            later.append(self._rough(forcing, n, region := Region({n: start}, n)))
            if region.lows[n] == start:
                return f
        raise Outside("sequences are defined by each other")

    def _solved(
        self, name: str, coefficients: list[Formula], start: int, given: list[Scalar], forcing: Series
    ) -> Series:
        if not forcing.summands() or any(INDEX in p.used() for p in coefficients):
            later = (lambda: forcing) if forcing.summands() else None
            return Holonomic(Recurrence(coefficients, start), given, self.alphabet, later, name)
        # With constant coefficients it is a convolution, which keeps a stream regular too.
        order, weights = len(coefficients) - 1, [scalar(p) for p in reversed(coefficients)]

        def residual(k: int) -> Scalar:
            return sum((c * given[k - i] for i, c in enumerate(weights[: k + 1])), ZERO)

        pushed = self._patched(subsequence(forcing, 1, -order), len(given), residual)
        return LazyProduct(cauchy, inverse_series(polynomial(self.alphabet, weights), cauchy), pushed)

    def _fixed_point(self, source: DefinedSequence) -> Series:
        """The stream as the fixed point of its equation, into which a theory can put a guess.

        The equation is well founded, so it has no other solution: a guess that satisfies it is the stream.
        """
        relation = source.relation
        assert relation
        if any(other is not source for other in source.cyclic):
            raise Outside("sequences are defined by each other")
        sums = (atom for atom in atoms(relation.value) if isinstance(atom, RangeSum))
        if source.first < 0 or not any(source in sources_in(atom.variable) for atom in sums):
            raise Outside("a sequence has no linear recurrence")
        n, size = relation.index, relation.start - source.first

        def image(h: Series) -> Series:
            stand_in = Given(subsequence(h, 1, -source.first), "h", source.first)
            p = substituted(_renamed(relation.value, source, stand_in), {n: n.variable + source.first})
            try:
                rough = self._rough(p, n, region := Region({n: size}, n))
                return self._patched(rough, region.lows[n], partial(_term_of, source))
            except _DECLINED:
                raise NotHolonomic(f"the equation of {source.name} is no convolution") from None

        return Stream(self.alphabet, partial(_term_of, source), table.SOLUTION.of(details=(image,)))


def _renamed(p: Formula, old: Source, new: Source) -> Formula:
    def image(atom: FormulaAtom) -> Formula:
        arguments = [_renamed(q, old, new) for q in atom.arguments]
        return new(*arguments) if atom.detail is old else atom.rebuilt(*arguments)

    return p.substitute({atom: image(atom) for atom in atoms(p)})


def _without_divisions(equation: Formula, own: Mapping[FormulaAtom, int]) -> Formula:
    """The equation, multiplied by the polynomials that divide the coefficients of its own terms."""
    weights = (UNIT * c for monomial, c in equation.collect(own).items() if monomial)
    divisions = {a for c in weights for a in atoms(c) if isinstance(a, Inverse) and not atoms(a.arguments[0])}
    for atom in sorted(divisions, key=lambda a: written(a.variable)):
        equation = cleared(equation, atom, atom.arguments[0])
    return equation


def _has_parameters(p: Formula) -> bool:
    return any(is_parameter(v) for v in p.used())


def _term_of(source: Source, k: int) -> Scalar:
    """The term k of the stream of a sequence, which counts from its first index."""
    return _scalar(source.value([source.first + k]))


def _scalar(x: Quotient) -> Scalar:
    if isinstance(x, Ratio):
        raise Outside("a division by a parameter")
    return x
