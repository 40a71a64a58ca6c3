"""CDA power series: closed under sums, products, derivatives, inverse and composition."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice, product
from math import factorial, prod
from typing import Any, Self

from flint import fmpq

from bisim.equations.system import Solution
from bisim.reading.reading import Reading
from bisim.reading.setting import Mode, Setting
from coalg.alphabet import Alphabet
from coalg.display import Notation
from coalg.errors import CoalgError, InputError
from coalg.expressions import is_sympy, names_in
from coalg.expressions.symbols import symbols_in
from coalg.linear import as_rational
from coalg.polynomials import Monomial, Polynomial
from coalg.scalars import ONE, Scalar, Value, exported, in_lowest_terms, ordinary, symbolic, to_sympy
from coalg.series import Series
from coalg.streams import compose
from coalg.streams.rational import finite_terms, polynomial
from products import State, constant, hadamard, inverse, lift, shuffle
from products.automata.closure import as_state
from products.automata.generator import Generator
from products.calculus import quotient, revert
from products.calculus.composition import revert_exponential
from products.holonomic import N, hypergeometric


class PowerSeries(Solution):
    """f[5, 2] is a mixed partial derivative at the origin, and f.taylor(5, 2) a Taylor coefficient."""

    declared: tuple[str, ...] = ()  # Parameters stay parameters, even once its terms no longer show them.

    def __reduce__(self) -> tuple[Any, ...]:
        return *super().__reduce__(), {"declared": self.declared}

    @property
    def parameters(self) -> tuple[str, ...]:
        of_systems = () if isinstance(self.state, State) else (s.automaton.parameters for s in self.systems)
        return ordinary(dict.fromkeys(chain(super().parameters, self.declared, *of_systems)))

    def derived(self, state: Series, *others: Solution) -> Self:
        f = super().derived(state, *others)
        f.declared = tuple(dict.fromkeys(chain(self.parameters, *(g.parameters for g in others))))
        return f

    def unchecked(self) -> Self:
        f = super().unchecked()
        f.declared = self.parameters
        return f

    def coerced(self, value: Any, parameters: Iterable[str] = ()) -> PowerSeries:
        """A symbol that is not known as a parameter is a variable."""
        if not is_sympy(value):
            return PowerSeries(constant(value, shuffle, self.state.alphabet))
        others = sorted(set(map(str, value.free_symbols)) - {*self.indices, *self.parameters, *parameters})
        return power_series(value, [*self.indices, *others])

    def _taylor(self, index: tuple[int, ...]) -> Scalar:
        return self.exact(index) * fmpq(1, prod(map(factorial, index)))

    def taylor(self, *index: int) -> Value:
        """The coefficient of the monomial with these exponents."""
        return exported(self._taylor(index))

    def _monomials(self, order: int) -> Iterator[tuple[Monomial, Scalar]]:
        indices = (k for k in product(range(order), repeat=len(self.indices)) if sum(k) < order)
        for index in sorted(indices, key=lambda k: (sum(k), k[::-1])):
            if c := in_lowest_terms(self._taylor(index)):
                yield tuple((x, e) for x, e in zip(self.indices, index, strict=True) if e), c

    def expansion(self, order: int) -> Any:
        """The SymPy polynomial of the terms with total degree below the order."""
        return sum((to_sympy([(m, fmpq(1))]) * exported(c) for m, c in self._monomials(order)), to_sympy([]))

    def derivative(self, variable: object = None) -> PowerSeries:
        return self.derived(self.state.derivative(None if variable is None else str(variable)))

    def inverse(self) -> PowerSeries:
        """1/f. The value at the origin must not be 0."""
        return self.derived(inverse(self.state, shuffle))

    def __truediv__(self, other: object) -> PowerSeries:
        f, g = self.aligned(other)
        return f.derived(quotient(f.state, g.state, shuffle), g)

    def __rtruediv__(self, other: object) -> PowerSeries:
        f, g = self.aligned(other)
        return g / f

    def compose(self, *arguments: Any) -> PowerSeries:
        """f(g, h, ...), with a power series or SymPy expression for each variable, each 0 at the origin."""
        if len(arguments) != len(self.indices):
            raise InputError(f"a composition takes one argument for each of {', '.join(self.indices)}")
        given = [g for g in arguments if isinstance(g, PowerSeries)]
        known = {name for g in (self, *given) for name in g.parameters}
        symbols = {str(s) for g in arguments if is_sympy(g) for s in g.free_symbols} - set(map(str, known))
        letters = (*(x for g in given for x in g.indices), *sorted(symbols))
        alphabet = Alphabet(tuple(dict.fromkeys(letters)) or self.indices)
        if both := known.intersection(alphabet):
            raise InputError(f"{min(both)} is a parameter of one series, and a variable of another")
        inner = [
            (g if isinstance(g, PowerSeries) else power_series(g, alphabet.letters)).over(alphabet)
            for g in arguments
        ]
        if any(in_lowest_terms(g.state.exact_output) for g in inner):
            raise InputError("each argument of a composition must be 0 at the origin")
        outer, *states = (self.presented(g.state) for g in (self, *inner))
        if not isinstance(outer, State) or not all(isinstance(g, State) for g in states):
            return self.derived(_composed_stream(outer, states), *inner)

        def copy(generator: Generator) -> Generator:
            def chain_rule(y: str) -> Polynomial:
                slopes = (lift(g.state.derivative(y), shuffle).polynomial for g in inner)
                outer = (generator.derivatives[x].renamed(copies) for x in self.indices)
                return Polynomial.sum(p * q for p, q in zip(outer, slopes, strict=True))

            return Generator(
                generator.name, generator.output, lambda: {y: chain_rule(y) for y in alphabet}, True
            )

        copies = {generator: copy(generator) for generator in outer.generators}
        return self.derived(lift(states[0], shuffle).sibling(outer.polynomial.renamed(copies)), *inner)

    def revert(self) -> PowerSeries:
        """The g with f(g(x)) = x, in one variable. It needs f(0) = 0 and f'(0) ≠ 0."""
        alphabet, f = self.state.alphabet, self.presented(self.state)
        if len(alphabet) > 1:
            raise InputError("only a power series in one variable can be reverted")
        if isinstance(f, State):
            return self.derived(revert_exponential(f))
        taylor = revert(hadamard(f, hypergeometric(ONE, N + 1, alphabet=alphabet)))
        return self.derived(hadamard(taylor, hypergeometric(N + 1, alphabet=alphabet)))

    def _written(self, notation: Notation) -> str:
        try:
            terms = list(self._monomials(6 if len(self.indices) == 1 else 4))
            terms = terms or list(islice(self._monomials(24 // len(self.indices)), 1))
            return f"{notation.sum((c, notation.monomial(m)) for m, c in terms)} + {notation.dots}"
        except CoalgError as error:
            return notation.prose(f"a power series in {', '.join(self.indices)}: {error}")


def _composed_stream(f: Series, arguments: Sequence[Series]) -> Series:
    """Through the Taylor coefficients, which compose as ordinary power series do."""
    if len(arguments) > 1 or len(arguments[0].alphabet) > 1:
        raise InputError(
            "an arbitrary function, or one that is singular at the origin, "
            "can be composed in one variable only"
        )
    (g,), alphabet = arguments, arguments[0].alphabet
    outer, inner = (hadamard(g.like(h), hypergeometric(ONE, N + 1, alphabet=alphabet)) for h in (f, g))
    if (linear := as_rational(g)) and (terms := finite_terms(linear)) is not None:
        inner = polynomial(alphabet, [c * fmpq(1, factorial(n)) for n, c in enumerate(terms)])
    return hadamard(compose(outer, inner), hypergeometric(N + 1, alphabet=alphabet))


def power_series(expression: Any, variables: Any = None) -> PowerSeries:
    """The power series of an elementary SymPy expression. By default all its symbols are variables.

    >>> from sympy import symbols, tan
    >>> from bisim import equal
    >>> x, y = symbols("x y")
    >>> equal(power_series(tan(x + y)), (tan(x) + tan(y)) / (1 - tan(x) * tan(y))).status
    'proved'
    """
    expression = symbolic(expression)
    names = sorted(map(str, expression.free_symbols)) or "x" if variables is None else names_in(variables)
    f = PowerSeries(_elementary(expression, alphabet := Alphabet.of(names)))
    f.alphabet = alphabet
    f.declared = tuple(name for name in symbols_in(expression) if name not in alphabet.letters)
    return f


def _elementary(expression: Any, variables: Alphabet) -> Series:
    """Its power series at the origin. A refusal names the smallest subexpression that has none."""
    from sympy import Expr
    from sympy.core.function import AppliedUndef

    reading = Reading(Setting(Mode.VARIABLES, variables, ()))
    try:
        if expression.atoms(AppliedUndef):
            raise InputError("it is no elementary function")
        f = reading.interpreter().series(reading.term(expression, symbolic=True))
    except InputError as error:
        for part in expression.args:
            if isinstance(part, Expr):
                _elementary(part, variables)
        raise InputError(f"the subexpression {expression} is the obstacle: {error.cause}") from None
    return as_state(f, shuffle) or f
