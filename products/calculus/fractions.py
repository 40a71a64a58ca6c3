"""A series that is made with division, as a ratio of two states of an automaton."""

from __future__ import annotations

from flint import fmpq

from coalg.alphabet import Alphabet
from coalg.errors import InputError, NotProductive
from coalg.operations.operation import Operation
from coalg.polynomials import Polynomial
from coalg.ratios import Ratio
from coalg.runtime.work import announce
from coalg.scalars import ONE
from coalg.series import Combination, Series
from coalg.terms import Term, table
from products.automata.calculus import constant, lift
from products.automata.closure import as_state
from products.automata.generator import Generator, reachable
from products.calculus import outputs
from products.calculus.presentation import MOST_CALLS, MOST_GENERATORS, NotPolynomial
from products.rules.lazy import LazyProduct
from products.rules.named import hadamard
from products.rules.product import Product


class Fractions:
    """The ratio of f satisfies bottom*f = top, and its bottom divides a product of powers of the divisors.

    The product is the shuffle on one letter, which has no divisors of zero, or else Hadamard's. Under that,
    a bottom has no term that is 0 as long as the divisors have none. So either way it can be cancelled.
    """

    def __init__(self, product: Product, alphabet: Alphabet) -> None:
        self.product, self.one = product, constant(1, product, alphabet)
        self._ratios: dict[Series, Ratio] = {}
        self._generators = self._calls = 0

    def of(self, f: Series) -> Ratio | None:
        """The ratio of f, or None if its definition does more than arithmetic under the product."""
        try:
            ratio = self._ratio(f)
            reachable([ratio.top, ratio.bottom])  # This translates the equations of the generators.
        except (NotPolynomial, NotProductive, RecursionError):
            return None
        return ratio

    def _ratio(self, f: Series) -> Ratio:
        if f not in self._ratios:
            announce(100)
            self._ratios[f] = self._translated(f)
        return self._ratios[f]

    def _translated(self, f: Series) -> Ratio:
        if state := as_state(f, self.product):
            return Ratio(state.polynomial)
        if isinstance(f, Combination):
            return Ratio.sum(self._ratio(g) * weight for weight, g in f.summands())
        if isinstance(f, LazyProduct) and self.product.agrees(f.product, f.alphabet):
            return self._ratio(f.left) * self._ratio(f.right)
        match f.expression, f.inputs:
            case Term(table.QUOTIENT, _, (product,)), (g, h) if product is self.product:
                return self._ratio(g) / self._divisor(h)
            case Term(table.INVERSE, _, (product,)), (g,) if product is self.product:
                return Ratio.of(1) / self._divisor(g)
            case Term(table.DERIVATIVE, _, (letter, times)), (g,):
                ratio = self._ratio(g)
                for _ in range(times):
                    ratio = self._derivative(ratio, letter)
                return ratio
            case Term(table.SAME), (g,) if g.alphabet == f.alphabet:
                return self._ratio(g)
            case Term(Operation() | table.CONS), _ if self.product is hadamard:
                return self._unknown(f)
        raise NotPolynomial

    def _divisor(self, f: Series) -> Ratio:
        if not (ratio := self._ratio(f)):
            raise InputError("division by the zero series")
        return ratio

    def _derivative(self, ratio: Ratio, letter: str) -> Ratio:
        top, bottom = (
            lift(self.one.sibling(p).derivative(letter), self.product).polynomial
            for p in (ratio.top, ratio.bottom)
        )
        if self.product is not hadamard:
            return Ratio.of(top * ratio.bottom - ratio.top * bottom, ratio.bottom**2)
        if not bottom:
            raise InputError("division by the zero series")
        return Ratio.of(top, bottom)

    def _unknown(self, f: Series) -> Ratio:
        """Two new generators, whose derivatives are the top and the bottom of the derivative of f.

        By induction on words, their quotient has the terms of f wherever those exist.
        """
        self._generators += 2
        self._calls += bool(f.inputs)
        if self._generators > MOST_GENERATORS or self._calls > MOST_CALLS:
            raise NotPolynomial

        def rows() -> dict[str, Ratio]:
            return {a: self._ratio(f.derivative(a)) for a in f.alphabet}

        name = f.expression.operator.name
        top = Generator(f"{name}_top", outputs.output(f), lambda: {a: r.top for a, r in rows().items()}, True)
        bottom = Generator(f"{name}_bottom", ONE, lambda: {a: r.bottom for a, r in rows().items()}, True)
        return Ratio(top.variable, bottom.variable)


def has_no_zero(f: Series) -> bool:
    """Whether the form of its equations under Hadamard's product shows that no term is the rational 0."""
    if (ratio := Fractions(hadamard, f.alphabet).of(f)) is None or not ratio:
        return False
    top = ratio.top * (1 / ratio.top.poly.leading_coefficient())
    generators = reachable([top])
    equations = [top, *(p for g in generators for p in g.derivatives.values())]
    numbers = [g.output for g in generators if isinstance(g.output, fmpq)]
    if len(numbers) < len(generators):
        return False
    if not all(isinstance(v, Generator) for p in equations for v in p.used()):
        return False
    # By induction on words: products of numbers that are not 0 are not 0.
    if all(numbers) and all(len(p.poly) == 1 for p in equations):
        return True
    # Likewise, without subtraction no term is negative, and a sum is positive if one summand is.
    if any(c < 0 for c in numbers) or any(c < 0 for p in equations for c in p.poly.coeffs()):
        return False
    positive = {g for g in generators if g.output}

    def is_positive(p: Polynomial) -> bool:
        return any(all(g in positive for g, _ in monomial) for monomial, _ in p.terms())

    while doubtful := {g for g in positive if not all(map(is_positive, g.derivatives.values()))}:
        positive -= doubtful
    return is_positive(top)
