"""Sums and products keep a finite presentation whenever their operands have a common one."""

from __future__ import annotations

from collections.abc import Sequence

from coalg.errors import Ambiguous
from coalg.linear import RationalSeries, as_rational, recognised
from coalg.linear.operations import followed, rational_sum
from coalg.polynomials import Polynomial
from coalg.series import Combination, Series, WordSeries, add, lazy_sum, times
from products.automata.linearisation import as_polynomial
from products.automata.state import MixedSum, State
from products.rules.kronecker import kronecker
from products.rules.lazy import lazy_product
from products.rules.named import cauchy
from products.rules.product import Product, multiply

_RATIONAL = (RationalSeries, WordSeries, Combination)
_PRESENTED = (State, *_RATIONAL)


@as_rational.register
def _state_as_rational(f: State) -> RationalSeries | None:
    return f.rational if f.affine else None


def as_state(f: Series, product: Product) -> State | None:
    """The series as a state of an automaton over the product, if its presentation allows."""
    structures = product.structures(f.alphabet)
    if structures is None:
        return None
    if isinstance(f, State) and f.structures == structures:
        return State(product, structures, f.polynomial) if isinstance(f, MixedSum) else f
    if isinstance(f, Combination) and f.weights:
        parts = as_states(list(f.weights), product) or ()
        terms = [part.polynomial * c for part, c in zip(parts, f.weights.values(), strict=False)]
        return State(product, structures, Polynomial.sum(terms)) if terms else None
    linear = as_rational(f)
    return State(product, structures, as_polynomial(linear, structures)) if linear else None


def as_recognised_state(f: Series, product: Product) -> State | None:
    """As `as_state`, but it also takes a lazy series whose equations show that it is rational."""
    return as_state(f, product) or as_state(recognised(f) or f, product)


def as_states(series: Sequence[Series], product: Product) -> list[State] | None:
    states = []
    for f in series:
        if not (state := as_state(f, product)):
            return None
        states.append(state)
    return states


def common_product(series: Sequence[Series]) -> Product | None:
    """The product of the states among the series. Those that are rational need not agree."""
    states = [f for f in series if isinstance(f, State)]
    if any(f.structures != states[0].structures for f in states):
        states = [f for f in states if not f.affine]
    return states[0].product if states else None


@add.register(State, _PRESENTED)
@add.register(_RATIONAL, State)
def _sum(f: Series, g: Series) -> Series:
    product = common_product([f, g])
    if product is None:
        return rational_sum(f, g)
    if not (states := as_states([f, g], product)):
        return lazy_sum(f, g)
    structures = states[0].structures
    foreign = any(
        isinstance(h, MixedSum) or (isinstance(h, State) and h.structures != structures) for h in (f, g)
    )
    return (MixedSum if foreign else State)(product, structures, states[0].polynomial + states[1].polynomial)


@multiply.register(Product, _PRESENTED, _PRESENTED)
def _product(product: Product, f: Series, g: Series) -> Series:
    native = any(isinstance(h, State) and h.structures == product.structures(f.alphabet) for h in (f, g))
    if not native and product.bilinear(f.alphabet) and (left := as_rational(f)) and (right := as_rational(g)):
        return kronecker(product, left, right)
    if states := as_states([f, g], product):
        return states[0].sibling(states[0].polynomial * states[1].polynomial)
    return lazy_product(product, f, g)


followed.add((Series, Series), cauchy)


def shared_product(f: Series, g: Series) -> Product:
    """The product that * means: that of the states among the two, where the other is one too or rational."""
    states = [h for h in (f, g) if isinstance(h, State)]
    first, last = states[0].own_product(), states[-1].own_product()
    if states[0].structures != states[-1].structures:
        raise Ambiguous(
            f"one series belongs to {first!r} and the other to {last!r}, "
            "so * and / have no one meaning; name hadamard, shuffle, infiltration, cauchy or your own, "
            "as in shuffle(f, g)"
        )
    return first


@times.register(State, (State, RationalSeries, WordSeries))
@times.register((RationalSeries, WordSeries), State)
def _times(f: Series, g: Series) -> Series:
    return shared_product(f, g)(f, g)


@times.register(State, Combination)
@times.register(Combination, State)
def _times_combination(f: Series, g: Series) -> Series:
    presented = as_states([f, g], shared_product(f, g))
    return _times(*presented) if presented else times.dispatch(Series, Series)(f, g)
