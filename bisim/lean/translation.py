"""From any term to one that Lean can state. What has no exact counterpart there is refused.

An operator that has equations, in the table or as a user's operation, becomes an unknown function. Those
equations are then hypotheses of the theorem.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

from flint import fmpq

from bisim.lean import functions
from bisim.lean.fragment import geometric, left, parameter, raised, scalar_term, times, total, word
from bisim.lean.products import Multiplication
from bisim.lean.statement import LeanEquation
from coalg.alphabet import Alphabet
from coalg.errors import NotExportable
from coalg.operations.arbitrary import Coefficient
from coalg.operations.operation import Operation
from coalg.terms import (
    Operator,
    Sort,
    Symbol,
    Term,
    argument,
    derived,
    number,
    output,
    subterms,
    table,
    value_of,
)
from products import Product, cauchy

_UNCHANGED = (table.ZERO, table.WORD, table.SCALE, table.RECIPROCAL, table.OUTPUT, table.RIGHT_DERIVATIVE)
_ARITHMETIC = (table.NUMBER, table.SUM, table.TIMES, table.RAISED, table.RECIPROCAL)


def whole(term: Term) -> int | None:
    """The value of an expression in numbers alone, if that is a whole number."""
    if any(t.operator not in _ARITHMETIC for t in subterms([term])):
        return None

    def reciprocal(t: Term) -> fmpq:
        return 1 / value_of(t.operands[0], reciprocal)

    value = value_of(term, reciprocal)
    return int(value.p) if isinstance(value, fmpq) and value.q == 1 else None


class Translation:
    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet = alphabet
        self.arguments: Sequence[Term] = ()  # What the arguments in a term stand for.
        self._symbols: dict[Hashable, Symbol] = {}
        self._patterns: dict[Operator, Term] = {}  # What each unknown function is, at its arguments.
        self._equations: dict[Operator, list[LeanEquation]] = {}

    def symbol(
        self, key: Hashable, name: str, takes: Sequence[Sort] = (), sort: Sort = Sort.SERIES
    ) -> Symbol:
        """Equal keys get one symbol."""
        return self._symbols.setdefault(key, Symbol(name, takes, sort))

    def multiplication(self, product: Product) -> Multiplication:
        return Multiplication.of(product, self.alphabet.letters)

    def __call__(self, term: Term) -> Term:
        operands = [self(t) for t in term.operands]
        match term.operator, term.details:
            case operator, _ if operator in _UNCHANGED:
                return term.with_operands(operands)
            case table.ARGUMENT, (position,):
                return self.arguments[position]
            case table.NUMBER, (value,):
                return scalar_term(value, self.variable)
            case table.SUM, negated:
                return total(operands, negated)
            case table.TIMES, _:
                return times(*operands)
            case table.RAISED, _ if (n := whole(term.operands[1])) is not None:
                return raised(table.RECIPROCAL.of(operands[0]) if n < 0 else operands[0], abs(n))
            case table.DERIVATIVE, (letter, count):
                return derived(operands[0], [letter] * count)
            case table.ONES, _:
                return geometric([1] * len(self.alphabet))
            case table.CONCATENATION, _:
                return self.multiplication(cauchy)(*operands)
            case table.PRODUCT, (product,):
                return self.multiplication(product)(*operands)
            case function, (product,) if function in functions.DEFINED:
                m = self.multiplication(cauchy if function is table.STAR else product)
                return functions.applied(function, m, *operands)
        return self.applied(term.operator, operands, term.details)

    def variable(self, v: object) -> Term:
        """The term for a variable of a polynomial."""
        if isinstance(v, Term):
            return self(v)
        if isinstance(v, Coefficient) or not isinstance(v, str):
            raise NotExportable("a number in it depends on an arbitrary series in a way that is not known")
        return parameter(v)

    def applied(
        self, operator: Operator, operands: Sequence[Term], details: tuple[Hashable, ...] = ()
    ) -> Term:
        """An operator with equations, at operands that have been translated."""
        if operator is table.CONS:  # An unknown function takes series only, so the head is added to it.
            head, tail = operands
            delay = self._unknown("delay", table.CONS.of(number(0), argument(0)), 1)
            return total([times(head, word(())), delay.of(tail)])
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
                    if f not in self._equations:
                        self._equations[f] = self._defined(f, self._patterns[f])
                    found[f] = self._equations[f]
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
        bound = tuple(Symbol(name).of() for name in names)
        outer, self.arguments = self.arguments, bound
        try:
            sides = equations.mapped(self)
        finally:
            self.arguments = outer
        steps = (LeanEquation(left(a, f.of(*bound)), sides.derivatives[a], "", bound) for a in self.alphabet)
        return [LeanEquation(output(f.of(*bound)), sides.output, note, bound), *steps]
