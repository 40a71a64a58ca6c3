"""Stream operations on automata: cons, composition and its inverse."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from coalg.definitions import cons, consed
from coalg.display import TEXT
from coalg.errors import InputError
from coalg.linear import RationalSeries, as_rational
from coalg.operations.arbitrary import coefficients_in
from coalg.polynomials import Polynomial
from coalg.scalars import ZERO, Scalar
from coalg.series import Series, Unknown, as_series, when_ready
from coalg.series.kinds import Composable
from coalg.streams import Shifted, Stream, compose
from coalg.streams.composition import composed, lazy_composition
from coalg.streams.presentation import at_hand, beside
from coalg.streams.rational import finite_terms
from coalg.terms import applied, table
from products.automata.calculus import lift, variable
from products.automata.closure import as_state, as_states
from products.automata.generator import Generator, generators_in
from products.automata.state import MixedSum, State
from products.calculus import outputs
from products.calculus.division import inverse
from products.rules.named import cauchy, hadamard, shuffle


@at_hand.register
def _automaton(f: State) -> RationalSeries | None:
    return f.rational if f.nearly_linear else None


@beside.register
def _beside_a_state(f: State, result: RationalSeries) -> Series:
    return result if isinstance(f, MixedSum) else lift(result, f.product)


@consed.register
def _cons_of_a_state(tail: State, head: Scalar) -> Series:
    derivatives = dict.fromkeys(tail.alphabet, tail.polynomial)
    return tail.sibling(Generator("cons", head, derivatives.copy, True).variable)


def _substitution(letter: str, slope: Callable[[], Polynomial]) -> Callable[[Polynomial], Polynomial]:
    """p ↦ p∘g, from the chain rule (u∘g)' = g'·(u'∘g) on generators. The slope is g'."""

    @cache
    def image(u: Generator) -> Polynomial:
        return Generator(
            u.name, u.output, lambda: {letter: slope() * after(u.derivatives[letter])}, True
        ).variable

    def after(p: Polynomial) -> Polynomial:
        return p.substitute({u: image(u) for u in generators_in(p)})

    return after


@composed.register(State, Series)
@composed.register(Series, State)
@composed.register(State, State)
def _of_states(f: Series, g: Series) -> Series:
    letter = f.alphabet.letter()
    if states := as_states([f, g], cauchy):
        outer, inner = states
        after = _substitution(letter, lambda: lift(inner.derivative(), cauchy).polynomial)
        return outer.sibling(after(outer.polynomial))
    linear = as_rational(g)
    terms = finite_terms(linear) if linear else None
    if terms is not None and not any(terms[2:]) and isinstance(f, State):
        # f(c·x) has the terms cⁿ·fₙ.
        if f.structures == shuffle.structures(f.alphabet):
            return f.sibling(_substitution(letter, lambda: Polynomial.of(g.term(1)))(f.polynomial))
        if f.structures == hadamard.structures(f.alphabet):
            return hadamard(f, RationalSeries([1], {letter: [[g.term(1)]]}, [1]))
    return lazy_composition(f, g)


def revert(f: Series) -> Series:
    """The stream g with compose(f, g) = X. It needs f(0) = 0 and f'(0) ≠ 0.

    >>> from products import X
    >>> revert(X - X**2)
    (0, 1, 1, 2, 5, 14, 42, 132, ...)
    """
    if isinstance(f, Composable):
        return f.revert()
    f = as_series(f)
    letter = f.alphabet.letter()

    def make() -> Series:
        c = _reverted_slope(f)
        # From X = f∘g = g·(f'∘g), the derivative of g is t = 1/(f'∘g).
        if (state := as_state(f, cauchy)) is None:
            g: Series = Unknown(f.alphabet, lambda: cons(ZERO, inverse(compose(Shifted(f, 1), g), cauchy)))
            return Stream(f.alphabet, g.term, applied(table.REVERT, f, details=(cauchy,)))
        second = lift(state.derivative().derivative(), cauchy).polynomial
        t: Polynomial = Generator("rev", c, lambda: {letter: t * t * after(second) * -c}, True).variable
        after = _substitution(letter, lambda: t)
        x = variable(cauchy, f.alphabet)
        return x.sibling(x.polynomial * t)

    return when_ready(f.alphabet, make)


table.REVERT.implemented_by(lambda f, product: revert(f))


def revert_exponential(f: State) -> State:
    """Reversion under the shuffle, for the power series whose derivatives at the origin are the terms."""
    letter, c = f.alphabet.letter(), _reverted_slope(f)
    second = lift(f.derivative().derivative(), shuffle).polynomial
    t: Polynomial = Generator("slope", c, lambda: {letter: -(t**3) * after(second)}, True).variable
    after = _substitution(letter, lambda: t)
    return f.sibling(Generator("rev", ZERO, lambda: {letter: t}, True).variable)


def _reverted_slope(f: Series) -> Scalar:
    outputs.require(f, "revert", 0)
    if (c := outputs.as_divisor(f.term(1))) is None:
        hint = "; state it as a hypothesis, as in: with f'(0) != 0" if coefficients_in(f.term(1)) else ""
        raise InputError(
            f"for revert, term 1 must be a number that is not 0, but it is {TEXT.scalar(f.term(1))}{hint}"
        )
    return c
