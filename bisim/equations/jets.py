"""Differential equations as polynomials: in the variables, in derivatives and in values of functions.

A *jet* is the term of an unknown function under some derivatives.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from attrs import frozen
from flint import fmpq

from bisim.reading.equation import Equality
from bisim.reading.polynomials import Polynomials, refusal
from bisim.reading.reading import Reading
from bisim.reading.symbols import give, peeled, unwrapped
from coalg.alphabet import Word
from coalg.display import TEXT
from coalg.errors import InputError
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar
from coalg.terms import Operator, Term, derived, table
from products import shuffle


@frozen
class FunctionValue:
    """An analytic operator under the shuffle, at a polynomial. A fractional power has its exponent too."""

    operator: Operator
    argument: Polynomial
    exponent: tuple[fmpq, ...] = ()

    @property
    def is_inverse(self) -> bool:
        return self.operator is table.INVERSE


def subject_of(jet: Term) -> Operator:
    return peeled(jet)[0].operator


def word_of(jet: Term) -> Word:
    return peeled(jet)[1]


def jets_in(p: Polynomial) -> list[Term]:
    """The jets in a polynomial, including those inside the argument of a function."""
    inner = (jets_in(v.argument) if isinstance(v, FunctionValue) else [v] for v in p.used())
    return list(dict.fromkeys(v for found in inner for v in found if isinstance(v, Term)))


@frozen(eq=False)
class Differential:
    """The difference of the two sides, and the derivative that it gives."""

    lead: Term
    difference: Polynomial
    equality: Equality


class Jets:
    """The initial values and the equations of a system, each under the derivative that it gives."""

    def __init__(self, reading: Reading, equalities: Sequence[Equality]) -> None:
        self.setting, self.alphabet = reading.setting, reading.setting.alphabet
        self.unknowns = [symbol for symbol in reading.defined.values() if not symbol.arity]
        self.initial: dict[Term, tuple[Scalar, Equality]] = {}
        # By the unknown, and then by the variable.
        self.equations: dict[Operator, dict[str, Differential]] = {symbol: {} for symbol in self.unknowns}
        # Each of these must exist, even if it cancels from its equation.
        self.functions: dict[FunctionValue, Term] = {}
        self._polynomial = Polynomials(reading.interpreter(), self._atom)
        for equality in equalities:
            with equality.place():
                is_initial = unwrapped(equality.left).operator is table.OUTPUT
                (self._read_initial if is_initial else self._read_equation)(equality)

    def spelt(self, jet: Term) -> str:
        text = subject_of(jet).name
        for letter in word_of(jet):
            text = f"{text}'" if len(self.alphabet) == 1 else TEXT.derivative(letter, text)
        return text

    def _read_initial(self, equality: Equality) -> None:
        found = self._polynomial(unwrapped(equality.left).operands[0])
        jet = next(iter(found.used()), None)
        if not isinstance(jet, Term) or found != Polynomial.variable(jet):
            raise InputError("an initial value is that of a function or of a derivative, as in f'(0) = 1")
        start = self._polynomial.number(equality.right), equality
        give(self.initial, jet, start, f"the output of {self.spelt(jet)}")

    def _read_equation(self, equality: Equality) -> None:
        left = self._polynomial(equality.left)
        difference = left - self._polynomial(equality.right)
        order = {jet: len(word) for jet in jets_in(difference) if (word := word_of(jet))}
        if not order:
            raise InputError(
                "this equation gives neither an output nor a derivative; to name an expression, use let"
            )
        candidates = [jet for jet in order if jet in jets_in(left)] or list(order)
        unknown = subject_of(max(candidates, key=order.__getitem__))
        lead = max((jet for jet in order if subject_of(jet) is unknown), key=order.__getitem__)
        several = len(self.alphabet) > 1
        competing = order if several else candidates
        if rivals := [jet for jet in competing if jet != lead and order[jet] >= order[lead]]:
            raise InputError(
                f"there are two derivatives in one equation, {self.spelt(lead)} and {self.spelt(rivals[0])}; "
                "each equation gives one derivative"
            )
        if several and order[lead] > 1:
            raise InputError(
                "in several variables an equation holds one first derivative; "
                "for a higher one, introduce a series for the first"
            )
        equation = Differential(lead, difference, equality)
        give(self.equations[unknown], word_of(lead)[0], equation, f"the derivative {self.spelt(lead)}")

    def _atom(self, term: Term) -> Polynomial:
        """A variable is its name, as a parameter is."""
        polynomial = self._polynomial
        match term:
            case Term(symbol) if symbol in self.equations:
                return Polynomial.variable(term)
            case Term(symbol) if symbol in self.setting.coordinates:
                return Polynomial.variable(symbol.name)
            case Term(table.DERIVATIVE, (f,), (letter, 1)):
                return self._derived(polynomial(f), letter)
            case Term(table.QUOTIENT, (f, g)):
                return polynomial(f) * self._value_of(term, table.INVERSE, polynomial(g))
            case Term(table.POWER, (f, exponent)):
                return self._power(polynomial(f), polynomial.number(exponent), term)
            case Term(function, (f,), (product,)) if function in table.ANALYTIC and product is shuffle:
                return self._value_of(term, function, polynomial(f))
            case Term(table.SUBSTITUTION, (Term(symbol), *_)) if symbol in self.equations:
                hint = f"write {symbol} or {symbol}({', '.join(self.alphabet)})"
                raise InputError(f"not a polynomial: {symbol} cannot have these arguments; {hint}")
        raise refusal(term)

    def _derived(self, p: Polynomial, letter: str) -> Polynomial:
        return Polynomial.sum(
            Polynomial(p.variables, p.poly.derivative(p.variables.index(v))) * self._slope(v, letter)
            for v in p.used()
        )

    def _slope(self, v: Hashable, letter: str) -> Polynomial:
        if isinstance(v, Term):
            return Polynomial.variable(derived(v, [letter]))
        if not isinstance(v, FunctionValue):
            return Polynomial.of(int(v == letter))
        if not v.is_inverse:
            raise InputError("in an equation, write out the derivative of a function, by the chain rule")
        return -(Polynomial.variable(v) ** 2) * self._derived(v.argument, letter)

    def _power(self, base: Polynomial, exponent: Scalar, term: Term) -> Polynomial:
        """The exponent is no natural number."""
        if not isinstance(exponent, fmpq):
            return self._value_of(term, table.EXP, exponent * self._value_of(term, table.LOG, base))
        if exponent.q != 1:
            return self._value_of(term, table.FRACTIONAL_POWER, base, exponent)
        return self._value_of(term, table.INVERSE, base) ** -int(exponent.p)

    def _value_of(self, term: Term, operator: Operator, argument: Polynomial, *exponent: fmpq) -> Polynomial:
        if operator is table.INVERSE and not argument:
            raise InputError("division by zero")
        self.functions.setdefault(value := FunctionValue(operator, argument.trimmed(), exponent), term)
        return Polynomial.variable(value)
