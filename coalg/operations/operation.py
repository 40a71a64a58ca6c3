"""An operation is defined by its output and its derivatives. Applied to series, it gives a lazy series."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import count
from typing import Any

from coalg.alphabet import Alphabet
from coalg.caching import cached_property
from coalg.definitions import Unfolded
from coalg.display import TEXT
from coalg.errors import InputError, NotProductive
from coalg.linear import RationalSeries
from coalg.operations.arbitrary import Arbitrary, inverted
from coalg.scalars import ONE, Scalar, reciprocal
from coalg.series import Combination, Deferred, Series, WordSeries, combination
from coalg.streams import Shifted
from coalg.terms import Equations, Operator, Sort, Term, applied, known, number, subterms, table, value_of


class Operation(Operator):
    """A generator is an operation with no arguments. `define` may mention the operation itself."""

    def __init__(
        self, name: str, alphabet: Alphabet, arguments: Sequence[str], define: Callable[[], Equations | None]
    ) -> None:
        super().__init__(name, [Sort.SERIES] * len(arguments))
        self.alphabet, self.arguments, self._define = alphabet, tuple(arguments), define
        self._applications: dict[Hashable, Series] = {}

    @cached_property
    def equations(self) -> Equations | None:
        """None for a Python function that has no equations, since it branches or cannot be followed."""
        return self._define()

    def __call__(self, *arguments: Series) -> Series:
        """Equal arguments share one result."""
        if len(arguments) != self.arity:
            raise InputError(f"{self.name} takes {self.arity} series, not {len(arguments)}")
        if not arguments:
            return self._applications.setdefault((), Application(self, ()))
        return shared(self, arguments, lambda: Application(self, arguments))

    def unfolded(self, arguments: Sequence[Series]) -> Series:
        """One step of the definition."""
        equations, values = self.equations, Evaluation(self.alphabet, arguments)
        assert equations
        return Series(
            self.alphabet,
            lambda: values.number(equations.output),
            lambda letter: values.series(equations.derivatives[letter]),
        )


def shared(operation: Hashable, arguments: Sequence[Series], make: Callable[[], Series]) -> Series:
    """The one result for equal arguments. One of their summands remembers it."""
    key = (operation, *(frozenset(f.weights.items()) if isinstance(f, Combination) else f for f in arguments))
    holder = next((g for f in arguments for _, g in f.summands()), arguments[0])
    return holder.remembered(key, make)


class Application(Deferred):
    """An operation at some series. It unfolds once a coefficient is needed."""

    def __init__(self, operation: Operation, arguments: tuple[Series, ...]) -> None:
        super().__init__(operation.alphabet, lambda: operation.unfolded(arguments))
        self.operation, self.arguments = operation, arguments
        self.indexed = not arguments  # A generator occurs in its own derivative, and is asked for its terms.

    @property
    def expression(self) -> Term:
        return applied(self.operation, *self.arguments)

    def _stream(self) -> Iterator[Scalar]:
        if self.arguments:
            yield from super()._stream()
        else:
            yield self.exact_output
            yield from map(self.derivative().term, count())


def made(operator: Operator, alphabet: Alphabet, operands: Sequence[Any], details: Sequence[Any]) -> Series:
    """An operator at these series and numbers, by its implementation or else by its equations."""
    if isinstance(operator, Operation):
        return operator(*operands)
    if operator.implementation:
        return operator.implementation(*(operands or [alphabet]), *details)
    assert operator.unfold, f"{operator} has neither an implementation nor equations"
    leaves = (known(value) if isinstance(value, Series) else number(value) for value in operands)
    term = operator.of(*leaves, details=tuple(details))
    equations, values = operator.unfold(term, alphabet), Evaluation(alphabet, ())
    return Unfolded(
        alphabet,
        term,
        lambda: values.number(equations.output),
        lambda letter: values.series(equations.derivatives[letter]),
    )


def is_constant(number: Term) -> bool:
    """Whether it has no output in it. Its parameters may then be divided by, which a verdict says."""
    return all(term.operator is not table.OUTPUT for term in subterms([number]))


class Evaluation:
    """The lazy series of terms, at given values of the arguments."""

    def __init__(self, alphabet: Alphabet, arguments: Sequence[Series]) -> None:
        self.alphabet, self.arguments = alphabet, arguments
        self._values: dict[Term, Series] = {}

    def number(self, term: Term) -> Scalar:
        return value_of(term, self._atom)

    def _atom(self, term: Term) -> Scalar:
        (operand,) = term.operands
        if term.operator is table.OUTPUT:
            return self.series(operand).exact_output
        assert term.operator is table.RECIPROCAL
        if is_constant(operand):
            return reciprocal(self.number(operand))
        if (value := inverted(divisor := self.number(operand))) is None:
            raise InputError(f"the divisor {TEXT.scalar(divisor)} may be 0")
        return value

    def series(self, term: Term) -> Series:
        if (f := self._values.get(term)) is None:
            f = self._values[term] = self._made(term)
        return f

    def _made(self, term: Term) -> Series:
        match term:
            case Term(table.ARGUMENT, _, (position,)):
                return self.arguments[position]
            case Term(table.KNOWN, _, (f,)):
                return f
            case Term(table.DERIVATIVE, (operand,), (letter, times)):
                f = self.series(operand)
                for _ in range(times):
                    f = later(f, letter)
                return f
            case Term(table.SCALE, (factor, operand)):
                return combination(self.alphabet, [(self.number(factor), self.series(operand))])
            case Term(table.SUM, operands, negated):
                signs = (-ONE if minus else ONE for minus in negated)
                return combination(self.alphabet, zip(signs, map(self.series, operands), strict=True))
        values = [self._operand(t) if t.is_series else self.number(t) for t in term.operands]
        return made(term.operator, self.alphabet, values, term.details)

    def _operand(self, term: Term) -> Series:
        """The series of an operand, which is put off if it needs an output that is still being computed."""
        try:
            return self.series(term)
        except NotProductive:
            return Deferred(self.alphabet, lambda: self.series(term))


def later(f: Series, letter: str) -> Series:
    """The derivative, without looking into a lazy series, which may be the one that is being defined."""
    if isinstance(f, WordSeries | RationalSeries | Arbitrary):
        return f.derivative(letter)
    if isinstance(f, Combination):
        return combination(f.alphabet, ((c, later(g, letter)) for c, g in f.summands()))
    if len(f.alphabet) > 1:
        return f.remembered(
            ("later", letter),
            lambda: Unfolded(
                f.alphabet,
                applied(table.DERIVATIVE, f, details=(letter, 1)),
                lambda: f.derivative(letter).exact_output,
                lambda other: f.derivative(letter).derivative(other),
            ),
        )
    whole, start = (f.whole, f.start + 1) if isinstance(f, Shifted) and f.step == 1 else (f, 1)
    return whole.remembered(("later", start), lambda: Shifted(whole, start))
