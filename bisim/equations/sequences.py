"""Sequences: closed under sums, products, quotients, shifts, sections and diagonals."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from collections.abc import Sequence as Items
from numbers import Integral
from operator import mul
from typing import Any, Self

from bisim.equations.steps import MAX_INDEX
from bisim.equations.system import Solution
from bisim.formulas.core import Formula, Index, parameters, substituted
from bisim.formulas.functions import inverse, power, whole_number
from bisim.formulas.ratios import shown
from bisim.formulas.series import Tabulated, formula_of, lows_in, needs_of, series_of, value_at
from bisim.reading.reading import Reading
from bisim.reading.setting import Mode, Setting
from coalg.alphabet import Alphabet
from coalg.display import Notation
from coalg.errors import CoalgError, InputError, unknown
from coalg.linear import RationalSeries
from coalg.ratios import UNIT, Quotient, Ratio
from coalg.scalars import Value, exported, scalar
from coalg.series import Series
from coalg.terms import number
from products import State, hadamard


class Sequence(Solution):
    """f[4, 3] is a term, and f[:10] the terms below 10 in one index."""

    product = hadamard

    @property
    def first(self) -> tuple[int, ...]:
        """The least index at which it exists. As a series, it is 0 before that."""
        return lows_in(self.state)

    @property
    def parameters(self) -> tuple[str, ...]:
        if not isinstance(f := self.state, Tabulated):
            return super().parameters
        return tuple(dict.fromkeys(name for p in (f.formula, *f.needs) for name in parameters(p)))

    def __getitem__(self, index: Any) -> Value:
        if isinstance(index, slice) and len(self.indices) == 1 and isinstance(self.state, Tabulated):
            start = self.first[0] if index.start is None else index.start
            self.plain()[start : index.stop and min(index.stop, 0) : index.step]  # It refuses a bad slice.
            return [self[k] for k in range(start, index.stop, index.step or 1)]
        if isinstance(index, Integral | tuple) and isinstance(self.state, Tabulated):
            x = term_at(self.plain(), self.checked(index if isinstance(index, tuple) else (index,)))
            return exported(x.top) / exported(x.bottom) if isinstance(x, Ratio) else exported(x)
        return super().__getitem__(index)

    def coerced(self, value: object, parameters: Iterable[str] = ()) -> Sequence:
        reading = Reading(Setting(Mode.SEQUENCES, self.alphabet, (), self.domain))
        term = number(scalar(value)) if isinstance(value, str) else reading.term(value, symbolic=True)
        f = reading.interpreter().series(term)
        # A number stays a number in the formulas that are made of it.
        return Sequence(series_of(formula_of(f), self.alphabet) if isinstance(f, RationalSeries) else f)

    def over(self, alphabet: Alphabet) -> Self:
        if not isinstance(self.state, Tabulated) or alphabet.letters == self.indices:
            return super().over(alphabet)
        first = dict(zip(self.indices, self.first, strict=True))
        lows = [first.get(letter, 0) for letter in alphabet]
        return self.derived(series_of(self.state.formula, alphabet, lows, needs=self.state.needs))

    def _termwise(self, operator: Callable[[Formula, Formula], Formula], other: object) -> Self:
        f, g = self.aligned(other)
        p, lows = operator(formula_of(f.state), formula_of(g.state)), list(map(max, f.first, g.first))
        return f.derived(series_of(p, f.alphabet, lows, needs=needs_of(f.state) + needs_of(g.state)), g)

    def _combined(self, operator: Callable[[Any, Any], Any], other: object) -> Series:
        if isinstance(other, Series) and not isinstance(other, Sequence):
            return super()._combined(operator, other)
        f, g = self.aligned(other)
        if isinstance(f.state, State) and isinstance(g.state, State):
            return Solution._combined(f, operator, g)
        return f._termwise(operator, g)

    def _reciprocal(self) -> Sequence:
        if not formula_of(self.state):
            raise InputError("division by zero")
        return self._termwise(lambda p, _: inverse(p), 1)

    def __truediv__(self, other: object) -> Sequence:
        f, g = self.aligned(other)
        return f._termwise(mul, g._reciprocal())

    def __rtruediv__(self, other: object) -> Sequence:
        return self._reciprocal()._termwise(mul, other)

    def __pow__(self, exponent: int) -> Sequence:
        if isinstance(self.state, State) and isinstance(exponent, int) and exponent >= 0:
            return super().__pow__(exponent)
        return self._termwise(power, exponent)

    def table(self, *sizes: int) -> list[Any]:
        """The terms below these bounds, as nested lists."""

        def rows(prefix: tuple[int, ...]) -> Value:
            if len(prefix) == len(sizes):
                return self[prefix]
            return [rows((*prefix, k)) for k in range(sizes[len(prefix)])]

        return rows(())

    def _with(self, changes: Mapping[str, Formula], indices: Items[str]) -> Sequence:
        for name in changes:
            if name not in self.indices:
                raise unknown("index", name, self.indices)
        if not indices:
            raise InputError("no index would be left; ask for the term instead")
        images = {Index.named(name): q for name, q in changes.items()}
        p, *needs = (substituted(q, images) for q in (formula_of(self.state), *needs_of(self.state)))
        return self.derived(series_of(p, Alphabet.of(indices), needs=needs))

    def shift(self, **steps: int) -> Sequence:
        """f.shift(n=2) is (n, m) ↦ f(n + 2, m)."""
        changes = {name: Index.named(name).variable + _whole(k) for name, k in steps.items()}
        return self._with(changes, self.indices)

    def section(self, **values: int) -> Sequence:
        """f.section(m=7) is n ↦ f(n, 7)."""
        changes = {name: _whole(k) for name, k in values.items()}
        return self._with(changes, [n for n in self.indices if n not in values])

    def diagonal(self, *indices: object) -> Sequence:
        """f.diagonal("n", "m") is n ↦ f(n, n). The first index stands for the others, by default for all."""
        kept, *merged = map(str, indices or self.indices)
        changes = dict.fromkeys((kept, *merged), Index.named(kept).variable)
        return self._with(changes, [n for n in self.indices if n == kept or n not in merged])

    def _written(self, notation: Notation) -> str:
        first, size = self.first, len(self.indices)
        late = f", from {', '.join(map(str, first))}" if any(first) else ""
        head = notation.prose(f"a sequence in {', '.join(self.indices)}{late}: ")

        def term(index: tuple[int, ...]) -> str:
            return shown(value_at(self.plain(), index), notation)

        try:
            if size == 1:
                return head + ", ".join((*(term((first[0] + n,)) for n in range(6)), notation.dots))
            corners = [tuple(low + (i == j) for i, low in enumerate(first)) for j in range(-1, size)]
            return head + ", ".join((*(f"{k}: {term(k)}" for k in corners), notation.dots))
        except CoalgError as error:
            return head + notation.prose(str(error))


def term_at(f: Series, index: Items[int]) -> Quotient:
    """A term of a sequence. An index before its first is refused."""
    for letter, k, low in zip(f.alphabet, index, lows_in(f), strict=True):
        if k < low:
            raise InputError(f"there is no term at {letter} = {k}: the first is at {letter} = {low}")
    return value_at(f, index)


def _whole(value: object) -> Formula:
    if (k := whole_number(p := UNIT * scalar(value))) is None or abs(k) > MAX_INDEX:
        raise InputError(f"an index moves by a whole number, of at most {MAX_INDEX:,}")
    return p
