"""Ordinary power series with exp, log, composition and reversion, as an automaton under the shuffle.

Multiplying term n by n! takes Cauchy's product to the shuffle, and d/dx to the derivative. Each function
has an equation that is linear in d/dx of its value, and so has each generator of a Cauchy automaton, by
u = u(0) + x·u'. Solving those together gives the derivatives. To compose, put another polynomial for x.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import partial

from flint import fmpq

from coalg.alphabet import Alphabet
from coalg.errors import InputError, NotProductive
from coalg.linear import recognised
from coalg.operations.operation import Operation
from coalg.polynomials import Polynomial
from coalg.runtime.work import announce
from coalg.scalars import Scalar
from coalg.series import Combination, Series
from coalg.streams.rational import finite_terms, ones
from coalg.terms import Operator, Term, table
from products.automata.calculus import variable
from products.automata.closure import as_recognised_state
from products.automata.generator import Generator, generators_in
from products.automata.state import State
from products.calculus import outputs
from products.calculus.implicit import Row, solve_rows
from products.calculus.presentation import NotPolynomial
from products.rules.lazy import LazyProduct
from products.rules.named import cauchy, shuffle
from products.rules.product import Product

MOST_UNKNOWNS = 60  # The elimination is cubic in them.
MOST_POINTS = 8  # So many polynomials are put for x. An equation such as f = 1 + x·f(x²) asks for ever more.

_Sum = Sequence[tuple[Scalar | int, Polynomial]]  # Σ weight·dp/dx


def exponential(series: Sequence[Series]) -> list[State] | None:
    """For each stream f, the state under the shuffle with the terms n!·fₙ, if its definition allows."""
    system = _ExponentialSystem(series[0].alphabet)
    try:
        polynomials = [system.at(f, system.x.polynomial) for f in series]
        system.solve()
    except (NotPolynomial, InputError, NotProductive, RecursionError):
        return None
    return list(map(system.x.sibling, polynomials))


class _ExponentialSystem:
    def __init__(self, alphabet: Alphabet) -> None:
        self.x, self.letter = variable(shuffle, alphabet), alphabet.letter()
        self.unknowns: set[Generator] = set()
        self.equations: list[Callable[[], _Sum]] = []  # Each sum is zero.
        self.values: dict[Polynomial, dict[Hashable, Polynomial]] = {}

    def solve(self) -> None:
        sums = [equation() for equation in self.equations]  # The list grows meanwhile.
        solve_rows(list(map(self._row, sums)), self.x)

    def _row(self, summands: _Sum) -> Row:
        """By the chain rule, the sum is linear in the derivatives of the unknowns."""
        row: Row = {None: Polynomial.of(0)}
        for weight, p in summands:
            for u in generators_in(p):
                slope = Polynomial(p.variables, p.poly.derivative(p.variables.index(u))).trimmed()
                if u in self.unknowns:
                    row[u] = slope * weight + row.get(u, 0)
                else:
                    row[None] += slope * weight * u.derivatives[self.letter]
        return row

    def _once(self, key: Hashable, x: Polynomial, make: Callable[[], Polynomial]) -> Polynomial:
        values = self.values.setdefault(x, {})
        if len(self.values) > MOST_POINTS or len(self.unknowns) > MOST_UNKNOWNS:
            raise NotPolynomial
        if key not in values:
            announce(50)
            values[key] = make()
        return values[key]

    def _unknown(self, name: str, output: Scalar, equation: Callable[[Polynomial], _Sum]) -> Polynomial:
        u = Generator(name, output, auxiliary=True)
        self.unknowns.add(u)
        self.equations.append(lambda: equation(u.variable))
        return u.variable

    def at(self, f: Series, x: Polynomial) -> Polynomial:
        """The generating function of f, at a polynomial whose output is 0."""
        return self._once(f, x, lambda: self._at(f, x))

    def _at(self, f: Series, x: Polynomial) -> Polynomial:
        if isinstance(f, Combination):
            return Polynomial.sum(self.at(g, x) * c for c, g in f.summands())
        if isinstance(f, LazyProduct) and f.product.is_cauchy(f.alphabet):
            return self.at(f.left, x) * self.at(f.right, x)
        if (linear := recognised(f)) and (terms := finite_terms(linear)) is not None:
            return Polynomial.sum(x**n * c for n, c in enumerate(terms) if c)
        if state := as_recognised_state(f, cauchy):
            return self._algebraic(state.polynomial, x)
        match f.expression, f.inputs:
            case Term(table.COMPOSE), (outer, inner):
                return self.at(outer, self.at(inner, x))
            case Term(table.PARTIAL_SUMS), (g,):
                return self.at(g, x) * self.at(ones(f.alphabet), x)
            case Term(table.CONS), (tail,):
                return self._delayed(tail, x) + outputs.output(f)
            case Term(table.SAME), (g,) if g.alphabet != f.alphabet:
                return self.at(g, x)
            case Term(table.SAME), (g,):
                return self._unknown("u", outputs.output(f), lambda u: [(1, u - self.at(g, x))])
            case Term(Operation() as operation), ():
                return self._unknown(
                    operation.name, outputs.output(f), lambda u: [(1, u - self._delayed(f.derivative(), x))]
                )
            case Term(table.REVERT), (g,):
                return self._unknown("rev", fmpq(0), lambda u: [(1, self.at(g, u) - x)])
            case Term(operator, _, (Product() as product, *details)), (g,) if product.is_cauchy(f.alphabet):
                return self._unknown(
                    operator.name,
                    outputs.output(f),
                    lambda u: _equation(operator, u, self.at(g, x), *details),
                )
        raise NotPolynomial

    def _algebraic(self, p: Polynomial, x: Polynomial) -> Polynomial:
        """A polynomial in the generators of a Cauchy automaton."""

        def image(g: Generator) -> Polynomial:
            (tail,) = g.derivatives.values()
            if not generators_in(tail):
                return x * tail + g.output
            return self._unknown(g.name, g.output, lambda u: [(1, u - x * self._algebraic(tail, x))])

        return p.substitute({g: self._once(g, x, partial(image, g)) for g in generators_in(p)})

    def _delayed(self, f: Series, x: Polynomial) -> Polynomial:
        """x·f. That undoes a derivative, which by itself would divide by x."""

        def part(g: Series) -> Polynomial:
            match g.expression, g.inputs:
                case Term(table.DERIVATIVE, _, (_, 1)), (whole,):
                    return self.at(whole, x) - outputs.output(whole)
            return x * self.at(g, x)

        return Polynomial.sum(part(g) * c for c, g in f.summands())


def _equation(operator: Operator, u: Polynomial, p: Polynomial, exponent: object = None) -> _Sum:
    """The equation of u, which is the operator applied to p."""
    match operator, exponent:
        case table.EXP, _:
            return [(1, u), (-u, p)]
        case table.LOG, _:
            return [(p, u), (-1, p)]
        case table.INVERSE, _:
            return [(1, u), (u * u, p)]
        case table.STAR, _:
            return [(1, u), (-u * u, p)]
        case table.SQRT, _:
            return [(u * 2, u), (-1, p)]
        case table.FRACTIONAL_POWER, fmpq() as r:
            return [(p, u), (u * -r, p)]
    raise NotPolynomial
