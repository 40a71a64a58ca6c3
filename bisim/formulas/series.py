"""The series whose coefficients a formula gives."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count, product
from operator import ge
from typing import Any

from bisim.formulas.core import Formula, Index, substituted, value
from bisim.formulas.existence import cancelled, first_indices, pieces, require_no_pole
from bisim.formulas.folds import cost_of
from bisim.formulas.provisos import doubtful_divisors
from bisim.formulas.ratios import numerator, shown
from bisim.formulas.states import as_state
from bisim.formulas.streams import as_stream
from bisim.formulas.terms import Given, term
from coalg import cons
from coalg.alphabet import Alphabet, Word
from coalg.caching import cached_property
from coalg.errors import InputError, LimitReached
from coalg.linear import RationalSeries
from coalg.operations.arbitrary import Arbitrary
from coalg.polynomials import Polynomial
from coalg.provisos import Proviso
from coalg.ratios import Quotient, Ratio
from coalg.runtime.costs import SECOND_OPINION
from coalg.runtime.work import announce, capped
from coalg.scalars import ZERO, Scalar
from coalg.series import Combination, Series
from coalg.streams import Jumping
from coalg.terms import Term, applied, known, table
from products import State, hadamard
from products.rules.lazy import LazyProduct

_DELAYED = 20  # A polynomial recursive sequence that starts no later stays an automaton.
_EARLY = 100  # About so many points are looked at, for terms before the start of a claim.


class Tabulated(Series):
    """A word stands for the number of each letter in it. Before the first indices, the terms are 0.

    A term exists only where the needs have values too. They are what has cancelled out of the formula.
    """

    indexed = True
    pairing = 1

    def __init__(
        self, alphabet: Alphabet, formula: Formula, lows: Sequence[int], needs: Iterable[Formula] = ()
    ) -> None:
        self._begin(alphabet)
        self.formula, self.lows, self.indices = formula, tuple(lows), indices_of(alphabet)
        self.needs = cancelled(needs, [formula])
        # All its derivatives share this, so that the order of the letters makes no difference.
        self._shifts: dict[Hashable, Tabulated] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Tabulated, (self.alphabet, self.formula, self.lows, self.needs)

    @property
    def region(self) -> dict[Index, int]:
        return dict(zip(self.indices, self.lows, strict=True))

    def value(self, index: Sequence[int]) -> Quotient:
        if any(k < low for k, low in zip(index, self.lows, strict=True)):
            return ZERO
        point = dict(zip(self.indices, index, strict=True))
        found, *_ = (value(p, point) for p in (self.formula, *self.needs))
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
        later = self._moved(self.alphabet, {n: n.variable + 1}, lows)
        later._shifts = self._shifts
        return self._shifts.setdefault((later.formula, lows, later.needs), later)

    _right_derivative = _derivative

    def relettered(self, alphabet: Alphabet) -> Series:
        (n,), (m,) = self.indices, indices_of(alphabet)
        return self._moved(alphabet, {n: m.variable}, self.lows)

    def _moved(self, alphabet: Alphabet, images: Mapping[Index, Formula], lows: Sequence[int]) -> Tabulated:
        """The substitution can be undone, so nothing more cancels."""
        formula, *needs = (substituted(p, images) for p in (self.formula, *self.needs))
        return Tabulated(alphabet, formula, lows, needs)

    def scaled(self, factor: Scalar) -> Series:
        return Tabulated(self.alphabet, self.formula * factor, self.lows, needs_of(self))

    def paired(self, other: object) -> tuple[Series, Series]:
        """A claim is about the indices at which both sides exist."""
        g = self.like(other)
        if not isinstance(g, Tabulated) and not any(self.lows):
            return self, g
        if len(self.alphabet) > 1 and not is_formula(g):
            return self, g  # It may not be commutative.
        left, right = from_one_start([self, g])
        with suppress(LimitReached):
            capped(lambda: _refuse_an_early_difference(left, right), SECOND_OPINION)
        return left, right

    @cached_property
    def expression(self) -> Term:
        if len(self.alphabet) > 1:
            return known(self)
        (n,), (low,) = self.indices, self.lows
        later = substituted(self.formula, {n: n.variable + low})
        f: Series | None
        if low <= _DELAYED and (f := as_state(later, self.alphabet)) is not None:
            for _ in range(low):
                f = cons(0, f)
        else:
            f = as_stream(self.formula, n, low, self.alphabet)
        return known(self) if f is None else applied(table.SAME, f)

    @cached_property
    def provisos(self) -> tuple[Proviso, ...]:  # type: ignore[override]
        return doubtful_divisors([self.formula, *self.needs], self.region)


def indices_of(alphabet: Alphabet) -> list[Index]:
    return [Index.named(letter) for letter in alphabet]


def series_of(
    p: Formula,
    alphabet: Alphabet,
    lows: Sequence[int] = (),
    counters: Mapping[str, State] | None = None,
    needs: Iterable[Formula] = (),
) -> Series:
    """The series exists where the formula and its needs do, and no earlier than the lows. A pole is refused.

    It is a state of an automaton if it can be, since for those everything is decided. A state has a term at
    every index and no provisos, so each need then has to be a state too.
    """
    needs = cancelled(needs, [p])
    own = first_indices([p, *needs], indices_of(alphabet))
    require_no_pole([p, *needs], own)
    table = Tabulated(alphabet, p, list(map(max, own.values(), lows) if lows else own.values()), needs)
    if any(table.lows) or (f := as_state(p, alphabet, counters)) is None:
        return table
    if any(as_state(q, alphabet) is None for q in needs) or table.provisos:
        return table
    f.remembered(("formula",), lambda: [p, *needs])
    return f


def from_one_start(series: Sequence[Series]) -> list[Series]:
    """Commutative series, each cut to the indices at which all of them exist."""
    lows = list(map(max, zip(*map(lows_in, series), strict=True)))
    return [Tabulated(f.alphabet, formula_of(f), lows, needs_of(f)) for f in series]


def _refuse_an_early_difference(left: Series, right: Series) -> None:
    """A claim starts after its last missing term. Before that, both sides may exist, as empty sums do."""
    lows, indices, difference = lows_in(left), indices_of(left.alphabet), formula_of(left) - formula_of(right)
    for index in product(range(round(_EARLY ** (1 / len(lows)))), repeat=len(lows)):
        if all(map(ge, index, lows)):
            continue
        point = dict(zip(indices, index, strict=True))
        try:
            *_, found = (value(p, point) for p in (*needs_of(left), *needs_of(right), difference))
        except InputError:
            continue
        if numerator(found):
            place = ", ".join(f"{n} = {k}" for n, k in point.items())
            raise InputError(f"the sides differ at {place}, and a later term is missing; shift the claim up")


def without_late_start(series: Sequence[Series]) -> Sequence[Series]:
    """Each is shifted by the same steps, so that the origin is the first index at which all exist."""
    if not any(any(lows_in(f)) for f in series):
        return series
    lows, alphabet = lows_in(from_one_start(series)[0]), series[0].alphabet
    later = {n: n.variable + low for n, low in zip(indices_of(alphabet), lows, strict=True)}
    shifted = ([substituted(p, later) for p in (formula_of(f), *needs_of(f))] for f in series)
    return [series_of(p, alphabet, needs=needs) for p, *needs in shifted]


def is_formula(f: Series) -> bool:
    """Whether the series has a formula of its own, and so is commutative."""
    return isinstance(f, Tabulated) or _total_formula(f) is not None


def _total_formula(f: Series) -> Formula | None:
    """The formula of a series that has a term at every index, if the way it was made shows one."""
    if _is_constant(f):
        return Polynomial.of(f.exact(()))
    if isinstance(f, State):
        return next(iter(f.remembered(("formula",), list[Formula])), None)
    if isinstance(f, Arbitrary) and (len(f.alphabet) == 1 or f.variable.commutative):
        source = Given.of(f.variable.series, f.variable.name)
        return source(*(n.variable + f.by.count(n.name) for n in indices_of(f.alphabet)))
    if isinstance(f, Combination | LazyProduct | Jumping):
        return f.remembered(("termwise",), lambda: [_termwise(f)])[0]
    return None


def _termwise(f: Series) -> Formula | None:
    """The formula of a sum, a Hadamard product or a subsequence, if its operands have total formulas."""
    made = f.expression
    is_product = made.operator is table.PRODUCT and made.details == (hadamard,)
    is_sample = made.operator is table.SUBSEQUENCE and made.details[1] >= 0
    if not (is_product or is_sample or isinstance(f, Combination)):
        return None
    formulas = [p for g in f.inputs if (p := _total_formula(g)) is not None]
    if len(formulas) < len(f.inputs):
        return None
    if isinstance(f, Combination):
        return Polynomial.sum(p * c for p, (c, _) in zip(formulas, f.summands(), strict=True))
    if is_product:
        return formulas[0] * formulas[1]
    (n,), (step, start) = indices_of(f.alphabet), made.details
    return substituted(formulas[0], {n: n.variable * step + start})


def _is_constant(f: Series) -> bool:
    """Whether all its terms are equal, as they are when a claim has a number for one side."""
    if not isinstance(f, RationalSeries) or f.dimension > 1:
        return not f.summands()
    return all(f.exact((letter,)) == f.exact(()) for letter in f.alphabet)


def formula_of(f: Series) -> Formula:
    """The formula of a commutative series. One that was made in another way is a single atom."""
    if isinstance(f, Tabulated):
        return f.formula
    if (p := _total_formula(f)) is not None:
        return p
    return Given.of(f)(*(n.variable for n in indices_of(f.alphabet)))


def needs_of(f: Series) -> list[Formula]:
    """All that its terms need, piece by piece. They go with `formula_of(f)` into whatever is made of it."""
    if isinstance(f, Tabulated):
        return pieces([f.formula, *f.needs])
    return pieces(f.remembered(("formula",), list[Formula]) or [formula_of(f)])


def lows_in(f: Series) -> tuple[int, ...]:
    return f.lows if isinstance(f, Tabulated) else (0,) * len(f.alphabet)


def value_at(f: Series, index: Sequence[int]) -> Quotient:
    """A term of a commutative series. It may be a quotient of polynomials in the parameters."""
    return f.value(index) if isinstance(f, Tabulated) else term(f, index)
