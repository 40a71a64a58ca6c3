"""From the terms of sequences to those that Lean can state, where an index is a natural number."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from flint import fmpq

from bisim.lean.fragment import CAST, FOLD, NATURAL, AffineIndex, affine, raised, times
from bisim.lean.translation import Translation, expanded, whole
from coalg.alphabet import Alphabet
from coalg.errors import NotExportable
from coalg.terms import Operator, Sort, Symbol, Term, table


class FormulaTranslation(Translation):
    """Each sequence becomes an unknown function on the natural numbers, and each let is written out."""

    def __init__(self, alphabet: Alphabet, indices: Sequence[Operator]) -> None:
        super().__init__(alphabet)
        self.indices = indices
        self.functions: dict[Operator, Symbol] = {}  # For the symbol of each sequence that has been met.

    def function(self, f: Operator, arity: int) -> Symbol:
        return self.functions.setdefault(f, Symbol(f.name, [Sort.INDEX] * arity, Sort.NUMBER))

    def formula(self, term: Term) -> Term:
        """A sequence stands for its term at the indices."""
        return self._term_of(term, [AffineIndex(n) for n in self.indices]) if term.is_series else self(term)

    def __call__(self, term: Term) -> Term:
        match term:
            case Term(Symbol(sort=Sort.INDEX) as n):
                return CAST.of(AffineIndex(n).term)
            case Term(table.AT, (f, *point)):
                return self._term_of(f, list(map(_index, point)))
            case Term(table.OUTPUT, (f,)):
                return self._term_of(f, [AffineIndex(None, 0)] * len(self.indices))
            case Term(table.FACTORIAL, (n,)):
                return table.FACTORIAL.of(_index(n).term)
            case Term(table.RAISED, (base, exponent)) if whole(exponent) is None:
                return _exponential(self(base), _index(exponent))
            case Term(table.SUM_OVER | table.PRODUCT_OVER):
                return self._fold(term)
            case Term(table.COEFFICIENT):
                raise NotExportable("the function coefficient has no definition there")
        return super().__call__(term)

    def _term_of(self, f: Term, point: Sequence[AffineIndex]) -> Term:
        match f:
            case Term(Symbol() as symbol, ()):
                return self.function(symbol, len(point)).of(*(index.term for index in point))
            case Term(table.LET, (body,)):
                return self._term_of(body, point)
            case Term(table.SEQUENCE, (body,), indices):
                return at(self(body), dict(zip(indices, point, strict=True)))
            case Term(table.DERIVATIVE, (g,), (letter, count)):
                steps = (count if a == letter else 0 for a in self.alphabet)
                return self._term_of(g, [index + k for index, k in zip(point, steps, strict=True)])
        raise NotExportable(f"it applies {f.operator} to whole sequences")

    def _fold(self, term: Term) -> Term:
        (body, low, high), (k,) = term.operands, term.details
        start, stop, body = _index(low), _index(high) + 1, self(body)
        if start.factor or indices_in(body) - {k}:
            raise NotExportable("the terms or the start of a sum or a product depend on an outer index")
        # Sums that are spelt alike become one term. No other index is free in the body, so none is captured.
        shared = self.symbol(k.name, k.name, sort=Sort.INDEX)
        kind = "sum" if term.operator is table.SUM_OVER else "prod"
        return FOLD.of(start.term, stop.term, at(body, {k: AffineIndex(shared)}), details=(kind, shared))


def _index(term: Term) -> AffineIndex:
    if (polynomial := expanded(term)) is not None:
        monomials = dict(polynomial.terms())
        offset = monomials.pop((), fmpq(0))
        match list(monomials.items()):
            case [] if offset.q == 1:
                return AffineIndex(None, 0, int(offset.p))
            case [(((Term(Symbol(sort=Sort.INDEX) as n), 1),), c)] if c > 0 and c.q == offset.q == 1:
                return AffineIndex(n, int(c.p), int(offset.p))
    raise NotExportable("an argument or an exponent is not a multiple of one index plus a number")


def _exponential(base: Term, exponent: AffineIndex) -> Term:
    """An exponent is a natural number, so 2^(n - 1) is stated as 2^n/2."""
    if indices_in(base):
        raise NotExportable("an index occurs in both the base and the exponent of a power")
    missing = max(0, -exponent.offset)
    power = table.RAISED.of(base, (exponent + missing).term)
    return times(power, table.RECIPROCAL.of(raised(base, missing))) if missing else power


def indices_in(term: Term) -> set[Operator]:
    """The free indices of a translated term. In a sum or a product, only the upper bound has any."""
    if term.operator is FOLD:
        return indices_in(term.operands[1])
    if term.operator is NATURAL and (n := affine(term).variable):
        return {n}
    return set().union(*map(indices_in, term.operands))


def require_natural(term: Term) -> None:
    """Refuse a term, given at its first indices, if an index in it is negative. Lean would make that 0."""
    operands = term.operands
    if term.operator is FOLD:
        low, high, body = operands
        if affine(high).offset < affine(low).offset:
            raise NotExportable("a sum or a product ends before it starts")
        operands = (low, high, at(body, {term.details[1]: affine(low)}))
    if term.operator is NATURAL and affine(term).offset < 0:
        raise NotExportable("an argument in it can be negative")
    for operand in operands:
        require_natural(operand)


def at(term: Term, values: Mapping[Operator, AffineIndex]) -> Term:
    """The term with these values for its free indices."""
    if term.operator is FOLD:
        inner = {n: value for n, value in values.items() if n != term.details[1]}
        return term.with_operands((*(at(t, values) for t in term.operands[:2]), at(term.operands[2], inner)))
    if term.operator is not NATURAL:
        return term.with_operands(at(t, values) for t in term.operands) if term.operands else term
    index = affine(term)
    if not index.variable or not (value := values.get(index.variable)):
        return term
    if index.factor > 1 and value.factor > 1:  # Lean would not see by computation that 2*(3*n) is 6*n.
        raise NotExportable("a multiple of an index is multiplied again")
    factor = index.factor * value.factor
    return AffineIndex(value.variable, factor, index.factor * value.offset + index.offset).term
