"""From a term to the series or the number that it denotes.

Finite presentations are kept where they can be.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from flint import fmpq

from bisim.decisions import commutative
from bisim.formulas.core import Formula, free, value
from bisim.formulas.definitions import DefinedSequence
from bisim.formulas.regions import affine
from bisim.formulas.series import Tabulated, series_of
from bisim.formulas.series import is_formula as has_a_formula
from bisim.formulas.terms import Given
from bisim.kernel.indices import free_indices
from bisim.reading.formulas import Formulas, is_open
from bisim.reading.numbers import NumberValues
from bisim.reading.roots import radicand
from bisim.reading.setting import Mode, Setting
from bisim.reading.symbols import is_formula
from bisim.reading.termwise import termwise
from coalg.domain import Domain
from coalg.errors import InputError, LimitReached
from coalg.expressions.evaluation import MAX_EXPONENT
from coalg.operations.arbitrary import cancelled
from coalg.operations.operation import made
from coalg.polynomials import Polynomial, in_pairs
from coalg.polynomials.bounded import TooLarge
from coalg.ratios import Quotient, Ratio
from coalg.scalars import Scalar, in_lowest_terms, reciprocal
from coalg.series import Deferred, Series
from coalg.streams import Stream
from coalg.terms import Operator, Sort, Term, folded, table
from products import Product, State, calculus

Value: TypeAlias = Series | Scalar
_ARITHMETIC = (table.NUMBER, table.LET, table.SUM, table.TIMES, table.RECIPROCAL, table.RAISED, table.OUTPUT)


class Meanings:
    """What the symbols of some equations denote. It is filled in as those are solved."""

    def __init__(self, setting: Setting, of_power_series: Meanings | None = None) -> None:
        self.setting, self.of_power_series = setting, of_power_series
        self.series: dict[Operator, Callable[..., Series]] = {}  # From the operands, if it takes any.
        self.sequences: dict[Operator, DefinedSequence] = {}
        self.counters: dict[str, State] = {}  # The states that count the indices.


class Interpreter:
    """Equal terms get one series. A multiple of the unit stays a number until a series is needed.

    With `by_definitions`, every series that it starts from is opaque, so each operator takes its lazy
    definition.
    """

    def __init__(self, meanings: Meanings, domain: Domain | None, by_definitions: bool = False) -> None:
        self.meanings, self.setting, self.domain = meanings, meanings.setting, domain
        self._by_definitions, self._numbers = by_definitions, NumberValues(domain)
        others = meanings.of_power_series
        self._of_power_series = Interpreter(others, domain, by_definitions) if others else self
        self._values: dict[Term, Value] = {}
        self.exact = self  # It reads exponents, which are no residues.
        if domain and domain.modulus:
            self.exact = Interpreter(meanings, Domain(domain.equations), by_definitions)
        self.bind({})

    def bind(self, variables: Mapping[Operator, Series]) -> None:
        """Give these symbols values.

        Only a let without arguments is sure not to depend on the earlier ones.
        """
        self._variables = variables
        if self.exact is not self:
            self.exact.bind(variables)
        self._values = {t: x for t, x in self._values.items() if t.operator is table.LET and not t.details[1]}
        self.formulas = Formulas(
            self.setting, self.meanings.sequences, self._commutative, self._output_formula, self.domain
        )

    def value(self, term: Term) -> Value:
        return folded(term, self._combined, self._whole)

    def number(self, term: Term) -> Scalar:
        x = self.value(term)
        assert not isinstance(x, Series)
        return x

    def series(self, term: Term) -> Series:
        x = self.value(self.setting.series(term))
        with term.located():
            return self._as_series(x)

    def entry(self, term: Term, index: Sequence[int], of_power_series: bool = False) -> Quotient | None:
        """A term of a commutative series, or None before its first."""
        reader = self._of_power_series if of_power_series else self
        source = self.meanings.sequences.get(term.operator) or Given(reader.series(term))
        return source.value(index) if min(index) >= source.first else None

    def _as_series(self, x: Value) -> Series:
        if isinstance(x, Series):
            return x
        alphabet = self.setting.alphabet
        return self._leaf(self.setting.product.unit(alphabet) * x) if x else Series.zero(alphabet)

    def _leaf(self, f: Series) -> Series:
        if not self._by_definitions or not f.summands():
            return f
        if len(f.alphabet) == 1:
            return f.remembered(("opaque",), lambda: Stream(f.alphabet, f.term))
        return f.remembered(("opaque",), lambda: Deferred(f.alphabet, lambda: f))

    def _whole(self, term: Term) -> Value | None:
        operator = term.operator
        if operator is table.NUMBER:
            return term.details[0]
        if (term.is_series or operator is table.LET) and term in self._values:
            return self._values[term]
        if operator in (table.POWER, table.RAISED) and self.exact is not self:
            return self._combined(term, [self.value(term.operands[0]), self.exact.value(term.operands[1])])
        if self.setting.mode is Mode.SEQUENCES and term.is_series:
            if operator is table.SEQUENCE or (operator is not table.LET and is_formula(term)):
                return self._values.setdefault(term, self._sequence(term))
        elif not term.is_series and (operator not in _ARITHMETIC or self._is_entry(term)):
            return self._constant(term)
        return None

    def _is_entry(self, term: Term) -> bool:
        return term.operator is table.OUTPUT and self.setting.mode is Mode.SEQUENCES and is_formula(term)

    def _combined(self, term: Term, operands: list[Value]) -> Value:
        try:
            x = self._of_series(term, operands) if term.is_series else self._of_numbers(term, operands)
        except TooLarge as error:
            if term.operator not in (table.PRODUCT, table.POWER, table.TIMES, table.RAISED):
                raise
            raise InputError(str(error)) from None  # What was written cannot even be expanded.
        if term.is_series or term.operator is table.LET:
            self._values[term] = x
        return x

    def _of_numbers(self, term: Term, operands: list[Value]) -> Scalar:
        match term.operator, operands:
            case table.OUTPUT, [Tabulated() as f] if any(f.lows):
                raise InputError(
                    f"this sequence has no terms before the index {max(f.lows)}, and so no output"
                )
            case table.OUTPUT, [Series() as f]:
                output = cancelled(f.exact_output)
                if self.domain:  # Once it is a number, a division by the prime could cancel unseen.
                    self.domain.require_defined([output])
                return output
        numbers = _numbers_in(operands)
        if term.operator in (table.LET, table.OUTPUT):
            return numbers[0]
        if term.operator is table.RECIPROCAL:
            return self._numbers.inverse(*numbers)
        if term.operator is table.RAISED:
            return self._numbers.raised(*numbers)
        return cancelled(self._numbers.combined(term, numbers))

    def _of_series(self, term: Term, operands: list[Value]) -> Value:
        operator, alphabet = term.operator, self.setting.alphabet
        if operator in (table.LET, table.CONSTANT):
            return operands[0]
        if operator is table.SUM:
            return self._sum(term, operands)
        if operator is table.SCALE:
            return operands[1] * operands[0]
        if operator in self._variables:
            return self._variables[operator]
        values: list[Any] = [
            self._as_series(x) if t.is_series else x for t, x in zip(term.operands, operands, strict=True)
        ]
        if meaning := self.meanings.series.get(operator):
            return meaning(*values) if values else self._leaf(meaning())
        if operator is table.DERIVATIVE:
            (f,), (letter, times) = values, term.details
            for _ in range(times):
                f = f.derivative(letter)
            return f
        if operator is table.POWER:
            return self._power(values[0], values[1], *term.details)
        if operator is table.SQRT:
            values = [radicand(values[0], 2, self.domain)]
        f = made(operator, alphabet, values, term.details)
        return f if values else self._leaf(f)

    def _sum(self, term: Term, operands: list[Value]) -> Value:
        signed = [-x if minus else x for x, minus in zip(operands, term.details, strict=True)]
        series = [x for x in signed if isinstance(x, Series)]
        if numbers := _numbers_in(signed):
            series.append(self._as_series(self._numbers.add(numbers)))
        return in_pairs(series)

    def _power(self, f: Series, exponent: Scalar, product: Product) -> Series:
        exponent = in_lowest_terms(Polynomial.of(exponent).simplest())
        if not isinstance(exponent, fmpq):
            if self.setting.mode is not Mode.VARIABLES:
                raise InputError("an exponent must be a rational number, without parameters")
            return calculus.exp(calculus.log(f, product) * exponent, product)
        if abs(exponent) > MAX_EXPONENT:
            raise InputError(f"this exponent is above the limit of {MAX_EXPONENT:,}")
        if exponent.q != 1:
            self.setting.require_fractional_powers()
            return calculus.power(radicand(f, int(exponent.q), self.domain), exponent, product)
        f, n = calculus.inverse(f, product) if exponent < 0 else f, abs(int(exponent.p))
        if n and type(f) is State and f.structures == product.structures(f.alphabet):
            return f**n
        return product.power(f, n)

    # Formulas in the indices.

    def _sequence(self, term: Term) -> Value:
        """Whole series keep their presentations, unless a part starts late or may have a pole."""
        if term.operator is table.SEQUENCE and (
            found := termwise(term.operands[0], self.setting, self.progression)
        ):
            series, leaves = found
            if not any(isinstance(self.value(leaf), Tabulated) for leaf in leaves):
                return self.value(series)
        for k in free_indices(term):
            raise InputError(f"this needs a whole sequence, which cannot depend on the index {k} of a sum")
        written = self.formulas(term)
        if not is_open(written.formula) and not written.needs:
            return written.formula.simplest()
        return series_of(
            written.formula, self.setting.alphabet, counters=self.meanings.counters, needs=written.needs
        )

    def progression(self, index: Term) -> tuple[int, int] | None:
        """The a and b of an index a*n + b."""
        if not is_formula(index) or not free_indices(index) <= {*self.setting.coordinates}:
            return None
        written = self.formulas(index)
        if written.needs or (form := affine(written.formula)) is None:
            return None
        return sum(form[0].values()), form[1]

    def _constant(self, term: Term) -> Scalar:
        written = self.formulas(term) if term.sort is not Sort.INDEX else None
        if written is None or any(map(free, (written.formula, *written.needs))):
            raise InputError("a number is needed here, such as f(0), and this depends on an index")
        found, *_ = (value(p, {}) for p in (written.formula, *written.needs))
        return found.top * reciprocal(found.bottom) if isinstance(found, Ratio) else found

    def _output_formula(self, term: Term) -> Formula:
        return Polynomial.of(self.number(term))

    def _commutative(self, term: Term, is_a_power_series: bool) -> Series:
        f = (self._of_power_series if is_a_power_series else self).series(term)
        if not has_a_formula(f):
            require_commutative(f, self.domain)
        return f


def _numbers_in(values: Iterable[Value]) -> list[Scalar]:
    return [x for x in values if not isinstance(x, Series)]


def require_commutative(f: Series, domain: Domain | None) -> None:
    """In several indices, only a commutative series has a term at a number for each."""
    if len(f.alphabet) == 1:
        return
    verdict = commutative(f, assume=domain)
    if verdict.status == "unknown":
        raise LimitReached(
            f"whether the series is commutative, and so has terms, is unknown: {verdict.reason}"
        )
    if verdict.status == "refuted":
        raise InputError(
            f"the series is not commutative, so it has no terms in {', '.join(f.alphabet)}: "
            + "; ".join(verdict.lines())
        )
