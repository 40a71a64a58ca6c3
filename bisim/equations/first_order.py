"""Generators whose derivatives are polynomials in each other: an automaton."""

from __future__ import annotations

from collections.abc import Collection, Container, Sequence

from flint import fmpq

from bisim.equations.headings import Behaviour
from bisim.formulas.ratios import linear_in
from bisim.reading.equation import Equality
from bisim.reading.polynomials import Polynomials, refusal
from bisim.reading.reading import Reading
from bisim.reading.symbols import give, peeled
from coalg.errors import InputError
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, ZERO, Scalar
from coalg.terms import Term, derived, table
from products import Automaton, shuffle
from products.lawfulness.report import structures_for_automata

_UNIT = "(unit)"


class FirstOrder:
    """The equations, read as polynomials whose variables are names of generators and terms of derivatives.

    `others` are equations that have to be solved for their derivative.
    """

    def __init__(
        self, reading: Reading, behaviours: Collection[Behaviour], others: Sequence[Equality]
    ) -> None:
        self.setting, self.symbols = reading.setting, dict.fromkeys(b.symbol for b in behaviours)
        self._polynomial = Polynomials(reading.interpreter(), self._atom, self._require_automata)
        self.outputs: dict[str, Scalar] = {}
        self.derivatives: dict[str, dict[str, Polynomial]] = {letter: {} for letter in self.setting.alphabet}
        equalities = [*(equality for behaviour in behaviours for equality in behaviour.equations), *others]
        starts = {behaviour.outputs.get(()): behaviour.symbol.name for behaviour in behaviours}
        for equality in sorted(equalities, key=lambda equality: equality.written.line or 0):
            with equality.place():
                if equality in starts:
                    self.outputs[starts[equality]] = self._polynomial.number(equality.right)
                else:
                    self._read_derivative(equality)
        for symbol in self.symbols:
            with symbol.first.place():
                if symbol.name not in self.outputs:
                    raise InputError(f"{symbol} has no output: add {symbol}(0) = ...")
                for letter, given in self.derivatives.items():
                    if symbol.name not in given:
                        raise InputError(
                            f"{symbol} has no derivative by {letter}: add d_{letter} {symbol} = ..."
                        )

    def _atom(self, term: Term) -> Polynomial:
        subject, word = peeled(term)
        if subject.operator in self.symbols and len(word) < 2:
            return Polynomial.variable(derived(subject, word) if word else subject.operator.name)
        if word:
            raise InputError(
                "an equation holds one first derivative of a series; for two derivatives in one "
                "equation, or a higher one, introduce a series for the first"
            )
        raise refusal(term)

    def _require_automata(self) -> None:
        if not self.setting.has_automata:
            structures_for_automata(self.setting.product, self.setting.alphabet)

    def _read_derivative(self, equality: Equality) -> None:
        left, right = self._polynomial(equality.left), self._polynomial(equality.right)
        found = [v for side in (left, right) for v in side.used() if isinstance(v, Term)]
        if not found:
            raise InputError(
                "this equation gives neither an output nor a derivative; to name an expression, use let"
            )
        if len(found) > 1:
            raise InputError(
                f"there are two derivatives in one equation, {_spelt(found[0])} and {_spelt(found[1])}; each "
                "equation gives one derivative as a polynomial in the series themselves"
            )
        (lead,) = found
        subject, (letter,) = peeled(lead)
        value = right if left == Polynomial.variable(lead) else _solved_for(lead, left - right)
        give(self.derivatives[letter], subject.operator.name, value, f"the derivative {_spelt(lead)}")
        product = self.setting.declared_product
        unital = product is not None and isinstance(product.unit_rates(self.setting.alphabet), dict)
        if not unital and _constant(value, {symbol.name for symbol in self.symbols}):
            self.setting.product.unit(self.setting.alphabet)  # It says why a number is no series here.

    def automaton(self) -> Automaton:
        """Linear equations mean the same under every product, once the unit is a series like the others."""
        setting, outputs, derivatives = self.setting, dict(self.outputs), self.derivatives
        if setting.has_automata:
            return Automaton(setting.product, outputs, derivatives, setting.parameters)
        if any(_constant(p, outputs) for row in derivatives.values() for p in row.values()):
            unit, one = Polynomial.variable(_UNIT), setting.product.unit(setting.alphabet)
            derivatives = {
                letter: {name: p + (unit - 1) * _constant(p, outputs) for name, p in row.items()}
                | {_UNIT: unit * one.exact((letter,))}
                for letter, row in derivatives.items()
            }
            outputs[_UNIT] = ONE
        return Automaton(shuffle, outputs, derivatives, setting.parameters)


def _spelt(derivative: Term) -> str:
    assert derivative.operator is table.DERIVATIVE
    return f"d_{derivative.details[0]} {derivative.operands[0].operator}"


def _constant(p: Polynomial, generators: Container[str]) -> Scalar:
    """The part without generators."""
    return p.substitute({v: ZERO for v in p.used() if v in generators}).simplest()


def _solved_for(lead: Term, difference: Polynomial) -> Polynomial:
    """The value of the derivative, where the difference of the two sides is 0."""
    spelt = _spelt(lead)
    if (linear := linear_in(difference, lead)) is None:
        raise InputError(f"the equation must give {spelt} as a polynomial, but it is not linear in {spelt}")
    if not isinstance(coefficient := linear[0].simplest(), fmpq):
        raise InputError(
            f"the leading coefficient, of {spelt}, is not constant; dividing by it would "
            "not give a polynomial"
        )
    return linear[1] * (1 / coefficient)
