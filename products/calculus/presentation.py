"""From a lazy definition to an automaton, where all that it does is polynomial under one product."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from flint import fmpq

from coalg.alphabet import Alphabet
from coalg.errors import InputError, NotProductive
from coalg.linear import recognised
from coalg.operations.operation import Operation, made
from coalg.polynomials import Polynomial
from coalg.runtime.work import announce
from coalg.scalars import ZERO
from coalg.series import Combination, Series, parts
from coalg.streams.rational import ones
from coalg.terms import Term, table
from products.automata.closure import as_recognised_state, as_state
from products.automata.generator import Generator
from products.automata.state import State
from products.calculus import outputs
from products.calculus.implicit import solve_equations
from products.calculus.termwise import TermwiseInverse
from products.rules.lazy import LazyProduct
from products.rules.product import Product

MOST_GENERATORS = 300  # A definition that needs more is taken to need infinitely many.
MOST_CALLS = 24  # The calls of the user's operations, whose arguments can double in size with each.
MOST_PARTS = 5_000  # So many parts of a series are looked through for a product.
MOST_DEGREE = 100  # The highest degree that the equation of a fractional power may have.


class NotPolynomial(Exception):
    """A definition does something that the automaton cannot express, or needs too many generators."""


def presented(f: Series, product: Product) -> State | None:
    """The series as a state under the product, if its presentation or its lazy definition allows."""
    if product.structures(f.alphabet) is None:
        return None

    def solve() -> tuple[State | None]:
        try:
            system = LazyPresentation(product, f.alphabet)
            polynomial = system.polynomial(f)
            system.close()
            for g, generator in system.generators.items():
                generator.output = outputs.output(g)
            return (system.solved(polynomial),)
        except (NotPolynomial, InputError, NotProductive, RecursionError):
            return (None,)

    try:
        return as_state(f, product) or f.remembered(("presented", product), solve)[0]
    except NotProductive:  # It is an operand in its own equation.
        return None


def products_in(*series: Series) -> list[Product]:
    """The products under which lazy series might have an automaton."""
    found: list[Product] = []
    for f in islice(parts(series, _below), MOST_PARTS):
        details = [f.product] if isinstance(f, State) else f.expression.details
        found += [detail for detail in details if isinstance(detail, Product)]
    return list(dict.fromkeys(found))


def _below(f: Series) -> Sequence[Series]:
    if isinstance(f.expression.operator, Operation) and not f.inputs:
        return [f.derivative(letter) for letter in f.alphabet]
    return f.inputs


def _required(state: State | None) -> State:
    if state is None:
        raise NotPolynomial
    return state


class LazyPresentation:
    """Lazy series become generators. Each has its derivatives, or under Cauchy an equation."""

    def __init__(self, product: Product, alphabet: Alphabet) -> None:
        self.product, self.zero = product, State.under(product, alphabet, Polynomial.of(0))
        self.implicit = product.is_cauchy(alphabet)
        self.generators: dict[Series, Generator] = {}  # Their outputs are for the caller to set.
        self.equations: dict[Generator, Polynomial] = {}
        self._waiting: list[Series] = []  # The series whose generators have no equations yet.
        self._polynomials: dict[Series, Polynomial | None] = {}
        self._calls = 0

    def close(self) -> None:
        """Give each generator its equations. Those may bring in further generators."""
        while self._waiting:
            f = self._waiting.pop(0)
            u = self.generators[f]
            if self.implicit and f.expression.operator in (table.SAME, *table.ANALYTIC):
                self.equations[u] = self._equation(f, u.variable)
            else:
                u.derivatives = {a: self.polynomial(f.derivative(a)) for a in f.alphabet}

    def solved(self, polynomial: Polynomial) -> State:
        if self.equations:
            solve_equations(self.equations, self.zero)
            self.equations = {}
        return self.zero.sibling(polynomial)

    def polynomial(self, f: Series) -> Polynomial:
        if f not in self._polynomials:
            announce(50)
            self._polynomials[f] = None
            self._polynomials[f] = self._polynomial(f)
        if (found := self._polynomials[f]) is None:
            raise NotPolynomial
        return found

    def _polynomial(self, f: Series) -> Polynomial:
        if isinstance(f, Combination):
            return Polynomial.sum(self.polynomial(g) * c for c, g in f.summands())
        if isinstance(f, LazyProduct) and self.product.agrees(f.product, f.alphabet):
            return self.polynomial(f.left) * self.polynomial(f.right)
        if state := as_recognised_state(f, self.product):
            return state.polynomial
        if isinstance(f, TermwiseInverse):  # Each of its derivatives would be one more generator.
            raise NotPolynomial
        term, operands = f.expression, f.inputs
        operator = term.operator
        if operator is table.DERIVATIVE:
            return self._derived(operands[0], *term.details)
        if operator is table.SAME and operands[0].alphabet != f.alphabet:
            state = _required(presented(operands[0], self.product))
            return _required(as_state(f.like(state), self.product)).polynomial
        if operator is table.SAME and not self.implicit:
            return self.polynomial(operands[0])
        if self.implicit and operator is table.PARTIAL_SUMS:
            return self.polynomial(operands[0]) * self.polynomial(ones(f.alphabet))
        own = operator in table.ANALYTIC and self.product.agrees(term.details[0], f.alphabet)
        self._calls += isinstance(operator, Operation) and bool(operands)
        call = isinstance(operator, Operation) and self._calls <= MOST_CALLS
        if own or call or operator in (table.SAME, table.CONS):
            return self._generator(f)
        if operator not in (table.COMPOSE, table.REVERT):
            raise NotPolynomial
        finite = [recognised(g) or _required(presented(g, self.product)) for g in operands]
        return _required(as_state(made(operator, f.alphabet, finite, term.details), self.product)).polynomial

    def _derived(self, whole: Series, letter: str, times: int) -> Polynomial:
        f = presented(whole, self.product) or whole
        for _ in range(times):
            f = f.derivative(letter)
        if f.expression.operator is table.DERIVATIVE and f.inputs[0] is whole:
            raise NotPolynomial
        return self.polynomial(f)

    def _generator(self, f: Series) -> Polynomial:
        if len(self.generators) > MOST_GENERATORS:
            raise NotPolynomial
        name = "u" if f.expression.operator is table.SAME else f.expression.operator.name
        self.generators[f] = Generator(name, ZERO, auxiliary=True)
        self._waiting.append(f)
        return self.generators[f].variable

    def _equation(self, f: Series, u: Polynomial) -> Polynomial:
        p = self.polynomial(f.inputs[0])
        match f.expression:
            case Term(table.SAME):
                return u - p
            case Term(table.INVERSE):
                return u * p - 1
            case Term(table.STAR):
                return u - u * p - 1
            case Term(table.SQRT):
                return u * u - p
            case Term(table.FRACTIONAL_POWER, _, (_, fmpq() as r)) if max(abs(r.p), r.q) <= MOST_DEGREE:
                return u ** int(r.q) * p ** max(0, -int(r.p)) - p ** max(0, int(r.p))
        raise NotPolynomial
