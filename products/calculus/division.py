"""Inverses, the star, and quotients."""

from __future__ import annotations

from math import comb

from flint import fmpq

from coalg import linear
from coalg.errors import Ambiguous, InputError
from coalg.linear import RationalSeries, as_rational
from coalg.operations.operation import later
from coalg.runtime.work import announce
from coalg.scalars import ONE, ZERO, Scalar, reciprocals_in
from coalg.series import Combination, Series, WordSeries, as_series, divide, together, when_ready
from coalg.series.operators import no_shared_product
from coalg.streams import Stream
from coalg.terms import applied, table
from products.automata.calculus import lift, solve
from products.automata.closure import shared_product
from products.automata.state import State
from products.calculus import outputs
from products.calculus.ownership import product_of
from products.calculus.taylor import by_taylor
from products.calculus.termwise import TermwiseInverse
from products.rules.lazy import LazyProduct
from products.rules.named import cauchy, hadamard, shuffle
from products.rules.product import Product

MOST_CANCELLED = 1_000  # Leading zeros of a divisor. No finite check shows that a lazy one is not 0.


def chosen(f: Series, product: Product | None) -> Product:
    """The product that is given, or else f's own."""
    if product is None:
        product = f.product if isinstance(f, LazyProduct) and not _is_declared(f) else product_of(f)
    if product is None:
        raise Ambiguous(
            "this series has no product of its own; give cauchy or shuffle as the second argument"
        )
    if not isinstance(product, Product):
        raise InputError(f"expected a product, such as cauchy or shuffle, not {product!r}")
    return next((m for m in (cauchy, shuffle, hadamard) if m.agrees(product, f.alphabet)), product)


def _is_declared(f: Series) -> bool:
    try:
        return product_of(f) is not None
    except Ambiguous:
        return False


def tail(f: Series, letter: str) -> Series:
    """The derivative. That of a lazy stream is asked for its terms only, which needs least of it."""
    return f.derivative(letter) if isinstance(f, State) or len(f.alphabet) > 1 else later(f, letter)


@table.INVERSE.implemented_by
def inverse(f: Series, product: Product | None = None) -> Series:
    """The g with f*g = 1. The product is by default that of f's automaton. Hadamard's is term by term."""
    f, m = as_series(f), chosen(f, product)

    def make() -> Series:
        if m is hadamard:
            TermwiseInverse.of(f).exact_output  # noqa: B018  As under any product, an output 0 is refused now.
            return TermwiseInverse.of(f)
        c = outputs.inverse(f, "an inverse")
        if m is not cauchy:
            return by_taylor(m, f, table.INVERSE, c, lambda g, k: m.power(g, k + 1) * (-1) ** k)
        if isinstance(c, fmpq) and as_rational(f):
            return star(m.unit(f.alphabet) - f * c) * c
        return solve(m, f, table.INVERSE, c, lambda f, g, a: m(tail(f, a), g) * -c)

    return when_ready(f.alphabet, make)


def star(f: Series) -> Series:
    """1 + f + ff + ... for the Cauchy product: g' = f'·g."""
    f = as_series(f)

    def make() -> Series:
        outputs.require(f, "the star", 0)
        if not as_rational(f) or f.exact_output:
            return solve(cauchy, f, table.STAR, ONE, lambda f, g, a: cauchy(tail(f, a), g))
        native = type(f) is State and f.structures == cauchy.structures(f.alphabet)
        return lift(linear.star(f), cauchy) if native else linear.star(f)

    return when_ready(f.alphabet, make)


table.STAR.implemented_by(lambda f, product: star(f))


@table.QUOTIENT.implemented_by
def quotient(f: Series, g: Series, product: Product) -> Series:
    """f*inverse(g). Streams under cauchy or the shuffle first lose the power of x that divides g."""
    f, g = together(f, g)
    m = chosen(g, product)

    def make() -> Series:
        if outputs.output(g) or len(g.alphabet) > 1 or not (m.is_cauchy(g.alphabet) or m is shuffle):
            return product(f, inverse(g, m))
        order = _order(g)
        if (first := next((n for n in range(order) if outputs.plainest(f.term(n))), None)) is not None:
            raise InputError(
                f"the quotient has a pole: the dividend starts at term {first}, the divisor at {order}"
            )
        if m is cauchy:
            return product(_dropped(f, order), inverse(_dropped(g, order), m))
        return _shuffle_quotient(f, g, order)

    return when_ready(f.alphabet, make)


def _order(g: Series) -> int:
    automaton = as_rational(g)
    for n in range(automaton.dimension if automaton else MOST_CANCELLED):
        if outputs.plainest(g.term(n)):
            return n
    if automaton:
        raise InputError("division by the zero series")
    raise InputError(f"the divisor may be the zero series: its first {MOST_CANCELLED:,} terms are 0")


def _dropped(f: Series, order: int) -> Series:
    for _ in range(order):
        f = tail(f, f.alphabet.letter())
    return f


def _shuffle_quotient(f: Series, g: Series, order: int) -> Series:
    """Leibniz's formula for the derivative n + order of f = q·g, solved for the derivative n of q."""
    if (reciprocal := outputs.as_divisor(g.term(order))) is None:
        raise outputs.refusal("a quotient", "not 0", g.term(order), "!= 0")
    if reciprocals_in([reciprocal]):  # The operands show what has been divided by.
        f, g, reciprocal = f * reciprocal, g * reciprocal, ONE

    def formula(n: int) -> Scalar:
        announce(3 * n)
        top = n + order
        known = sum((q.term(k) * g.term(top - k) * comb(top, k) for k in range(n)), ZERO)
        return outputs.plainest((f.term(top) - known) * reciprocal * fmpq(1, comb(top, n)))

    q: Series = Stream(f.alphabet, formula, applied(table.QUOTIENT, f, g, details=(shuffle,)))
    return q


@divide.register(State, (State, RationalSeries, WordSeries))
@divide.register((RationalSeries, WordSeries), State)
def _of_states(f: Series, g: Series) -> Series:
    return quotient(f, g, shared_product(f, g))


@divide.register(Series, Series)
@divide.register(State, Combination)
@divide.register(Combination, State)
def _of_lazy_series(f: Series, g: Series) -> Series:
    product = product_of(f, g)
    return quotient(f, g, product) if product else no_shared_product(f, g)
