"""The statement of a claim that was made in Python about sequences: their formulas and their recurrences."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from bisim.claims.tracing import Tracing, conclusions
from bisim.formulas.core import Formula, FormulaAtom, Index, substituted
from bisim.formulas.definitions import DefinedSequence
from bisim.formulas.folds import Fold, RangeProduct, RangeSum
from bisim.formulas.functions import Binomial, Exponentiation, Factorial, Inverse, inverse
from bisim.formulas.series import Tabulated, formula_of, indices_of, is_formula, lows_in
from bisim.formulas.terms import Entry, Source
from bisim.kernel.statement import Equal, Heading, Law, Statement
from coalg.alphabet import Alphabet
from coalg.domain import Domain
from coalg.ratios import Ratio
from coalg.scalars import is_scalar
from coalg.series import Series
from coalg.terms import Operator, Sort, Symbol, Term, number, polynomial_term, table
from products import hadamard

_OPERATORS: dict[type[FormulaAtom], Operator] = {
    Inverse: table.RECIPROCAL,
    Exponentiation: table.RAISED,
    Factorial: table.FACTORIAL,
    Binomial: table.BINOMIAL,
    RangeSum: table.SUM_OVER,
    RangeProduct: table.PRODUCT_OVER,
}


class _NoFormula(Exception):
    """A part of the claim is better stated by the series that it is made of."""


def formula_statement(kind: str, series: Sequence[Series], domain: Domain | None) -> Statement | None:
    """A claim or a recurrence that starts at n = s is stated with n + s in the place of n."""
    if not any(isinstance(f, Tabulated) for f in series) or len(set(map(lows_in, series))) > 1:
        return None
    if all(len(f.alphabet) == 1 or is_formula(f) for f in series):
        with suppress(_NoFormula, RecursionError):
            return _FormulaTracing(series[0].alphabet, domain).of_formulas(kind, series)
    return None


class _FormulaTracing(Tracing):
    def __init__(self, alphabet: Alphabet, domain: Domain | None) -> None:
        super().__init__(alphabet)
        self.domain, self.indices = domain, indices_of(alphabet)
        self._indices = {n: Symbol(n.name, sort=Sort.INDEX) for n in self.indices}
        self.coordinates = tuple(self._indices.values())
        self._leads: list[tuple[Law, Term]] = []

    def of_formulas(self, kind: str, series: Sequence[Series]) -> Statement:
        later = {n: n.variable + low for n, low in zip(self.indices, lows_in(series[0]), strict=True)}
        sides = [self._sequence(substituted(formula_of(f), later)) for f in series]
        definitions = tuple(law for symbol in self._waiting for law in self._definitions(symbol))
        if self.tracer.variables:
            raise _NoFormula
        heading = Heading(kind, "sequences", hadamard, coordinates=self.coordinates, leads=tuple(self._leads))
        claims = tuple(map(Law, conclusions(kind, sides)))
        return Statement(self.alphabet, self.domain, definitions, claims, heading)

    def _sequence(self, p: Formula) -> Term:
        return table.SEQUENCE.of(self._term(p), details=self.coordinates)

    def _term(self, p: Formula) -> Term:
        terms = {v: self._of_variable(v) for v in p.used() if isinstance(v, Index | FormulaAtom)}
        if not all(map(is_scalar, p.collect(terms).values())):
            raise _NoFormula
        return polynomial_term(p.renamed(terms))

    def _index(self, n: Index) -> Symbol:
        if n not in self._indices:
            self._indices[n] = Symbol(n.name, sort=Sort.INDEX)
        return self._indices[n]

    def _of_variable(self, variable: Index | FormulaAtom) -> Term:
        if isinstance(variable, Index):
            return self._index(variable).of()
        operands = list(map(self._term, variable.arguments))
        if isinstance(variable, Entry):
            return table.AT.of(self._of_source(variable.detail), *operands)
        if type(variable) not in _OPERATORS:
            raise _NoFormula
        details = (self._index(variable.detail),) if isinstance(variable, Fold) else ()
        return _OPERATORS[type(variable)].of(*operands, details=details)

    def _of_source(self, source: Source) -> Term:
        if isinstance(source, DefinedSequence) and source.step:
            return self._symbol(source, source.name, source).of()
        # The indices of a term go by their places, so the letters have to be in the same order.
        if source.series is None or source.series.alphabet.letters != self.alphabet.letters:
            raise _NoFormula
        return self._of_series(source.series)

    def _definitions(self, symbol: Symbol) -> list[Law]:
        if not isinstance(source := self.origins[symbol], DefinedSequence):
            return super()._definitions(symbol)
        if not (step := source.step) or (start := source.start_in(self.domain)) is None:
            raise _NoFormula
        laws = []
        for k, x in source.given.items():
            value = self._term(x.top * inverse(x.bottom)) if isinstance(x, Ratio) else number(x)
            laws.append(Law(Equal(table.AT.of(symbol.of(), number(k)), value)))
        n = (step.index if step.index in self.indices else self.indices[0]).variable + start
        coefficient, rest = (substituted(p, {step.index: n}) for p in (step.coefficient, step.rest))
        lead = source(n + step.lead)
        laws.append(Law(Equal(self._sequence(coefficient * lead), self._sequence(rest))))
        self._leads.append((laws[-1], self._term(lead)))
        return laws
