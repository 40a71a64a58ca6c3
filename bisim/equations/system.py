"""What recurrences and differential equations share: an automaton, and solutions if it is solvable."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from collections.abc import Sequence as Items
from numbers import Integral
from operator import add, mul, sub
from typing import Any, ClassVar, Generic, Self, TypeVar

from bisim.decisions import solvable
from bisim.equations.definitions import Definitions
from bisim.equations.steps import MAX_INDEX
from bisim.formulas.series import is_formula
from bisim.formulas.terms import term
from bisim.reading.equation import Equality, Equation, equations_in
from bisim.reading.interpreter import require_commutative
from bisim.reading.reading import Reading, subject_of
from bisim.reading.setting import Mode, Setting
from bisim.verdict import Verdict
from coalg.alphabet import Alphabet, Word
from coalg.display import LATEX, TEXT, Lined, Notation, shortened
from coalg.domain import Domain
from coalg.errors import InputError, LimitReached
from coalg.expressions import names_in
from coalg.linear import RationalSeries
from coalg.runtime.limits import TIMEOUT
from coalg.scalars import Scalar, Value, exported
from coalg.series import Series, paired, together
from coalg.terms import Term, applied, table
from products import Automaton, Product, State, shuffle
from products.automata.closure import as_state
from products.automata.constructions import widened


class Inconsistent(InputError):
    """A term or an identity was asked of a system that has no solution. The verdict has the witness."""

    verdict: Verdict


class Solution(Series):
    """A commutative series, if the systems that it comes from are solvable. `state` is that series."""

    product: ClassVar[Product] = shuffle  # What * and numbers mean.
    indexed = True
    pairing = 2
    domain: Domain | None = None  # The systems need a solution there only.

    def __init__(self, state: Series, systems: Items[EquationSystem[Any]] = ()) -> None:
        self.alphabet, self._known = state.alphabet, {}  # Its terms are kept underneath.
        self._state, self.systems = state, tuple(dict.fromkeys(systems))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.state, self.systems)

    @property
    def state(self) -> Any:
        """A State wherever the equations are polynomial, and otherwise some other series."""
        return self._state

    @property
    def indices(self) -> Word:
        return self.alphabet.letters

    @property
    def parameters(self) -> tuple[str, ...]:
        return self.state.parameters if isinstance(self.state, State | RationalSeries) else ()

    def plain(self) -> Series:
        for system in self.systems:
            system.require_solvable(self.domain)
        return self.state

    def as_series(self) -> Series:
        return self.plain()

    def read_in(self, domain: Domain) -> Self:
        f = self.derived(self.state)
        f.domain = domain
        return f

    def unchecked(self) -> Self:
        return type(self)(self.state)

    def derived(self, state: Series, *others: Solution) -> Self:
        """A solution that rests on the same systems as this one and the others."""
        systems = [*self.systems, *(s for f in others for s in f.systems)]
        f = type(self)(self.presented(state), systems)
        f.domain = self.domain
        f.alphabet = self.alphabet if f.indices == self.indices else f.alphabet  # With the caller's symbols.
        return f

    @classmethod
    def presented(cls, f: Series) -> Series:
        return as_state(f, cls.product) or f

    # As a series, it is the one underneath.

    @property
    def expression(self) -> Term:
        return applied(table.SAME, self.plain())

    def _output(self) -> Scalar:
        return self.plain().exact_output

    def _derivative(self, letter: str) -> Series:
        return self.derived(self.state.derivative(letter))

    def _right_derivative(self, letter: str) -> Series:
        return self.derivative(letter)

    def term(self, n: int) -> Scalar:
        return self.plain().term(n)

    def far_term(self, n: int) -> Scalar:
        return self.plain().far_term(n)

    def exact_terms(self, up_to: int) -> dict[Word, Scalar]:
        return self.plain().exact_terms(up_to)

    def relettered(self, alphabet: Alphabet) -> Series:
        return Series.zero(alphabet).like(self)

    def exact(self, word: Items[Any]) -> Scalar:
        """The coefficient of a word, or the term at a number for each index."""
        if all(isinstance(letter, str) for letter in word):
            return self.plain().exact(tuple(word))
        return term(self.plain(), self.checked(word))

    def checked(self, index: Items[object]) -> list[int]:
        whole = [int(k) for k in index if isinstance(k, Integral) and 0 <= int(k) <= MAX_INDEX]
        if not len(whole) == len(index) == len(self.indices):
            names = ", ".join(self.indices)
            raise InputError(f"give a whole number from 0 to {MAX_INDEX:,} for each of {names}")
        return whole

    def __getitem__(self, index: Any) -> Value:
        if isinstance(index, slice | str):
            return self.plain()[index]
        return exported(self.exact(index if isinstance(index, tuple) else (index,)))

    def _written(self, notation: Notation) -> str:
        raise NotImplementedError

    def __repr__(self) -> str:
        return shortened(self._written(TEXT))

    def latex(self) -> str:
        return self._written(LATEX)

    # Meeting other series.

    def coerced(self, value: object, parameters: Iterable[str] = ()) -> Solution:
        """A solution of this kind, from a number or a SymPy expression in the indices and parameters."""
        raise NotImplementedError

    def paired(self, other: object) -> tuple[Series, Series]:
        if isinstance(other, Series) and type(other) is not type(self):
            return paired(self.plain(), self.plain().like(other))
        f, g = self.aligned(other)
        return paired(f.plain(), g.plain())

    def aligned(self, other: object) -> tuple[Self, Self]:
        """Both solutions, in the indices of either. Neither depends on an index that it did not have."""
        if isinstance(other, Series) and type(other) is not type(self):
            return self, self.derived(self.state.like(other))
        second = other if isinstance(other, Solution) else self.coerced(other)
        alphabet = Alphabet(tuple(dict.fromkeys(self.indices + second.indices)))
        for name in (*self.parameters, *second.parameters):
            if name in alphabet.letters:
                raise InputError(f"{name} is a parameter on one side, and an index or variable on the other")
        return self.over(alphabet), self.derived(second.over(alphabet).state, second)

    def over(self, alphabet: Alphabet) -> Self:
        if alphabet.letters == self.indices:
            return self
        state = self.state if alphabet == self.alphabet else widened(self.state, self.product, alphabet)
        if not (lifted := as_state(state, self.product)):
            return self.derived(state)
        return self.derived(State(self.product, self.product.structures(alphabet) or {}, lifted.polynomial))

    def _combined(self, operator: Callable[[Series, Series], Series], other: object) -> Series:
        """With a series of another kind, the result is a plain series, and * needs a shared product."""
        if isinstance(other, Series) and type(other) is not type(self):
            return operator(*together(self, other))
        f, g = self.aligned(other)
        return f.derived((self.product if operator is mul else operator)(f.state, g.state), g)

    def unit(self) -> Series:
        return self.derived(self.product.unit(self.alphabet))

    def scaled(self, factor: Scalar) -> Series:
        return self.derived(self.state.scaled(factor))

    def __add__(self, other: object) -> Any:
        return self._combined(add, other)

    def __sub__(self, other: object) -> Any:
        return self._combined(sub, other)

    def __mul__(self, other: object) -> Any:
        return self._combined(mul, other)

    def __pow__(self, exponent: int) -> Any:
        """The power is under its own product, whichever one presents the series underneath."""
        if isinstance(exponent, int) and exponent < 0:
            return (1 / self) ** -exponent
        return self.derived(self.product.power(self.state, exponent))

    __radd__ = __add__
    __rmul__ = __mul__


S = TypeVar("S", bound=Solution)


class EquationSystem(Lined, Generic[S]):
    """Equations, with the automaton that they give. `beside` has power series that recurrences may use."""

    mode: ClassVar[Mode]
    automaton: Automaton
    unknowns: tuple[str, ...]
    solution: type[S]
    verdict: Verdict | None = None  # On its solvability, once that is known.
    _verdict_domain: Domain | None = None

    def __init__(
        self,
        letters: Any,
        equations: Any,
        parameters: Iterable[Any],
        lets: Mapping[str, Equation] | None,
        domain: Domain | None,
        beside: EquationSystem[Any] | None = None,
    ) -> None:
        names, equations, parameters = names_in(letters), list(equations_in(equations)), names_in(parameters)
        self._arguments = (names, equations, parameters, lets, domain, beside)
        setting = Setting(self.mode, Alphabet.of(names), parameters, domain)
        self.reading: Reading = Reading(setting, equations, lets, beside.reading if beside else None)
        self.unknowns = tuple(name for name, symbol in self.reading.defined.items() if not symbol.arity)
        of_operations = [e for e in self.reading.equalities if (symbol := subject_of(e)) and symbol.arity]
        self._solve([equality for equality in self.reading.equalities if equality not in of_operations])
        self.operations = Definitions(self.reading, of_operations)

    def _solve(self, equalities: Items[Equality]) -> None:
        """Give the unknowns their meanings, and make the automaton."""
        raise NotImplementedError

    def __getstate__(self) -> tuple[Any, ...]:
        return self._arguments

    def __setstate__(self, arguments: tuple[Any, ...]) -> None:
        EquationSystem.__init__(self, *arguments)

    @property
    def indices(self) -> Word:
        return self.automaton.alphabet.letters

    def solvable(
        self, *, assume: Any = (), modulo: int | None = None, timeout: float | None = TIMEOUT
    ) -> Verdict:
        domain = Domain.of(assume, modulo)
        if self.verdict is None or self.verdict.status == "unknown" or self._verdict_domain != domain:
            self.verdict, self._verdict_domain = solvable(self, assume=domain, timeout=timeout), domain
        return self.verdict

    def require_solvable(self, domain: Domain | None = None) -> None:
        if len(self.indices) == 1:
            return
        verdict = self.solvable(assume=domain)
        if verdict.status == "unknown":
            raise LimitReached(f"whether the system has a solution is unknown: {verdict.reason}")
        if verdict.status == "refuted":
            when = " for some values of its parameters" if verdict.exact_parameters else ""
            error = Inconsistent(shortened(f"the system has no solution{when}: {'; '.join(verdict.lines())}"))
            error.verdict = verdict
            raise error

    def require_terms(self, f: Series, domain: Domain | None = None) -> None:
        """Refuse a series that was made of the solutions, if the order of its letters makes a difference."""
        own = {*self.automaton.generators.values()}
        plain = isinstance(f, State) and f.structures == self.automaton.structures and {*f.generators} <= own
        if len(self.indices) == 1 or plain or is_formula(f):
            return
        if self.solvable(assume=domain).status == "proved":
            require_commutative(f, domain)

    def generators(self) -> Iterable[Series]:
        return self.automaton

    def lazy_unknowns(self) -> tuple[Series, ...]:
        interpreter = self.reading.interpreter()
        unknowns = (interpreter.series(self.reading.term(name)) for name in self.unknowns)
        return tuple(f for f in unknowns if not isinstance(f, State))

    def __getitem__(self, expression: object) -> S:
        """An unknown, or an expression in the unknowns and the indices."""
        named = str(expression) in (*self.unknowns, *self.indices)
        term = self.reading.term(str(expression) if named else expression)
        if doubt := self.operations.doubt([term]):
            raise InputError(doubt)
        f = self.reading.interpreter().series(term)
        self.require_terms(f)
        return self.solution(self.solution.presented(f), [self])

    def __iter__(self) -> Iterator[S]:
        return (self[name] for name in self.unknowns)

    def lines(self, notation: Notation) -> Iterator[str]:
        """The initial values and the equations, each solved for its leading term."""
        raise NotImplementedError
