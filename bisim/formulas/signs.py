"""Which divisors never vanish. In general that is as hard as Skolem's problem, so the others are listed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum

from flint import fmpq

from bisim.formulas.core import (
    Atom,
    Formula,
    Index,
    Undefined,
    all_atoms,
    atoms,
    free,
    substituted,
    value,
    written,
)
from bisim.formulas.definitions import DefinedSequence, sources_in
from bisim.formulas.folds import Fold, RangeProduct, RangeSum
from bisim.formulas.functions import Binomial, Exponentiation, Factorial, Inverse
from bisim.formulas.ratios import Quotient, factored, parts
from bisim.formulas.regions import affine, integer_roots
from bisim.formulas.terms import Entry, Source
from coalg.errors import LimitReached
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
        # The greatest sets whose members keep the property, if all have it at earlier indices.
        while lost := {s for s in self.positive if not self._stays_positive(s)}:
            self.positive -= lost
        while lost := {s for s in self.nonzero - self.positive if not self._stays_nonzero(s)}:
            self.nonzero -= lost

    def _low(self, source: Source) -> int:
        return max(self.start, source.first)

    def _takeover(self, source: Source) -> int:
        assert source.relation
        return max(source.relation.start, self._low(source) + source.relation.order)

    def _first_terms(self, source: Source) -> list[Quotient] | None:
        try:
            if source.relation and (end := self._takeover(source)) < _COMPUTED:
                return [source.value([k]) for k in range(self._low(source), end)]
            if f := source.state:
                word = tuple(letter for letter in f.alphabet for _ in range(self.start))
                return [f.sibling(g.variable).exact(word) for g in f.generators]
        except LimitReached:
            pass
        return None

    def _next(self, source: Source) -> Formula:
        relation = source.relation
        assert relation
        return substituted(relation.value, {relation.index: relation.index.variable + self._takeover(source)})

    def _stays_positive(self, source: Source) -> bool:
        if source.relation:
            return self.sign(self._next(source)) is Sign.POSITIVE
        return _adds_only(source.state)

    def _stays_nonzero(self, source: Source) -> bool:
        return source.relation is not None and self.is_nonzero(self._next(source))

    def sign(self, p: Formula) -> Sign:
        signs = {v: self._sign_of(v) for v in p.used()}
        found = Sign.NOT_NEGATIVE
        for monomial, c in p.terms():
            least = min((signs[v] or Sign(e % 2 == 0 and _is_real(v)) for v, e in monomial), default=2)
            if c < 0 or not least:
                return Sign.ANY
            found = max(found, Sign(least))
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
                body = max(map(self.sign, within(v.body, v)))
                return (
                    min(body, Sign.NOT_NEGATIVE)
                    if isinstance(v, RangeSum) and not self.sign(v.high - v.low)
                    else body
                )
        return Sign.ANY

    def _is_late(self, term: Entry) -> bool:
        return all(affine(p) and self.sign(p - self._low(term.detail)) for p in term.arguments)

    def is_nonzero(self, p: Formula) -> bool:
        return bool(p) and all(self._irreducible_is_nonzero(q) for q, _ in factored(p)[1])

    def _irreducible_is_nonzero(self, p: Formula) -> bool:
        if Sign.POSITIVE in (self.sign(p), self.sign(-p)):
            return True
        match p.used():
            case [Index()]:
                return all(root < 0 for root in integer_roots(p))
            case [Entry() as term] if len(p.poly) == 1:
                return term.detail in self.nonzero and self._is_late(term)
            case [Exponentiation() | Inverse() as atom] if len(p.poly) == 1:
                return isinstance(atom, Inverse) or self.is_nonzero(atom.arguments[0])
            case [RangeProduct() as fold] if len(p.poly) == 1:
                return any(map(self.is_nonzero, within(fold.body, fold)))
        return False


def _is_positive(x: Quotient) -> bool:
    return isinstance(x, fmpq) and x > 0


def _is_real(v: object) -> bool:
    """A parameter may be any complex number, and a sequence may hold one."""
    return isinstance(v, Exponentiation) and not v.arguments[0].used()


def _adds_only(f: State | None) -> bool:
    if f is None or f.parameters:
        return False
    polynomials = (f.polynomial, *(p for g in f.generators for p in g.derivatives.values()))
    return all(p and min(p.poly.coeffs()) > 0 for p in polynomials)


def within(p: Formula, fold: Fold) -> Iterator[Formula]:
    """Each takes, at natural numbers, all the values that p takes in the range of the fold."""
    done, left = Index.fresh("j").variable, Index.fresh("i").variable
    yield (q := substituted(p, {fold.detail: fold.low + done}))
    width = fold.high - fold.low
    for n in form[0] if (form := affine(width)) else {}:
        if form and form[0][n] == 1:
            yield substituted(q, {n: n.variable - width + done + left})


def provisos(p: Formula, lows: Mapping[Index, int]) -> tuple[str, ...]:
    """The divisors in a formula and in its sequences that may be 0. One that is known to be 0 is refused."""
    sources = list(dict.fromkeys(s for source in sources_in(p) for s in (source, *source.dependencies)))
    found = [(atom, folds, lows) for atom, folds in _divisions(p)]
    doubtful: list[Formula] = []
    for source in sources:
        if isinstance(source, DefinedSequence) and (step := source.step):
            last = max(source.given, default=source.first - 1)
            later = {step.index: max(step.start, last + 1 - step.lead)}
            equation = step.rest + Inverse((step.coefficient,)).variable
            found += [(atom, folds, later) for atom, folds in _divisions(equation)]
            doubtful += [parts(x)[1] for x in source.given.values()]
    signs: dict[int, Signs] = {}
    for atom, folds, starts in found:
        for q, _ in factored(atom.arguments[0])[1]:
            if not _never_zero(q, folds, starts, sources, signs):
                doubtful.append(q)
    return tuple(dict.fromkeys(written(q) for q in doubtful if q.used()))


def _divisions(p: Formula, folds: tuple[Fold, ...] = ()) -> Iterator[tuple[Atom, tuple[Fold, ...]]]:
    """Atoms whose first argument may be a divisor, each with the folds around it."""
    for atom in atoms(p):
        if isinstance(atom, Inverse) or (isinstance(atom, Exponentiation) and _may_divide(atom, folds)):
            yield atom, folds
        for position, argument in enumerate(atom.arguments):
            yield from _divisions(
                argument, (*folds, atom) if isinstance(atom, Fold) and not position else folds
            )


def _may_divide(power: Exponentiation, folds: Sequence[Fold]) -> bool:
    return not any(map(Signs((), 0).sign, _ranges(power.arguments[1], folds, {})))


def _ranges(p: Formula, folds: Sequence[Fold], lows: Mapping[Index, int]) -> list[Formula]:
    found = [p]
    for fold in reversed(folds):
        found = [r for q in found for r in within(q, fold)]
    return [substituted(q, {n: n.variable + low for n, low in lows.items()}) for q in found]


def _never_zero(
    p: Formula,
    folds: Sequence[Fold],
    lows: Mapping[Index, int],
    sources: Sequence[Source],
    signs: dict[int, Signs],
) -> bool:
    ranges = _ranges(p, folds, lows)
    for start in _STARTS if any(isinstance(a, Entry) for a in all_atoms(p)) else _STARTS[:1]:
        known = signs.get(start) or signs.setdefault(start, Signs(sources, start))
        if any(known.is_nonzero(q) or _after_a_few(q, known) for q in ranges):
            return True
    return False


def _after_a_few(p: Formula, signs: Signs) -> bool:
    """In one index, the first values can be computed."""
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


def require_no_pole(p: Formula, lows: Mapping[Index, int]) -> None:
    """Refuse a divisor in one index alone that is 0 where it is certain to be reached."""
    for atom, folds in _divisions(p):
        divisor = atom.arguments[0]
        if not isinstance(atom, Inverse) or not divisor or atoms(divisor) or len(free(divisor)) != 1:
            continue
        (n,) = free(divisor)
        low = _reached_from(folds[0], n) if len(folds) == 1 else None if folds else lows[n]
        for root in (root for root in integer_roots(divisor) if low is not None and root >= low):
            raise atom.undefined("division by zero", {n: root})


def _reached_from(fold: Fold, n: Index) -> int | None:
    low, high = affine(fold.low), affine(fold.high)
    grows = high and any(c > 0 for c in high[0].values())
    return low[1] if n == fold.detail and low and not low[0] and grows else None
