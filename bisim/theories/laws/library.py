"""From the terms of a claim to terms in operators, with the equations of the built-in ones."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache, partial

from bisim.theories.laws.constants import Constants
from bisim.theories.laws.operators import Operator, geometric, word
from coalg.alphabet import Alphabet
from coalg.errors import InputError
from coalg.operations.arbitrary import Variable, cancelled, inverted
from coalg.operations.operation import BUILT_IN, Equations, Evaluation, Operation
from coalg.operations.terms import (
    Applied,
    Argument,
    Derived,
    Known,
    Term,
    derived,
    linear,
    output,
    rewritten,
    with_outputs,
)
from coalg.operations.tracing import Tracer
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Series
from products import Product, cauchy
from products.rules.lazy import LazyProduct
from products.terms import times

_F, _G = Argument(0), Argument(1)
_CALCULUS = ("inverse", "sqrt", "exp", "log", "star", "power")


class Library:
    """The operators of one claim."""

    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet, self.tracer = alphabet, Tracer()
        self.constants = Constants(alphabet, partial(product, alphabet))
        self._operators: dict[Operation, Operator] = {}

    def core(self, term: Term, variables: Sequence[Variable]) -> Term:
        """The variables say what is known of the arguments' outputs."""
        values = Evaluation(self.alphabet, [v.series for v in variables])

        def replace(term: Term) -> Term | None:
            match term:
                case Known():
                    traced = self.tracer.term(term.series)
                    return self.constants.term(term.series) if traced == term else visit(traced)
                case Applied(operator=Operator() | "reciprocal"):
                    return None
                case Applied(operator=Operation() as operation):
                    return Applied(self.operator(operation), tuple(map(visit, term.operands)))
                case Applied(operator="cons", operands=(tail,), details=(head,)):
                    first = with_outputs(head, lambda below: output(visit(below)))
                    rest = Applied(built_in(self.alphabet, "cons"), (visit(tail),))
                    return linear([(first, Applied(word(self.alphabet, ()))), (ONE, rest)])
                case Applied(operator="quotient", operands=(f, g), details=(Product() as under,)):
                    if inverted(values.series(g).exact_output) is not None:
                        return visit(times(under, f, Applied("inverse", (g,), (under,))))
            if not isinstance(term, Applied):
                return None
            start = values.series(term.operands[0]).exact_output if term.operator in _CALCULUS else None
            return Applied(self._built_in(term, cancelled(start)), tuple(map(visit, term.operands)))

        def visit(term: Term) -> Term:
            return rewritten(term, replace, done)

        done: dict[Term, Term] = {}
        return visit(term)

    def _built_in(self, term: Applied, start: Scalar | None) -> Operator:
        name, details = str(term.operator), term.details
        if name == "product":
            return product(self.alphabet, *details)
        if name in _CALCULUS:
            return calculus(self.alphabet, name, details, None if name == "inverse" else start)
        return built_in(self.alphabet, name, details, len(term.operands))

    def operator(self, operation: Operation) -> Operator:
        if operation not in self._operators:
            variables = [Variable(name, self.alphabet) for name in operation.arguments]
            self._operators[operation] = Operator(
                operation.name,
                self.alphabet,
                operation.arguments,
                lambda: operation.equations and self.equations(operation.equations, variables),
                operation,
                operation,
            )
        return self._operators[operation]

    def equations(self, equations: Equations, variables: Sequence[Variable]) -> Equations:
        return Equations(
            with_outputs(equations.output, lambda term: output(self.core(term, variables))),
            {letter: self.core(term, variables) for letter, term in equations.derivatives.items()},
        )


def _traced(make: Callable[..., Series], variables: Sequence[Variable], itself: Applied) -> Equations | None:
    """The equations that an implementation follows on arbitrary series, if it follows any."""
    tracer, alphabet = Tracer(variables), variables[0].alphabet
    try:
        f = make(*(v.series for v in variables))
        derivatives = {letter: tracer.term(f.derivative(letter)) for letter in alphabet}
    except InputError:
        return None
    if tracer.opaque or any(term == Derived(a, itself) for a, term in derivatives.items()):
        return None
    return Library(alphabet).equations(Equations(tracer.number(f.exact_output), derivatives), variables)


@lru_cache(maxsize=256)
def product(alphabet: Alphabet, under: Product) -> Operator:
    variables, itself = [Variable(name, alphabet) for name in "fg"], Applied("product", (_F, _G), (under,))
    define = partial(_traced, partial(LazyProduct, under), variables, itself)
    name = under.name if under.name and under.name.isidentifier() else "product"
    return Operator(name, alphabet, "fg", define, under, ("product", under))


@lru_cache(maxsize=256)
def calculus(alphabet: Alphabet, name: str, details: tuple[Hashable, ...], start: Scalar | None) -> Operator:
    """A function of one series with the output `start`, or with any but 0."""
    f = Variable("f", alphabet)
    if start is None:
        f.avoided[()] = ZERO
    else:
        f.fixed[()] = start

    def make(f: Series) -> Series:
        if start is not None and f.exact_output != start:
            raise InputError(f"{name} is taken of another output")
        return BUILT_IN[name](f, *details)

    define = partial(_traced, make, [f], Applied(name, (_F,), details))
    operator = Operator(name, alphabet, "f", define, make, (name, *details, start))
    operator.start = "not 0" if start is None else start
    return operator


def built_in(alphabet: Alphabet, name: str, details: tuple[Hashable, ...] = (), arity: int = 1) -> Operator:
    """cons is taken with the output 0."""
    return _built_in(alphabet, name, details, arity)


@lru_cache(maxsize=256)
def _built_in(alphabet: Alphabet, name: str, details: tuple[Hashable, ...], arity: int) -> Operator:
    x = alphabet.letters[0]

    def at(*operands: Term) -> Term:
        return Applied(operator, operands)

    def define() -> Equations | None:
        f, df, start = _F, Derived(x, _F), output(_F)
        match name, details:
            case "cons", _:
                return Equations(ZERO, dict.fromkeys(alphabet, f))
            case "reverse", _:
                rights = {a: Applied(built_in(alphabet, "right_derivative", (a,)), (f,)) for a in alphabet}
                return Equations(start, {a: at(term) for a, term in rights.items()})
            case "right_derivative", (str(letter),):
                return Equations(output(Derived(letter, f)), {a: at(Derived(a, f)) for a in alphabet})
            case "zip", _:
                return Equations(start, {x: at(*map(Argument, range(1, arity)), df)})
            case "even", _:
                return Equations(start, {x: at(derived(f, [x, x]))})
            case "odd", _:
                return Equations(output(df), {x: at(derived(f, [x, x]))})
            case "subsequence", (int(step), int(first)) if first < 0:  # A term before the first is 0.
                return Equations(ZERO, {x: Applied(built_in(alphabet, name, (step, first + step)), (f,))})
            case "subsequence", (int(step), int(first)):
                return Equations(output(derived(f, [x] * first)), {x: at(derived(f, [x] * step))})
            case "partial_sums", _:
                ones = Applied(geometric(alphabet, {x: ONE}))
                return Equations(start, {x: linear([(ONE, at(df)), (start, ones)])})
            case "compose", _:
                return Equations(start, {x: Applied(product(alphabet, cauchy), (Derived(x, _G), at(df, _G)))})
            case "revert", (*under,) if under in ([], [cauchy]):
                inner = Applied(built_in(alphabet, "compose", (), 2), (df, at(f)))
                return Equations(ZERO, {x: Applied(calculus(alphabet, "inverse", (cauchy,), None), (inner,))})
        return None

    def make(*operands: Series) -> Series:
        return BUILT_IN[name](*operands, *((ZERO,) if name == "cons" else details))

    arguments = "fghk"[:arity] if arity <= 4 else [f"f{i}" for i in range(arity)]
    operator = Operator(name, alphabet, arguments, define, make, (name, *details))
    return operator
