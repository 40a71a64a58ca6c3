"""The series whose coefficients a formula gives."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import count, product
from typing import Any

from bisim.claims.presentation import parts
from bisim.formulas.core import Formula, Index, substituted, value
from bisim.formulas.definitions import sources_in
from bisim.formulas.folds import cost_of
from bisim.formulas.ratios import Quotient, Ratio, shown
from bisim.formulas.regions import first_indices
from bisim.formulas.signs import provisos, require_no_pole
from bisim.formulas.states import as_state
from bisim.formulas.streams import as_stream
from bisim.formulas.terms import Given
from coalg import cons
from coalg.alphabet import Alphabet, Word
from coalg.caching import cached_property
from coalg.errors import LimitReached
from coalg.linear import RationalSeries
from coalg.origin import Origin
from coalg.polynomials import Polynomial
from coalg.runtime.work import announce
from coalg.scalars import ZERO, Scalar
from coalg.series import Series
from products import State

_DELAYED = 20  # A polynomial recursive sequence that starts no later stays an automaton.


class Tabulated(Series):
    """A word stands for the number of each letter in it. Before the first indices, the terms are 0."""

    indexed = True
    pairing = 1

    def __init__(self, alphabet: Alphabet, formula: Formula, lows: Sequence[int]) -> None:
        self._begin(alphabet)
        self.formula, self.lows, self.indices = formula, tuple(lows), indices_of(alphabet)
        self._shifts: dict[
            Hashable, Tabulated
        ] = {}  # Shared, so that the order of letters makes no difference.

    def __reduce__(self) -> tuple[Any, ...]:
        return Tabulated, (self.alphabet, self.formula, self.lows)

    @property
    def region(self) -> dict[Index, int]:
        return dict(zip(self.indices, self.lows, strict=True))

    def value(self, index: Sequence[int]) -> Quotient:
        if any(k < low for k, low in zip(index, self.lows, strict=True)):
            return ZERO
        found = value(self.formula, dict(zip(self.indices, index, strict=True)))
        announce(cost_of(found))
        return found

    def _scalar(self, index: Sequence[int]) -> Scalar:
        if isinstance(found := self.value(index), Ratio):
            raise LimitReached(f"the term {shown(found)} is no polynomial in the parameters")
        return found

    def exact(self, word: Word) -> Scalar:
        return self._scalar([word.count(letter) for letter in self.alphabet])

    def far_term(self, n: int) -> Scalar:
        return self._terms[n] if n < len(self._terms) else self._scalar([n])

    def _stream(self) -> Iterator[Scalar]:
        return map(self.far_term, count())

    def _output(self) -> Scalar:
        return self.exact(())

    def _derivative(self, letter: str) -> Series:
        n = Index.named(letter)
        lows = tuple(max(0, low - (m == n)) for m, low in self.region.items())
        later = Tabulated(self.alphabet, substituted(self.formula, {n: n.variable + 1}), lows)
        later._shifts = self._shifts
        return self._shifts.setdefault((later.formula, lows), later)

    _right_derivative = _derivative

    def relettered(self, alphabet: Alphabet) -> Series:
        (n,), (m,) = self.indices, indices_of(alphabet)
        return Tabulated(alphabet, substituted(self.formula, {n: m.variable}), self.lows)

    def scaled(self, factor: Scalar) -> Series:
        return Tabulated(self.alphabet, self.formula * factor, self.lows)

    def paired(self, other: object) -> tuple[Series, Series]:
        """A claim is about the indices at which both sides exist."""
        g = self.like(other)
        if not isinstance(g, Tabulated) and not any(self.lows):
            return self, g
        lows = tuple(map(max, self.lows, g.lows)) if isinstance(g, Tabulated) else self.lows
        if len(self.alphabet) > 1 and not isinstance(g, Tabulated) and not is_formula(g):
            return self, g  # It may not be commutative.
        return Tabulated(self.alphabet, self.formula, lows), Tabulated(self.alphabet, formula_of(g), lows)

    @cached_property
    def origin(self) -> Origin[Series] | None:
        if len(self.alphabet) > 1:
            return None
        (n,), (low,) = self.indices, self.lows
        later = substituted(self.formula, {n: n.variable + low})
        f: Series | None = as_state(later, self.alphabet) if low <= _DELAYED else None
        for _ in range(low) if f else ():
            f = f and cons(0, f)
        f = f or as_stream(self.formula, n, low, self.alphabet)
        return None if f is None else Origin("same", (f,))

    @cached_property
    def provisos(self) -> tuple[str, ...]:  # type: ignore[override]
        given = [f for source in sources_in(self.formula) if (f := source.series)]
        inner = (text for f in parts(given) for text in f.provisos)
        return tuple(dict.fromkeys((*provisos(self.formula, self.region), *inner)))


def indices_of(alphabet: Alphabet) -> list[Index]:
    return [Index.named(letter) for letter in alphabet]


def lows_of(p: Formula, alphabet: Alphabet) -> list[int]:
    """The least indices from which a formula exists. One that has a pole after that is refused."""
    lows = first_indices(p, indices_of(alphabet))
    require_no_pole(p, lows)
    return list(lows.values())


def series_of(
    p: Formula, alphabet: Alphabet, lows: Sequence[int] = (), counters: Mapping[str, State] | None = None
) -> Series:
    """A state of an automaton if it is one, since for those everything is decided."""
    own = lows_of(p, alphabet)
    lows = list(map(max, own, lows)) if lows else own
    if any(lows) or (f := as_state(p, alphabet, counters)) is None:
        return Tabulated(alphabet, p, lows)
    f.remembered(("formula",), lambda: [p])
    return f


def is_formula(f: Series) -> bool:
    """Whether it was made from one."""
    return isinstance(f, Tabulated) or _is_constant(f) or bool(f.remembered(("formula",), list))


def _is_constant(f: Series) -> bool:
    """As a number in a claim is."""
    if not isinstance(f, RationalSeries) or f.dimension > 1:
        return not f.summands()
    return all(f.exact((letter,)) == f.exact(()) for letter in f.alphabet)


def formula_of(f: Series) -> Formula:
    """For a commutative series."""
    if isinstance(f, Tabulated):
        return f.formula
    if _is_constant(f):
        return Polynomial.of(f.exact(()))
    if is_formula(f):
        return f.remembered(("formula",), list[Formula])[0]
    return Given.of(f)(*(n.variable for n in indices_of(f.alphabet)))


def lows_in(f: Series) -> tuple[int, ...]:
    return f.lows if isinstance(f, Tabulated) else (0,) * len(f.alphabet)


def value_at(f: Series, index: Sequence[int]) -> Quotient:
    """Of a commutative series. It may be a quotient of polynomials in the parameters."""
    return f.value(index) if isinstance(f, Tabulated) else Given.of(f).value(index)


def points(lows: Sequence[int], total: int) -> Iterator[tuple[int, ...]]:
    """Those that are this far beyond the lows, in all."""
    for steps in product(range(total + 1), repeat=len(lows) - 1):
        if sum(steps) <= total:
            yield tuple(low + k for low, k in zip(lows, (total - sum(steps), *steps), strict=True))
