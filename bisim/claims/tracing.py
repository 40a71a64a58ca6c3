"""The statement of a claim that was made in Python: its series are traced back to terms and equations."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from typing import TypeVar

from flint import fmpq

from bisim.claims.prevariety import is_own
from bisim.kernel.properties import laws_of, ring_properties
from bisim.kernel.statement import Assertion, Commutative, Equal, Heading, Law, Nonzero, Statement
from coalg.alphabet import Alphabet
from coalg.domain import Domain
from coalg.linear import RationalSeries
from coalg.linear.representation import Representation, Vector
from coalg.operations.arbitrary import Variable
from coalg.operations.operation import Operation
from coalg.operations.tracing import Tracer
from coalg.polynomials import Monomial, Polynomial
from coalg.scalars import Scalar
from coalg.series import Series, WordSeries
from coalg.terms import Equations, Sort, Symbol, Term, derived, folded, number, output, table
from products import PolynomialAutomaton, Product, State
from products.automata.generator import Generator, generators_in
from products.calculus.presentation import products_in
from products.terms import times

K = TypeVar("K", bound=Hashable)


def traced_statement(
    tracing: Tracing,
    kind: str,
    series: Sequence[Series],
    given: Sequence[tuple[Series, Series]],
    domain: Domain | None,
) -> Statement:
    alphabet = tracing.alphabet
    if not is_own(series[0]):
        with suppress(RecursionError):
            return tracing.statement(kind, series, given, domain)
    # Of these series nothing is known, so only an oracle can prove the claim.
    sides = [Symbol(name).of() for name in "fg"[: len(series)]] if kind != "solvable" else [Symbol("f").of()]
    return Statement(alphabet, domain, (), tuple(map(Law, conclusions(kind, sides))), Heading(kind))


def conclusions(kind: str, sides: Sequence[Term]) -> list[Assertion]:
    return [Equal(*sides)] if kind == "equal" else list(map(Commutative, sides))


def laws_of_product(product: Product, alphabet: Alphabet) -> tuple[Law, ...]:
    """The claims of `check laws`."""
    return tuple(law for known in ring_properties(product.over(alphabet)) for law in laws_of(known))


class Tracing:
    """A generator, a state of a weighted automaton and an operation each become a symbol with its equations.

    A series that is made of Python functions becomes a symbol without any. `origins` has what each stands
    for.
    """

    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet, self.tracer = alphabet, Tracer()
        self.origins: dict[Symbol, object] = {}
        self.symbols: dict[Hashable, Symbol] = {}
        self._waiting: list[Symbol] = []
        # These terms are shared, as a large automaton repeats them.
        self._multiples: dict[tuple[Hashable, Hashable], Term] = {}
        self._numbers: dict[Hashable, Term] = {}

    def statement(
        self,
        kind: str,
        series: Sequence[Series],
        given: Sequence[tuple[Series, Series]],
        domain: Domain | None,
    ) -> Statement:
        sides = [self._of_series(f) for f in series]
        conditions: list[Assertion] = [
            Equal(self._of_series(f), self._of_series(g)) for f, g in given if f is not g
        ]
        # The list of variables grows by those that an assumed coefficient mentions.
        conditions[:0] = [condition for v in self.tracer.variables for condition in self._assumed_of(v)]
        bound = tuple(self._symbol(v, v.name, v) for v in self.tracer.variables)
        claims = tuple(Law(conclusion, bound, tuple(conditions)) for conclusion in conclusions(kind, sides))
        by_symbol = {symbol: self._definitions(symbol) for symbol in self._waiting}
        definitions = tuple(law for symbol in sorted(by_symbol, key=self._rank) for law in by_symbol[symbol])
        products = (*(v.product for v in self.tracer.variables), *products_in(*series))
        return Statement(
            self.alphabet, domain, definitions, claims, Heading(kind, product=next(iter(products), None))
        )

    def _rank(self, symbol: Symbol) -> int:
        """Generators are listed in the order of their making."""
        match self.origins[symbol]:
            case (_, Generator() as g):
                return g.serial
        return -1

    def _assumed_of(self, v: Variable) -> Iterable[Assertion]:
        f = self._symbol(v, v.name, v).of()
        if v.commutative:
            yield Commutative(f)
        for word, value in v.avoided.items():
            coefficient = output(derived(f, word))
            yield Nonzero(
                table.SUM.of(coefficient, number(value), details=(False, True)) if value else coefficient
            )
        for word, fixed in v.fixed.items():
            yield Equal(output(derived(f, word)), self._of_term(self.tracer.number(fixed)))

    def _symbol(self, key: Hashable, name: str, origin: object, arity: int = 0) -> Symbol:
        if key not in self.symbols:
            self.symbols[key] = symbol = Symbol(name, [Sort.SERIES] * arity)
            self.origins[symbol] = origin
            self._waiting.append(symbol)
        return self.symbols[key]

    def _of_series(self, f: Series) -> Term:
        return self._of_term(self.tracer.term(f.plain()))

    def _of_term(self, term: Term, arguments: Sequence[Symbol] | None = None) -> Term:
        """Outside the equations of an operation, the arguments are the variables of the law."""

        def combine(part: Term, operands: list[Term]) -> Term:
            match part:
                case Term(table.KNOWN, _, (f,)):
                    return self._of_leaf(f)
                case Term(table.ARGUMENT, _, (position,)) if arguments is None:
                    v = self.tracer.variables[position]
                    return self._symbol(v, v.name, v).of()
                case Term(table.ARGUMENT, _, (position,)) if arguments:
                    return arguments[position].of()
                case Term(Operation() as operation):
                    return self._symbol(operation, operation.name, operation, operation.arity).of(*operands)
            return part.with_operands(operands)

        return folded(term, combine)

    def _of_leaf(self, f: Series) -> Term:
        if isinstance(f, WordSeries):
            return f.expression
        if isinstance(f, State):
            return self._of_polynomial(f.polynomial, f)
        if isinstance(f, PolynomialAutomaton):
            return table.REVERSE.of(self._of_series(f.reversal))
        if isinstance(f, RationalSeries):
            return self._of_vector(f, f.vector)
        if (term := self.tracer.term(f)).operator is not table.KNOWN or term.details[0] is not f:
            return self._of_term(term)
        return self._symbol(f, "s", f).of()

    def _of_vector(self, f: RationalSeries, vector: Vector) -> Term:
        def state(key: tuple[Representation, int]) -> Term:
            return self._symbol(key, f"w{key[1]}", (f, key[1])).of()

        return self._sum((((f.representation, i), c) for i, c in vector.items()), state)

    def _sum(self, parts: Iterable[tuple[K, Scalar]], term: Callable[[K], Term]) -> Term:
        summands, known = [], self._multiples
        for key, c in parts:
            if (multiple := known.get((key, name := _name_of(c)))) is None:
                if (f := known.get((key, 1))) is None:
                    f = known[key, 1] = term(key)
                multiple = known[key, name] = f if c == 1 else table.SCALE.of(self._number(name, c), f)
            summands.append(multiple)
        return table.plus(*summands) if len(summands) > 1 else next(iter(summands), table.ZERO.of())

    def _number(self, name: Hashable, c: Scalar) -> Term:
        if name not in self._numbers:
            self._numbers[name] = number(c)
        return self._numbers[name]

    def _of_polynomial(self, p: Polynomial, beside: State) -> Term:
        def power(g: Generator, exponent: int) -> Term:
            f = self._symbol((g, beside.product), g.name, (beside, g)).of()
            return f if exponent == 1 else table.POWER.of(f, number(exponent), details=(beside.product,))

        def monomial(key: tuple[Monomial, Product]) -> Term:
            factors = [power(*factor) for factor in key[0]]
            return times(beside.product, *factors) if factors else table.UNIT.of(details=(beside.product,))

        parts = p.collect(generators_in(p)).items()
        return self._sum((((powers, beside.product), c) for powers, c in parts), monomial)

    def _definitions(self, symbol: Symbol) -> list[Law]:
        bound: tuple[Symbol, ...] = ()
        match self.origins[symbol]:
            case Operation() as operation if operation.equations:
                bound = tuple(map(Symbol, operation.arguments))
                equations = operation.equations.mapped(lambda term: self._of_term(term, bound))
            case (State() as beside, Generator() as g):
                steps = {a: self._of_polynomial(g.derivatives[a], beside) for a in self.alphabet}
                equations = Equations(number(g.output), steps)
            case (RationalSeries() as f, int(i)):
                steps = {a: self._of_vector(f, f.representation.rows[a][i]) for a in self.alphabet}
                equations = Equations(number(f.representation.final[i]), steps)
            case _:
                return []
        whole = symbol.of(*(x.of() for x in bound))
        derivatives = (
            Law(Equal(derived(whole, [a]), equations.derivatives[a]), bound) for a in self.alphabet
        )
        return [Law(Equal(output(whole), equations.output), bound), *derivatives]


class AutomataTracing(Tracing):
    """For series that are all finitely presented. It looks for no arbitrary series in their parameters."""

    def _of_series(self, f: Series) -> Term:
        return self._of_leaf(f)


def _name_of(c: Scalar) -> Hashable:
    """A key for a number. FLINT's own hash of a fraction is slow."""
    if not isinstance(c, fmpq):
        return c
    return int(c.p) if c.q == 1 else (int(c.p), int(c.q))
