"""From a term to a formula in the indices, which is a normal form of numbers and of sequences."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import prod

from attrs import frozen
from flint import fmpq

from bisim.formulas import functions
from bisim.formulas.core import Formula, Index, all_atoms, atoms, free, substituted, value, written
from bisim.formulas.definitions import DefinedSequence
from bisim.formulas.existence import pieces
from bisim.formulas.folds import Fold, RangeProduct, RangeSum
from bisim.formulas.ratios import UNIT
from bisim.formulas.series import formula_of, needs_of
from bisim.formulas.terms import Entry, Given
from bisim.reading.numbers import NumberValues
from bisim.reading.setting import Setting
from bisim.reading.symbols import is_formula, unwrapped
from coalg.domain import Domain
from coalg.errors import InputError
from coalg.polynomials import Polynomial
from coalg.series import Series
from coalg.terms import Operator, Sort, Term, folded, table

_FUNCTIONS: dict[Operator, Callable[..., Formula]] = {
    table.FACTORIAL: functions.factorial,
    table.BINOMIAL: functions.binomial,
    table.FLOOR: functions.floor,
    table.CEILING: lambda x: -functions.floor(-x),
    table.RISING_FACTORIAL: lambda x, k: functions.binomial(x + k - 1, k) * functions.factorial(k),
    table.FALLING_FACTORIAL: lambda x, k: functions.binomial(x, k) * functions.factorial(k),
}
_FOLDS: dict[Operator, type[Fold]] = {table.SUM_OVER: RangeSum, table.PRODUCT_OVER: RangeProduct}


@frozen(eq=False)
class Written:
    """A polynomial cancels, so the pieces that need a value are kept beside it."""

    formula: Formula
    needs: tuple[Formula, ...] = ()


def is_open(p: Formula) -> bool:
    """Whether it is more than a polynomial in the parameters."""
    return bool(free(p) or atoms(p))


def _joined(formula: Formula, operands: Iterable[Written], own: bool = True) -> Written:
    """With `own`, the formula may have atoms that no operand has."""
    needs = [need for operand in operands for need in operand.needs]
    return Written(formula, tuple(dict.fromkeys(needs + pieces([formula]) if own else needs)))


class Formulas:
    """A series becomes the formula for its term at the file's indices.

    `commutative` gives the series of a term that is no formula, and of the operand of a coefficient.
    """

    def __init__(
        self,
        setting: Setting,
        sources: Mapping[Operator, DefinedSequence],
        commutative: Callable[[Term, bool], Series],
        output: Callable[[Term], Formula],
        domain: Domain | None,
    ) -> None:
        self.setting, self.sources, self.domain = setting, sources, domain
        self._commutative, self._output, self._numbers = commutative, output, NumberValues(domain)
        self._indices: dict[Operator, Index] = {n: Index.named(n.name) for n in setting.coordinates}
        self.indices = list(self._indices.values())
        self._lets: dict[Term, Written] = {}
        self._exact = self  # It reads indices and exponents, which are whole numbers and no residues.
        if domain and domain.modulus:
            self._exact = Formulas(setting, sources, commutative, output, Domain(domain.equations))
            self._exact._indices = self._indices

    def __call__(self, term: Term) -> Written:
        return folded(term, self._combined, self._whole)

    def _whole(self, term: Term) -> Written | None:
        operator, operands = term.operator, term.operands
        if operator is table.NUMBER:
            return Written(Polynomial.of(term.details[0]))
        if operator is table.LET:
            return self._lets.get(term)
        if operator in (table.SUM, table.TIMES, table.RECIPROCAL) and not term.is_series:
            return None
        if operator.sort is Sort.INDEX:
            if operator not in self._indices:
                raise InputError(
                    f"this needs a whole series, which cannot depend on the index {operator} of a sum"
                )
            return Written(self._indices[operator].variable)
        if source := self.sources.get(operator):
            return _joined(source(*(n.variable for n in source.indices)), ())
        if operator is table.SEQUENCE or (operator in (table.DERIVATIVE, table.OUTPUT) and is_formula(term)):
            return None
        if term.is_series:
            f = self._commutative(term, False)
            return Written(formula_of(f), tuple(needs_of(f)))
        if operator is table.OUTPUT:
            return Written(self._output(term))
        if operator is table.AT:
            return self._at(operands[0], operands[1:])
        if operator is table.COEFFICIENT:
            return self._coefficient(operands[0], operands[1:])
        if operator is table.RAISED:
            return self._power(self(operands[0]), operands[1])
        return self._fold(term) if operator in _FOLDS else self._function(term)

    def _combined(self, term: Term, operands: list[Written]) -> Written:
        formulas = [operand.formula for operand in operands]
        match term.operator:
            case table.SUM | table.TIMES:
                return _joined(Polynomial.of(self._numbers.combined(term, formulas)), operands, own=False)
            case table.RECIPROCAL:
                return _joined(self._inverse(formulas[0]), operands)
            case table.DERIVATIVE:
                n = Index.named(term.details[0])
                return _moved(operands[0], {n: n.variable + term.details[1]}, ())
            case table.OUTPUT:
                return _moved(operands[0], dict.fromkeys(self.indices, UNIT * 0), ())
            case table.LET:
                self._lets[term] = operands[0]
        return operands[0]

    def _inverse(self, p: Formula) -> Formula:
        if not p:
            raise InputError("division by zero")
        if not is_open(p) and (inverse := self._numbers.inverse_in_the_domain(p)) is not None:
            return Polynomial.of(inverse)
        found = UNIT * functions.inverse(p)
        if self.domain:  # A constant factor of the divisor is now a coefficient, and could cancel unseen.
            self.domain.require_defined([found])
        return found

    def _index(self, term: Term, what: str) -> Written:
        """Two indices in a row show most values that are not whole. The others show when they are reached."""
        index = self._exact(term)
        if not atoms(p := index.formula):
            points = (dict.fromkeys(free(p), 0) | step for step in ({}, *({n: 1} for n in free(p))))
            if not all(isinstance(x := value(p, point), fmpq) and x.q == 1 for point in points):
                raise InputError(f"{what} must be a whole number for all indices, and {written(p)} is not")
        return index

    def _at(self, f: Term, arguments: Sequence[Term]) -> Written:
        indices = [self._index(argument, f"an argument of {_name_of(f)}") for argument in arguments]
        if source := self.sources.get(f.operator):
            return _joined(source(*(index.formula for index in indices)), indices)
        return _moved(self(f), {n: i.formula for n, i in zip(self.indices, indices, strict=True)}, indices)

    def _coefficient(self, f: Term, arguments: Sequence[Term]) -> Written:
        """The terms of a power series are its derivatives at the origin."""
        indices = [self._index(argument, "the exponent of a coefficient") for argument in arguments]
        entry = Given.of(self._commutative(f, True), _name_of(f))(*(index.formula for index in indices))
        factorials = (functions.inverse(functions.factorial(index.formula)) for index in indices)
        return self._computed(prod(factorials, start=entry), indices)

    def _power(self, base: Written, term: Term) -> Written:
        exponent = self._exact(term)
        if isinstance(number := exponent.formula.simplest(), fmpq):
            p = self._inverse(base.formula) if number < 0 else base.formula
            if number.q != 1 and is_open(p):
                raise InputError("here an exponent must be a whole number")
            return _joined(
                Polynomial.of(self._numbers.raised(p, abs(number))), [base, exponent, _joined(p, ())]
            )
        exponent = self._index(term, "an exponent")
        return _joined(functions.power(base.formula, exponent.formula), [base, exponent])

    def _function(self, term: Term) -> Written:
        operator = term.operator
        read = self._exact if operator in (table.FLOOR, table.CEILING) else self
        operands = [
            self._index(operand, f"the last argument of {operator}") if sort is Sort.INDEX else read(operand)
            for operand, sort in zip(term.operands, operator.takes, strict=True)
        ]
        return self._computed(_FUNCTIONS[operator](*(operand.formula for operand in operands)), operands)

    def _fold(self, term: Term) -> Written:
        (symbol,), (summand, *bounds) = term.details, term.operands
        low, high = (self._index(bound, f"a bound of {term.operator}") for bound in bounds)
        k = self._indices.setdefault(symbol, Index.fresh(symbol.name[:]))
        body = self(summand)
        needs = tuple(RangeSum.over(need, k, low.formula, high.formula) for need in body.needs)
        fold = _FOLDS[term.operator].over(body.formula, k, low.formula, high.formula)
        return self._computed(fold, [low, high, Written(UNIT, needs)])

    def _computed(self, p: Formula, operands: Sequence[Written]) -> Written:
        """What depends on no index and no sequence is computed at once, if that gives a polynomial."""
        if not free(p) and not any(isinstance(atom, Entry) for atom in all_atoms(p)):
            found = value(p, {})
            p = Polynomial.of(found) if isinstance(found, fmpq | Polynomial) else p
        return _joined(p, operands)


def _moved(f: Written, images: Mapping[Index, Formula], others: Iterable[Written]) -> Written:
    needs = tuple(pieces(substituted(need, images) for need in f.needs))
    return _joined(substituted(f.formula, images), [Written(UNIT, needs), *others])


def _name_of(f: Term) -> str:
    """For a message or a proof."""
    inner = f.operands[0] if f.operator is table.SEQUENCE else f
    if inner.operator is table.LET:
        return str(inner.details[0].name)
    return "f" if unwrapped(f).operands or f.details else f.operator.name
