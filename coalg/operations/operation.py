"""An operation is defined by its output and its derivatives. Applied to series, it gives a lazy series."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from itertools import count

from attrs import frozen

from coalg.alphabet import Alphabet
from coalg.caching import cached_property
from coalg.definitions import Defined, cons
from coalg.errors import InputError, NotProductive
from coalg.linear import RationalSeries, reverse
from coalg.operations.arbitrary import Arbitrary, inverted
from coalg.operations.terms import Applied, Argument, Derived, Known, Term, outputs_in, with_outputs
from coalg.origin import Origin
from coalg.scalars import Scalar, scalar
from coalg.series import Combination, Deferred, Series, WordSeries, combination
from coalg.streams import Shifted, compose, even, odd, partial_sums, subsequence, zip_streams
from coalg.streams.operations import interleaved


def _reciprocal(f: Series, avoided: Scalar) -> Series:
    """The series with the output 1/(f(0) − avoided), and no other coefficient."""
    if (value := inverted(f.exact_output - avoided)) is None:
        raise InputError("a divisor may be 0")
    return Series.word(f.alphabet, "").scaled(value)


# The series that has an origin, from its operands and then its details. `products` adds its own.
BUILT_IN: dict[Hashable, Callable[..., Series]] = {
    "even": even,
    "odd": odd,
    "zip": lambda *parts: zip_streams(*parts) if len(parts) == 2 else interleaved(*parts),
    "partial_sums": partial_sums,
    "compose": compose,
    "subsequence": subsequence,
    "reverse": reverse,
    "cons": lambda f, head: cons(head, f),
    "reciprocal": _reciprocal,
    "right_derivative": lambda f, letter: f.right_derivative(letter),
}


@frozen(eq=False)
class Equations:
    output: Scalar  # A polynomial in parameters and in `Output`s.
    derivatives: Mapping[str, Term]

    @property
    def terms(self) -> list[Term]:
        return [*(v.term for v in outputs_in(self.output)), *self.derivatives.values()]


class Operation:
    """A generator is an operation with no arguments. `define` may mention the operation itself."""

    def __init__(
        self, name: str, alphabet: Alphabet, arguments: Sequence[str], define: Callable[[], Equations | None]
    ) -> None:
        self.name, self.alphabet, self.arguments, self._define = name, alphabet, tuple(arguments), define
        self._applications: dict[Hashable, Series] = {}

    @property
    def arity(self) -> int:
        return len(self.arguments)

    @cached_property
    def equations(self) -> Equations | None:
        """None for a Python function that has no equations, since it branches or cannot be followed."""
        return self._define()

    @property
    def pattern(self) -> Applied:
        """The operation at its own arguments."""
        return Applied(self, tuple(map(Argument, range(self.arity))))

    def __call__(self, *arguments: Series) -> Series:
        """Equal arguments share one result."""
        if len(arguments) != self.arity:
            raise InputError(f"{self.name} takes {self.arity} series, not {len(arguments)}")
        if not arguments:
            return self._applications.setdefault((), Application(self, ()))
        key = (self, *(frozenset(f.weights.items()) if isinstance(f, Combination) else f for f in arguments))
        holder = next((g for f in arguments for _, g in f.summands()), arguments[0])
        return holder.remembered(key, lambda: Application(self, arguments))

    def unfolded(self, arguments: Sequence[Series]) -> Series:
        """One step of the definition."""
        equations, values = self.equations, Evaluation(self.alphabet, arguments)
        assert equations
        return Series(
            self.alphabet,
            lambda: values.number(equations.output),
            lambda letter: values.series(equations.derivatives[letter]),
        )

    def __repr__(self) -> str:
        return self.name


class Application(Deferred):
    def __init__(self, operation: Operation, arguments: tuple[Series, ...]) -> None:
        super().__init__(operation.alphabet, lambda: operation.unfolded(arguments))
        self.operation, self.arguments = operation, arguments
        self.indexed = not arguments  # A generator occurs in its own derivative, and is asked for its terms.

    @property
    def origin(self) -> Origin[Series]:
        return Origin(self.operation, self.arguments)

    def _stream(self) -> Iterator[Scalar]:
        if self.arguments:
            yield from super()._stream()
        yield self.exact_output
        yield from map(self.derivative().term, count())


class Evaluation:
    """The lazy series of terms, at given values of the arguments."""

    def __init__(self, alphabet: Alphabet, arguments: Sequence[Series]) -> None:
        self.alphabet, self.arguments = alphabet, arguments
        self._values: dict[Term, Series] = {}

    def number(self, value: Scalar) -> Scalar:
        return scalar(with_outputs(value, lambda term: self.series(term).exact_output))

    def series(self, term: Term) -> Series:
        if term not in self._values:
            self._values[term] = self._made(term)
        return self._values[term]

    def _made(self, term: Term) -> Series:
        match term:
            case Argument():
                return self.arguments[term.index]
            case Known():
                return term.series
            case Derived():
                return later(self.series(term.term), term.letter)
            case Applied(operator=Operation() as operation):
                return operation(*map(self._operand, term.operands))
            case Applied():
                details = (with_outputs(d, lambda t: self.series(t).exact_output) for d in term.details)
                return BUILT_IN[term.operator](*map(self._operand, term.operands), *details)
        return combination(self.alphabet, ((self.number(c), self.series(t)) for c, t in term.summands))

    def _operand(self, term: Term) -> Series:
        """It may need an output that is still being computed, and not be needed itself until later."""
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
        origin = Origin("derivative", (f,), (letter, 1))
        return f.remembered(
            ("later", letter),
            lambda: Defined(
                origin,
                lambda: f.derivative(letter).exact_output,
                lambda other: f.derivative(letter).derivative(other),
            ),
        )
    whole, start = (f.whole, f.start + 1) if isinstance(f, Shifted) else (f, 1)
    return whole.remembered(("later", start), lambda: Shifted(whole, start))
