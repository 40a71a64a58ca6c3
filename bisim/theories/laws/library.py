"""From the terms of a claim to terms in operators, with the equations of the built-in ones."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cache, lru_cache, partial

from bisim.theories.laws.constants import Constants
from bisim.theories.laws.operators import CoreOperator, Start, geometric, require_no_coefficients, word
from coalg.alphabet import Alphabet
from coalg.errors import InputError
from coalg.operations.arbitrary import Variable, cancelled
from coalg.operations.operation import Evaluation, Operation, made
from coalg.operations.tracing import Tracer
from coalg.runtime.work import Stuck
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Series
from coalg.terms import (
    Equations,
    Operator,
    Sort,
    Term,
    argument,
    derived,
    linear,
    number,
    rewritten,
    subterms,
    table,
    value_of,
)
from products import Product, cauchy, hadamard, inverse
from products.calculus.outputs import as_divisor
from products.rules.lazy import LazyProduct
from products.terms import times

_F, _G = argument(0), argument(1)
_STRUCTURE = (table.ARGUMENT, table.DERIVATIVE, table.OUTPUT, table.ZERO, table.SUM, table.SCALE)
_ARITHMETIC = (table.NUMBER, table.TIMES, table.RAISED, table.RECIPROCAL)


class Library:
    """The operators of one claim."""

    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet, self.tracer = alphabet, Tracer()
        self.constants = Constants(alphabet, partial(product, alphabet))
        self._operators: dict[Operation, CoreOperator] = {}

    def core(self, term: Term, variables: Sequence[Variable]) -> Term:
        """The variables say what is known of the arguments' outputs."""
        require_no_coefficients(subterms([term]))
        values = Evaluation(self.alphabet, [v.series for v in variables])

        def replace(term: Term) -> Term | None:
            match term:
                case Term(operator) if operator in _STRUCTURE or operator in _ARITHMETIC:
                    return None
                case Term(operator) if not term.is_series:
                    raise Stuck(f"{operator} is no number that a proof can follow")
                case Term(table.KNOWN, _, (f,)):
                    traced = self.tracer.term(f)
                    return self.constants.term(f) if traced == term else visit(traced)
                case Term(table.CONS, (head, tail)):
                    rest = built_in(self.alphabet, table.CONS).of(visit(tail))
                    return linear([(value_of(visit(head)), word(self.alphabet, ()).of()), (ONE, rest)])
                case Term(table.QUOTIENT, (f, g), (under,)):
                    termwise = hadamard.agrees(under, self.alphabet)
                    if termwise or as_divisor(values.series(g).exact_output) is not None:
                        return visit(times(under, f, table.INVERSE.of(g, details=(under,))))
            return self._head(term, values).of(*map(visit, term.operands))

        @cache
        def visit(term: Term) -> Term:
            return rewritten(term, replace)

        return visit(term)

    def _head(self, term: Term, values: Evaluation) -> CoreOperator:
        match term:
            case Term(CoreOperator() as operator):
                return operator
            case Term(Operation() as operation):
                return self.operator(operation)
            case Term(table.PRODUCT, _, (under,)):
                return product(self.alphabet, under)
            case Term(table.CONCATENATION):
                return product(self.alphabet, cauchy)
            case Term(table.WORD, _, (letters,)):
                return word(self.alphabet, letters)
            case Term(table.ONES):
                return geometric(self.alphabet, dict.fromkeys(self.alphabet, ONE))
            case Term(table.INVERSE, _, (under,)) if hadamard.agrees(under, self.alphabet):
                return _termwise_inverse(self.alphabet)
            case Term(table.INVERSE):
                return calculus(self.alphabet, table.INVERSE, term.details, None)
            case Term(function, (f,), details) if function in table.ANALYTIC:
                return calculus(self.alphabet, function, details, cancelled(values.series(f).exact_output))
        return built_in(self.alphabet, term.operator, term.details, len(term.operands))

    def operator(self, operation: Operation) -> CoreOperator:
        if operation not in self._operators:
            variables = [Variable(name, self.alphabet) for name in operation.arguments]
            self._operators[operation] = CoreOperator(
                operation.name,
                self.alphabet,
                operation.arguments,
                lambda: operation.equations and self.equations(operation.equations, variables),
                operation,
                operation.of(*map(argument, range(operation.arity))),
            )
        return self._operators[operation]

    def equations(self, equations: Equations, variables: Sequence[Variable]) -> Equations:
        return equations.mapped(lambda term: self.core(term, variables))


def _traced(make: Callable[..., Series], variables: Sequence[Variable], itself: Term) -> Equations | None:
    """The equations that an implementation follows on arbitrary series, if it follows any."""
    tracer, alphabet = Tracer(variables), variables[0].alphabet
    try:
        f = make(*(v.series for v in variables))
        derivatives = {letter: tracer.term(f.derivative(letter)) for letter in alphabet}
    except InputError:
        return None
    if tracer.opaque or any(term == derived(itself, [a]) for a, term in derivatives.items()):
        return None
    return Library(alphabet).equations(Equations(tracer.number(f.exact_output), derivatives), variables)


def product(alphabet: Alphabet, under: Product) -> CoreOperator:
    """Its equations are its rule, which is the same in every domain."""
    return _product(alphabet, under.within(None))


@lru_cache(maxsize=256)
def _product(alphabet: Alphabet, under: Product) -> CoreOperator:
    variables, itself = [Variable(name, alphabet) for name in "fg"], times(under, _F, _G)
    define = partial(_traced, partial(LazyProduct, under), variables, itself)
    name = under.name if under.name and under.name.isidentifier() else "product"
    return CoreOperator(name, alphabet, "fg", define, under, itself)


@lru_cache(maxsize=256)
def calculus(
    alphabet: Alphabet, function: Operator, details: tuple[Hashable, ...], start: Scalar | None
) -> CoreOperator:
    """A function of one series with the output `start`, or with any but 0."""
    name, f = function.name, Variable("f", alphabet)
    if start is None:
        f.avoided[()] = ZERO
    else:
        f.fixed[()] = start

    def make(f: Series) -> Series:
        if start is not None and f.exact_output != start:
            raise InputError(f"{name} is taken of another output")
        return made(function, alphabet, [f], details)

    itself = function.of(_F, details=details)
    operator = CoreOperator(name, alphabet, "f", partial(_traced, make, [f], itself), make, itself)
    operator.start = Start.NONZERO if start is None else start
    return operator


@lru_cache(maxsize=256)
def _termwise_inverse(alphabet: Alphabet) -> CoreOperator:
    def define() -> Equations:
        derivatives = {letter: operator.of(derived(_F, [letter])) for letter in alphabet}
        return Equations(table.RECIPROCAL.of(table.OUTPUT.of(_F)), derivatives)

    itself = table.INVERSE.of(_F, details=(hadamard,))
    operator = CoreOperator("inverse", alphabet, "f", define, partial(inverse, product=hadamard), itself)
    return operator


def built_in(
    alphabet: Alphabet, operator: Operator, details: tuple[Hashable, ...] = (), arity: int = 1
) -> CoreOperator:
    """An operator of the table, with the equations that it has there. cons is taken with the output 0."""
    return _built_in(alphabet, operator, details, arity)


@lru_cache(maxsize=256)
def _built_in(
    alphabet: Alphabet, operator: Operator, details: tuple[Hashable, ...], arity: int
) -> CoreOperator:
    heads = [ZERO] if operator is table.CONS else []
    arguments = "fghk"[:arity] if arity <= 4 else [f"f{i}" for i in range(arity)]
    pattern = operator.of(*map(number, heads), *map(argument, range(arity)), details=details)

    def define() -> Equations | None:
        if not operator.unfold or (Sort.NUMBER in operator.takes and not heads):
            return None
        variables = [Variable(name, alphabet) for name in arguments]
        return Library(alphabet).equations(operator.unfold(pattern, alphabet), variables)

    def make(*operands: Series) -> Series:
        return made(operator, alphabet, [*heads, *operands], details)

    return CoreOperator(operator.name, alphabet, arguments, define, make, pattern)
