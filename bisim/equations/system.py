"""What recurrences and differential equations share: an automaton, and solutions if it is solvable."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from collections.abc import Sequence as Items
from numbers import Integral
from operator import add, mul, sub
from typing import Any, Generic, Self, TypeVar

from bisim.decisions import solvable
from bisim.verdict import Verdict
from coalg.alphabet import Alphabet, Word
from coalg.display import LATEX, TEXT, Notation, Typeset, shortened
from coalg.errors import Ambiguous, InputError, LimitReached
from coalg.runtime.limits import TIMEOUT
from coalg.scalars import Scalar, Value, exported
from coalg.series import Series
from products import Automaton, State, lift
from products.automata.constructions import widened
from products.expressions import SeriesReader

MAX_INDEX = 10**8


class Inconsistent(InputError):
    """A term or an identity was asked of a system that has no solution. The verdict has the witness."""

    verdict: Verdict


class Solution(Typeset):
    """A commutative series, if the systems that it comes from are solvable."""

    def __init__(self, state: State, systems: Items[Equations[Any]] = ()) -> None:
        self.state, self.systems = state, tuple(dict.fromkeys(systems))

    @property
    def indices(self) -> Word:
        return self.state.alphabet.letters

    def as_series(self) -> State:
        for system in self.systems:
            system.require_solvable()
        return self.state

    def unchecked(self) -> Self:
        return type(self)(self.state)

    def derived(self, state: Series, *others: Solution) -> Self:
        """A solution that rests on the same systems as this one and the others."""
        return type(self)(
            lift(state, self.state.product), [*self.systems, *(s for f in others for s in f.systems)]
        )

    def coerced(self, value: object, parameters: Iterable[str] = ()) -> Solution:
        """A number, or a SymPy expression in the indices and parameters."""
        raise NotImplementedError

    def aligned(self, other: object) -> tuple[Self, Self]:
        """Both in all the indices of either. Neither depends on those that it did not have."""
        if isinstance(other, Series) or (isinstance(other, Solution) and type(other) is not type(self)):
            raise InputError(f"a {type(self).__name__} does not combine with a {type(other).__name__}")
        second = other if isinstance(other, Solution) else self.coerced(other)
        alphabet = Alphabet(tuple(dict.fromkeys(self.indices + second.indices)))
        for name in (*self.state.parameters, *second.state.parameters):
            if name in alphabet.letters:
                raise InputError(f"{name} is a parameter on one side, and an index or variable on the other")
        return self.over(alphabet), self.derived(second.over(alphabet).state, second)

    def over(self, alphabet: Alphabet) -> Self:
        state = (
            self.state
            if alphabet == self.state.alphabet
            else widened(self.state, self.state.product, alphabet)
        )
        product = self.state.product
        return self.derived(
            State(product, product.structures(alphabet) or {}, lift(state, product).polynomial)
        )

    def exact(self, index: Items[int]) -> Scalar:
        if len(index) != len(self.indices) or not all(
            isinstance(k, Integral) and 0 <= k <= MAX_INDEX for k in index
        ):
            raise InputError(
                f"give a whole number from 0 to {MAX_INDEX:,} for each of {', '.join(self.indices)}"
            )
        return term(self.as_series(), list(map(int, index)))

    def __getitem__(self, index: Any) -> Value:
        if isinstance(index, slice):
            return self.as_series()[index]
        return exported(self.exact(index if isinstance(index, tuple) else (index,)))

    def _combined(self, operator: Callable[[Any, Any], Series], other: object) -> Self:
        f, g = self.aligned(other)
        return f.derived(operator(f.state, g.state), g)

    def __add__(self, other: object) -> Self:
        return self._combined(add, other)

    def __sub__(self, other: object) -> Self:
        return self._combined(sub, other)

    def __rsub__(self, other: object) -> Self:
        return -self + other

    def __mul__(self, other: object) -> Self:
        return self._combined(mul, other)

    def __neg__(self) -> Self:
        return self.derived(-self.state)

    def __pow__(self, exponent: int) -> Self:
        return self.derived(self.state**exponent)

    __radd__ = __add__
    __rmul__ = __mul__
    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        if self is other or other is None:
            return self is other
        raise Ambiguous("== cannot decide whether two solutions are equal; use bisim.equal(f, g)")


def term(f: Series, index: Items[int]) -> Scalar:
    """The coefficient of a word with so many of each letter."""
    if len(index) == 1:
        return f.far_term(index[0])
    return f.exact(tuple(letter for letter, k in zip(f.alphabet, index, strict=True) for _ in range(k)))


S = TypeVar("S", bound=Solution)


class Equations(Typeset, Generic[S]):
    automaton: Automaton
    unknowns: tuple[str, ...]
    solution: type[S]
    reader: type[SeriesReader] = SeriesReader
    verdict: Verdict | None = None  # On its solvability, once that is known.

    @property
    def indices(self) -> Word:
        return self.automaton.alphabet.letters

    def solvable(self, *, timeout: float | None = TIMEOUT) -> Verdict:
        if self.verdict is None or self.verdict.status == "unknown":
            self.verdict = solvable(self, timeout=timeout)
        return self.verdict

    def require_solvable(self) -> None:
        if len(self.indices) == 1:
            return
        verdict = self.solvable()
        if verdict.status == "unknown":
            raise LimitReached(f"whether the system has a solution is unknown: {verdict.reason}")
        if verdict.status == "refuted":
            always = " for some values of its parameters" * bool(verdict.exact_parameters)
            error = Inconsistent(
                shortened(f"the system has no solution{always}: {'; '.join(verdict.lines())}")
            )
            error.verdict = verdict
            raise error

    def series_reader(self) -> SeriesReader:
        automaton = self.automaton
        names = {name: automaton[name] for name in (*self.unknowns, *self.indices)}
        return self.reader(automaton.alphabet, lambda: automaton.product, names, automaton.parameters)

    def __getitem__(self, expression: object) -> S:
        """An unknown, or an expression in the unknowns and the indices."""
        reader = self.series_reader()
        value = reader.name(str(expression)) if str(expression) in reader.names else reader.read(expression)
        return self.solution(lift(reader.series(value), self.automaton.product), [self])

    def __iter__(self) -> Iterator[S]:
        return (self[name] for name in self.unknowns)

    def lines(self, notation: Notation) -> Iterator[str]:
        """The initial values and the equations, each solved for its leading term."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return shortened("\n".join(self.lines(TEXT)))

    def latex(self) -> str:
        return LATEX.lines(self.lines(LATEX))
