"""From terms to terms in core operators, whose equations are those that the kernel unfolds."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import cache, partial

from bisim.kernel import Law
from bisim.kernel.proof import NormalForm
from bisim.kernel.unfolding import Unfolding, peeled
from bisim.tactics.recurrences import has_endless_shifts
from bisim.theories.laws.operators import CoreOperator
from coalg.alphabet import Alphabet, Word
from coalg.linear import RationalSeries
from coalg.operations.arbitrary import Variable, coefficients_in
from coalg.operations.operation import Evaluation, Operation, made
from coalg.operations.tracing import Tracer
from coalg.runtime.work import Stuck, announce
from coalg.scalars import ZERO, Scalar
from coalg.series import Series, WordSeries
from coalg.terms import (
    Equations,
    Operator,
    Symbol,
    Term,
    argument,
    derived,
    known,
    number,
    output,
    rewritten,
    subterms,
    table,
)
from coalg.terms.multiplication import Multiplication
from products import Product, cauchy, hadamard, shuffle
from products.calculus.outputs import as_divisor

_STRUCTURE = (table.ARGUMENT, table.DERIVATIVE, table.OUTPUT, table.ZERO, table.SUM, table.SCALE)
_ARITHMETIC = (table.NUMBER, table.TIMES, table.RAISED, table.RECIPROCAL, table.ROOT)
_SEQUENCES = 60  # The shifts of a formula in the indices may be new formulas without end.


class Library:
    """The operators of one claim.

    A symbol has the equations that the unfoldings give it, and `meanings` may have a faster way to its
    series. The terms of the engine, which hold operations and known series, can be read too.
    """

    def __init__(
        self,
        alphabet: Alphabet,
        unfoldings: Sequence[Law] = (),
        meanings: Mapping[Operator, Callable[..., Series]] | None = None,
    ) -> None:
        self.alphabet, self._meanings, self._tracer = alphabet, meanings or {}, Tracer()
        self._unfolding = Unfolding(
            alphabet, None, NormalForm(tuple(unfoldings)), lambda _: True, lambda: False
        )
        self.products: dict[Hashable, Product] = {p.over(alphabet): p for p in (cauchy, shuffle, hadamard)}
        self._unfolding.commutative.add(
            table.ARGUMENT
        )  # So is every variable that has terms in several indices.
        self.unital: dict[CoreOperator, None] = {}  # The products whose units have been written as numbers.
        self._operators: dict[Term, CoreOperator] = {}

    def core(self, term: Term, variables: Sequence[Variable] | None = None) -> Term:
        """For a term of the engine, the variables say what is known of the arguments' outputs.

        Without them, a divisor is taken to have an output that is not 0, which the kernel will check.
        """
        values = None if variables is None else Evaluation(self.alphabet, [v.series for v in variables])

        def replace(term: Term) -> Term | None:
            announce(10)
            if term.details and isinstance(product := term.details[0], Product):
                self.products.setdefault(product.over(self.alphabet), product)
            match term:
                case Term(table.NUMBER, _, (value,)) if coefficients_in(value):
                    # An instance of a law would replace a variable everywhere, except inside such a number.
                    raise Stuck("a series in it depends on an arbitrary one in a way that no equations show")
                case Term(operator) if operator in _STRUCTURE or operator in _ARITHMETIC:
                    return None
                case Term(table.KNOWN, _, (f,)) if (traced := self._traced(f)) != term:
                    return visit(traced)
                case Term(table.UNIT, _, (product,)) if unit := product.over(self.alphabet).unit:
                    self.unital[self.product(product.over(self.alphabet))] = None
                    return visit(unit)
                case Term(table.QUOTIENT, (_, g), (product,)) if values:
                    m = product.over(self.alphabet)
                    if (
                        m != hadamard.over(self.alphabet)
                        and as_divisor(values.series(g).exact_output) is None
                    ):
                        return self.operator(table.QUOTIENT, (m,), 2).of(*map(visit, term.operands))
            stays = term.operator is table.RIGHT_DERIVATIVE and len(self.alphabet) > 1
            if not stays and (simpler := self._unfolding.step(term)) is not None:
                return visit(simpler)
            if term.operator is table.SEQUENCE and _has_equations(term) and len(self._operators) < _SEQUENCES:
                return self._of(term).of()
            if not term.is_series or not all(operand.is_series for operand in term.operands):
                raise Stuck(f"{term.operator} has no equations that a proof can follow")
            operator = self.operator(term.operator, term.details, len(term.operands))
            return operator.of(*map(visit, term.operands))

        @cache
        def visit(term: Term) -> Term:
            return rewritten(term, replace)

        return visit(term)

    def _traced(self, f: Series) -> Term:
        return f.expression if isinstance(f, WordSeries) else self._tracer.term(f)

    def operator(
        self, operator: Operator, details: tuple[Hashable, ...] = (), arity: int = 0
    ) -> CoreOperator:
        return self._of(operator.of(*map(argument, range(arity)), details=details))

    def product(self, m: Multiplication) -> CoreOperator:
        return self.operator(table.PRODUCT, (m,), 2)

    def geometric(self, rates: Sequence[Scalar]) -> CoreOperator:
        """The series with the output 1 whose derivatives are these multiples of it. Every unit is one."""
        return self.operator(table.GEOMETRIC, tuple(rates))

    def word(self, letters: Word) -> CoreOperator:
        return (
            self.operator(table.WORD, (letters,)) if letters else self.geometric([ZERO] * len(self.alphabet))
        )

    def _of(self, source: Term) -> CoreOperator:
        if source not in self._operators:
            name = peeled(source)[0].operator.name
            if source.operator is table.PRODUCT:
                name = source.details[0].name or name
            define, make = partial(self._equations, source), self._implementation(source)
            self._operators[source] = CoreOperator(name, self.alphabet, source, define, make)
        return self._operators[source]

    def _equations(self, source: Term) -> Equations | None:
        match source:
            case Term(Operation() as operation):
                variables = [Variable(name, self.alphabet) for name in operation.arguments]
                return operation.equations and operation.equations.mapped(lambda t: self.core(t, variables))
            case Term(table.KNOWN, _, (f,)):
                steps = {a: known(f.derivative(a)) for a in self.alphabet}
                return Equations(number(f.exact_output), steps).mapped(lambda term: self.core(term, ()))
            case Term(table.QUOTIENT):
                return None
        if (first := self._unfolding.step(output(source))) is None:
            return None
        return Equations(self.core(first), {a: self._derivative(source, a) for a in self.alphabet})

    def _derivative(self, source: Term, letter: str) -> Term:
        """Under an equation of higher order, the first derivative of a series is an operator of its own."""
        step = self._unfolding.step(whole := derived(source, [letter]))
        if step is None and peeled(source)[0].operands:
            raise Stuck(f"{source.operator} has no equations that a proof can follow")
        return self._of(whole).of() if step is None else self.core(step)

    def _implementation(self, source: Term) -> Callable[..., Series] | None:
        alphabet = self.alphabet
        match source:
            case Term(Operation() as operation):
                return operation
            case Term(Symbol() | table.DERIVATIVE | table.SEQUENCE as operator):
                return self._meanings.get(operator)
            case Term(table.KNOWN, _, (f,)):
                return lambda: f
            case Term(table.GEOMETRIC, _, rates):
                matrices = {a: [[rate]] for a, rate in zip(alphabet, rates, strict=True)}
                return cache(lambda: RationalSeries([1], matrices, [1]))
            case Term(table.PRODUCT, _, (m,)) if m in self.products:
                return self.products[m].within(None)
        if not source.operator.implementation or source.operator is table.PRODUCT:
            return None
        details = [self.products.get(detail, detail) for detail in source.details]

        def make(*operands: Series) -> Series:
            return made(source.operator, alphabet, operands, details)

        return make if source.operands else cache(make)


def _has_equations(sequence: Term) -> bool:
    """Whether a formula in the indices is free of variables, and may have finitely many shifts."""
    return not any(
        part.operator is table.ARGUMENT or has_endless_shifts(part) for part in subterms([sequence])
    )
