"""From any term to one that Lean can state. What has no exact counterpart there is refused.

An operator that has equations, in the table or as a user's operation, becomes an unknown function. Those
equations are then hypotheses of the theorem.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

from flint import fmpq

from bisim.lean import fragment, functions
from bisim.lean.fragment import ZERO, natural, over, raised, times, total
from bisim.lean.products import Multiplication
from bisim.lean.statement import LeanEquation
from coalg.alphabet import Alphabet
from coalg.errors import InputError, NotExportable
from coalg.operations.arbitrary import Coefficient
from coalg.operations.operation import Operation
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar, is_parameter
from coalg.terms import Operator, Sort, Symbol, Term, argument, number, subterms, table, value_of
from products import Product, cauchy

_UNCHANGED = (table.ZERO, table.WORD, table.SCALE, table.OUTPUT, table.RIGHT_DERIVATIVE)


def expanded(term: Term) -> Polynomial | None:
    """A number as a polynomial in its parts that are no arithmetic. None if an exponent is not natural."""

    def atom(t: Term) -> Scalar:
        if t.operator is table.LET:
            return value_of(t.operands[0], atom)
        if t.operator is table.RECIPROCAL and isinstance(c := value_of(t.operands[0], atom), fmpq) and c:
            return 1 / c
        return Polynomial.variable(t)

    try:
        return Polynomial.of(value_of(term, atom))
    except InputError:
        return None


def whole(term: Term) -> int | None:
    """The value of a number, if that is a whole number whatever the names in it are."""
    value = None if (polynomial := expanded(term)) is None else polynomial.simplest()
    return int(value.p) if isinstance(value, fmpq) and value.q == 1 else None


class Translation:
    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet = alphabet
        self.arguments: Sequence[Term] = ()  # What the arguments in a term stand for.
        self._symbols: dict[Hashable, Symbol] = {}
        self._patterns: dict[Operator, Term] = {}  # What each unknown function is, at its arguments.

    def symbol(
        self, key: Hashable, name: str, takes: Sequence[Sort] = (), sort: Sort = Sort.SERIES
    ) -> Symbol:
        """Equal keys get one symbol."""
        return self._symbols.setdefault(key, Symbol(name, takes, sort))

    def multiplication(self, product: Product) -> Multiplication:
        return Multiplication.of(product, self.alphabet.letters)

    def __call__(self, term: Term) -> Term:
        match term:
            case Term(table.TIMES, factors):
                return self._product(factors)
            case Term(table.RECIPROCAL):
                return self._product([term])
            case Term(table.RAISED | table.POWER):
                return self._power(term)
        operands = [self(t) for t in term.operands]
        match term.operator, term.details:
            case operator, _ if operator in _UNCHANGED or isinstance(operator, Symbol):
                return operator.of(*operands, details=term.details)
            case table.LET, _:
                return operands[0]
            case table.ARGUMENT, (position,):
                return self.arguments[position]
            case table.NUMBER, (value,):
                return fragment.scalar_term(value, self.variable)
            case table.SUM, negated:
                return total(operands, negated)
            case table.CONSTANT, (product,):
                return self._constant(operands[0], product)
            case table.DERIVATIVE, (letter, count):
                return table.derived(operands[0], [letter] * count)
            case table.ONES, _:
                return fragment.geometric([1] * len(self.alphabet))
            case table.CONCATENATION, _:
                return self.multiplication(cauchy)(*operands)
            case table.PRODUCT, (product,):
                return self.multiplication(product)(*operands)
            case table.QUOTIENT, (product,):
                m = self.multiplication(product)
                return m(operands[0], functions.inverse(m, operands[1]))
            case function, (product,) if function in functions.DEFINED:
                m = self.multiplication(cauchy if function is table.STAR else product)
                return functions.applied(function, m, *operands)
        return self._applied(term.operator, operands, term.details)

    def _product(self, factors: Sequence[Term]) -> Term:
        """Lean computes with a division by a natural number, but takes any other reciprocal as an atom."""
        result: Term | None = None
        for factor in factors:
            divisor = factor.operands[0] if factor.operator is table.RECIPROCAL else None
            if divisor and (n := whole(divisor)) and n > 0:
                result = over(result or number(1), n)
            else:
                c = table.RECIPROCAL.of(self(divisor)) if divisor else self(factor)
                result = times(result, c) if result else c
        return result or number(1)

    def _power(self, term: Term) -> Term:
        base, n = self(term.operands[0]), whole(term.operands[1])
        if n is None:
            raise NotExportable("an exponent is not written as a whole number")
        if not base.is_series:
            return raised(table.RECIPROCAL.of(base) if n < 0 else base, abs(n))
        if not n:
            return self._constant(number(1), *term.details)
        m = self.multiplication(*term.details)
        return m.power(functions.inverse(m, base) if n < 0 else base, abs(n))

    def _constant(self, c: Term, product: Product | None) -> Term:
        """A number among series is that multiple of the unit. Lean's numeral 1 is 1 • unit."""
        if natural(c) == 0:
            return ZERO
        if c.operator is table.SUM:
            return total([self._constant(t, product) for t in c.operands], c.details)
        if not product or not (unit := self.multiplication(product).unit):
            raise NotExportable("a number stands for a series, and the product has no unit")
        return times(c, unit if natural(c) else times(number(1), unit))

    def variable(self, v: object) -> Term:
        """The term for a variable of a polynomial."""
        if isinstance(v, Term):
            return self(v)
        if isinstance(v, Coefficient) or not is_parameter(v):
            raise NotExportable("a number in it depends on an arbitrary series in a way that is not known")
        return fragment.parameter(v)

    def _applied(self, operator: Operator, operands: Sequence[Term], details: tuple[Hashable, ...]) -> Term:
        """An operator with equations, at operands that have been translated."""
        if operator is table.CONS:  # An unknown function takes series only, so the head is added to it.
            head, tail = operands
            delay = self._unknown("delay", table.CONS.of(number(0), table.argument(0)), 1)
            return total([times(head, fragment.word(())), delay.of(tail)])
        has_equations = isinstance(operator, Operation) or operator.unfold
        if not has_equations or not all(t.is_series for t in operands):
            raise NotExportable(f"the function {operator.name} has no definition there")
        pattern = operator.of(*map(argument, range(len(operands))), details=details)
        return self._unknown(operator.name, pattern, len(operands)).of(*operands)

    def _unknown(self, name: str, pattern: Term, arity: int) -> Symbol:
        symbol = self.symbol(pattern, name, [Sort.SERIES] * arity)
        self._patterns[symbol] = pattern
        return symbol

    def definitions(self, terms: Iterable[Term]) -> dict[Operator, list[LeanEquation]]:
        """The equations of the unknown functions in these translated terms, and of those that they use."""
        found: dict[Operator, list[LeanEquation]] = {}
        pending = list(terms)
        for term in pending:
            for f in (t.operator for t in subterms([term])):
                if f in self._patterns and f not in found:
                    found[f] = self._defined(f, self._patterns[f])
                    pending += [equation.right for equation in found[f]]
        return {f: found[f] for f in self._patterns if f in found}

    def _defined(self, f: Operator, pattern: Term) -> list[LeanEquation]:
        operator = pattern.operator
        if isinstance(operator, Operation):
            equations, names, note = operator.equations, operator.arguments, ""
        else:
            assert operator.unfold
            equations = operator.unfold(pattern, self.alphabet)
            names = ("f", "g", *(f"f{k}" for k in range(2, f.arity)))[: f.arity]
            note = f"the built-in {operator.name}"
        if operator is table.CONS:
            note = "cons(c, f) is c • word [] + delay f"
        if equations is None:
            raise NotExportable(f"{operator.name} has no equations that a proof can follow")
        bound = tuple(self.symbol(name, name).of() for name in names)
        outer, self.arguments = self.arguments, bound
        try:
            sides = equations.mapped(self)
        finally:
            self.arguments = outer
        steps = (
            LeanEquation(fragment.left(a, f.of(*bound)), sides.derivatives[a], "", bound)
            for a in self.alphabet
        )
        return [LeanEquation(table.output(f.of(*bound)), sides.output, note, bound), *steps]
