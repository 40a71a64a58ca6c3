"""Which divisors never vanish. In general that is as hard as Skolem's problem, so the others are listed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import cache, partial

from flint import fmpq

from bisim.formulas.core import Formula, Index, Undefined, all_atoms, free, substituted, value
from bisim.formulas.folds import Fold, RangeProduct, RangeSum
from bisim.formulas.functions import Binomial, Exponentiation, Factorial, Inverse
from bisim.formulas.inequalities import conditions_of, span
from bisim.formulas.regions import affine
from bisim.formulas.terms import Entry, ExplicitStep, Source
from coalg.errors import LimitReached
from coalg.polynomials.roots import integer_roots
from coalg.provisos import Proviso, Range
from coalg.ratios import Quotient
from coalg.scalars import factored
from products import State

_STARTS = (0, 1, 2, 4, 10)  # After so many terms, a sequence may have one sign.
_COMPUTED = 1000  # Terms before its equation takes over.


class Sign(IntEnum):
    ANY = 0
    NOT_NEGATIVE = 1
    POSITIVE = 2


class Signs:
    """What the equations show of the terms from the index `start` on. All indices are natural numbers."""

    def __init__(self, sources: Sequence[Source], start: int) -> None:
        self.start = start
        first = {s: terms for s in sources if (terms := self._first_terms(s)) is not None}
        self.positive = {s for s, terms in first.items() if all(map(_is_positive, terms))}
        self.nonzero = {s for s, terms in first.items() if all(isinstance(x, fmpq) and x for x in terms)}
        # A sequence stays in a set if its equation gives it the property whenever all in the set have it at
        # earlier indices. The equations are well founded, so by induction all that stay have it.
        while lost := {s for s in self.positive if not self._stays_positive(s)}:
            self.positive -= lost
        while lost := {s for s in self.nonzero - self.positive if not self._stays_nonzero(s)}:
            self.nonzero -= lost

    def _low(self, source: Source) -> int:
        return max(self.start, source.first)

    def _takeover(self, source: Source, relation: ExplicitStep) -> int:
        """The first index at which the equation holds and looks back at no term before the start."""
        return max(relation.start, self._low(source) + relation.order)

    def _first_terms(self, source: Source) -> list[Quotient] | None:
        try:
            if source.relation:
                first = range(self._low(source), self._takeover(source, source.relation))
                return [source.value([k]) for k in first] if len(first) < _COMPUTED else None
            if f := source.state:
                word = tuple(letter for letter in f.alphabet for _ in range(self.start))
                return [f.sibling(g.variable).exact(word) for g in f.generators]
        except LimitReached:
            pass
        return None

    def _next(self, source: Source, relation: ExplicitStep) -> Formula:
        return relation.at(relation.index.variable + self._takeover(source, relation))

    def _stays_positive(self, source: Source) -> bool:
        if source.relation:
            return self.sign(self._next(source, source.relation)) is Sign.POSITIVE
        return _adds_only(source.state)

    def _stays_nonzero(self, source: Source) -> bool:
        return source.relation is not None and self.is_nonzero(self._next(source, source.relation))

    def sign(self, p: Formula) -> Sign:
        signs = {v: self._sign_of(v) for v in p.used()}
        found = Sign.NOT_NEGATIVE
        for monomial, c in p.terms():
            least = min((_of_power(v, signs[v], e) for v, e in monomial), default=Sign.POSITIVE)
            if c < 0 or least is Sign.ANY:
                return Sign.ANY
            found = max(found, least)
        return found

    def _sign_of(self, v: object) -> Sign:
        match v:
            case Index():
                return Sign.NOT_NEGATIVE
            case Entry() if v.detail in self.positive and self._is_late(v):
                return Sign.POSITIVE
            case Factorial():
                return Sign.POSITIVE
            case Inverse() if self.sign(v.arguments[0]):
                return Sign.POSITIVE
            case Exponentiation():
                return self.sign(v.arguments[0])
            case Binomial() if affine(v.arguments[0]) and self.sign(v.arguments[0]):
                top, bottom = v.arguments
                return Sign.POSITIVE if self.sign(bottom) and self.sign(top - bottom) else Sign.NOT_NEGATIVE
            case Fold():
                body = max(map(self.sign, _bodies(v)))
                may_be_empty_sum = isinstance(v, RangeSum) and not self.sign(v.high - v.low)
                return min(body, Sign.NOT_NEGATIVE) if may_be_empty_sum else body
        return Sign.ANY

    def _is_late(self, term: Entry) -> bool:
        return all(affine(p) and self.sign(p - self._low(term.detail)) for p in term.arguments)

    def is_nonzero(self, p: Formula) -> bool:
        return bool(p) and all(self._irreducible_is_nonzero(q) for q, _ in factored(p)[1])

    def _irreducible_is_nonzero(self, p: Formula) -> bool:
        if Sign.POSITIVE in (self.sign(p), self.sign(-p)):
            return True
        match p.used():
            case [Index() as n]:
                return all(root < 0 for root in integer_roots(p, n))
            case [Entry() as term] if len(p.poly) == 1:
                return term.detail in self.nonzero and self._is_late(term)
            case [Exponentiation() | Inverse() as atom] if len(p.poly) == 1:
                return isinstance(atom, Inverse) or self.is_nonzero(atom.arguments[0])
            case [RangeProduct() as fold] if len(p.poly) == 1:
                return any(map(self.is_nonzero, _bodies(fold)))
        return False


def _is_positive(x: Quotient) -> bool:
    return isinstance(x, fmpq) and x > 0


def _of_power(v: object, sign: Sign, exponent: int) -> Sign:
    """An even power of a real number is not negative. A parameter may be complex, and so may a sequence."""
    is_real = isinstance(v, Exponentiation) and not v.arguments[0].used()
    return max(sign, Sign.NOT_NEGATIVE) if is_real and exponent % 2 == 0 else sign


def _adds_only(f: State | None) -> bool:
    """Whether all the coefficients in its automaton are positive, so that positive generators stay so."""
    if f is None or f.parameters:
        return False
    polynomials = (f.polynomial, *(p for g in f.generators for p in g.derivatives.values()))
    return all(p and min(p.poly.coeffs()) > 0 for p in polynomials)


def _within(p: Formula, bound: Range) -> Iterator[Formula]:
    """Formulas, each of which takes at natural indices all the values that p takes in the range."""
    done, left = Index.fresh("j").variable, Index.fresh("i").variable
    yield (q := substituted(p, {bound.variable: bound.low + done}))
    if bound.high is None or (form := affine(width := bound.high - bound.low)) is None:
        return
    for n, slope in form.slopes.items():
        if slope == 1:  # The width is the steps that are done and those that are left, which gives n.
            yield substituted(q, {n: n.variable - width + done + left})


def _bodies(fold: Fold) -> Iterator[Formula]:
    k, body = fold.opened()
    return _within(body, Range(k, fold.low, fold.high))


def _throughout(p: Formula, ranges: Sequence[Range]) -> list[Formula]:
    found = [p]
    for bound in reversed(ranges):
        found = list(dict.fromkeys(r for q in found for r in _within(q, bound)))
    return found


class Divisors:
    """A test that divisors are never 0. The signs of the sequences in them are worked out only once."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self._signs = cache(partial(Signs, sources))

    def never_zero(self, proviso: Proviso) -> bool:
        if _has_no_root_in_range(proviso):
            return True
        if any(self._is_empty(proviso.ranges[: k + 1]) for k in range(len(proviso.ranges))):
            return True
        p = proviso.divisor
        forms = _throughout(p, proviso.ranges)
        for start in _STARTS if any(isinstance(a, Entry) for a in all_atoms(p)) else _STARTS[:1]:
            if any(self._signs(start).is_nonzero(q) or _after_a_few(q, self._signs(start)) for q in forms):
                return True
        return False

    def _is_empty(self, ranges: Sequence[Range]) -> bool:
        """Whether the last range is empty at each point of the others."""
        *others, last = ranges
        if last.high is None:
            return False
        return any(map(Signs((), 0).sign, _throughout(last.low - last.high - 1, others)))


def _has_no_root_in_range(proviso: Proviso) -> bool:
    """Whether the divisor is a polynomial in one index alone, whose whole roots lie outside the ranges."""
    match proviso.divisor.used():
        case [Index() as n]:
            low, high = span(conditions_of(proviso.ranges), n)
            return not any(low <= root <= high for root in integer_roots(proviso.divisor, n))
    return False


def _after_a_few(p: Formula, signs: Signs) -> bool:
    """Whether p, in one index, is shown not to be 0 after its first values, and those are not 0 either."""
    if len(free(p)) > 1:
        return False
    few = signs.start + 2
    if not signs.is_nonzero(substituted(p, {n: n.variable + few for n in free(p)})):
        return False
    try:
        values = [value(p, dict.fromkeys(free(p), k)) for k in range(few)]
    except (LimitReached, Undefined):
        return False
    return all(isinstance(x, fmpq) and x for x in values)
