"""exp, log and fractional powers."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from math import factorial, prod

from flint import fmpq

from coalg.alphabet import Alphabet
from coalg.definitions import Unfolded
from coalg.errors import Ambiguous, InputError
from coalg.scalars import ONE, ZERO, Scalar, scalar
from coalg.series import Series, as_series, when_ready
from coalg.streams import Stream
from coalg.terms import Term, applied, table
from products.automata.calculus import adjoined
from products.automata.closure import as_state
from products.calculus import outputs
from products.calculus.division import chosen, inverse, tail
from products.calculus.ownership import product_of
from products.calculus.presentation import presented
from products.calculus.taylor import by_taylor
from products.rules.named import cauchy, shuffle
from products.rules.product import Product


class ShuffleMeaning(UserWarning):
    """A function has the shuffle's meaning, beside series of another product."""


def by_default(name: str, own: Product | None, f: Series) -> Product:
    """The product of exp, log or power where none is named.

    It is the surrounding one if that merges letters. Beside any other it has always been the shuffle.
    """
    if own is None or shuffle.agrees(own, f.alphabet):
        return shuffle
    if own.crosses(f.alphabet):
        return own
    call = "power(f, r" if name == "power" else f"{name}(f"
    warnings.warn(
        f"{name} is the shuffle's here, although the product is {own!r}; write {call}, shuffle) to say "
        f"so, or {call}, cauchy) for the ordinary power series",
        ShuffleMeaning,
        stacklevel=4,
    )
    return shuffle


def _product(name: str, f: Series, product: Product | None) -> Product:
    if product is not None:
        return chosen(f, product)
    try:
        own = product_of(f)
    except Ambiguous:
        own = None
    return by_default(name, own, f)


@table.EXP.implemented_by
def exp(f: Series, product: Product | None = None) -> Series:
    """1 + f + f*f/2! + ... Under the shuffle, which is the default, g' = f'·g."""
    f = as_series(f)
    m = _product("exp", f, product)

    def make() -> Series:
        outputs.require(f, "exp", 0)
        if m is cauchy:
            term = applied(table.EXP, f, details=(m,))
            return _ordinary(f, term, ONE, lambda g, n, k: g(n - k) * k)
        return by_taylor(m, f, table.EXP, ONE, lambda g, k: g * fmpq(1, factorial(k)))

    return when_ready(f.alphabet, make)


@table.LOG.implemented_by
def log(f: Series, product: Product | None = None) -> Series:
    """The inverse of exp. Under the shuffle, which is the default, g' = f'/f."""
    f = as_series(f)
    m = _product("log", f, product)

    def make() -> Series:
        outputs.require(f, "log", 1)
        if m is cauchy:
            term = applied(table.LOG, f, details=(m,))
            return _ordinary(f, term, ZERO, lambda g, n, k: fmpq(n) if k == n else g(n - k) * (k - n))
        reciprocal = inverse(f, m)
        return by_taylor(
            m, f, table.LOG, ZERO, lambda g, k: m.power(reciprocal, k) * fmpq((-1) ** (k - 1), k)
        )

    return when_ready(f.alphabet, make)


def power(f: Series, exponent: object, product: Product | None = None) -> Series:
    """A rational power. Under the shuffle, which is the default, g' = exponent·f'·g/f."""
    f, r = as_series(f), scalar(exponent)
    m = _product("power", f, product)
    if not isinstance(r, fmpq):
        raise InputError("the exponent must be a rational number")

    def make() -> Series:
        base = outputs.positive(f, "a fractional power")
        first = outputs.rational_root(base, int(r.q)) ** int(r.p)
        if m is cauchy:
            term = applied(table.FRACTIONAL_POWER, f, details=(m, r))
            lazy = _ordinary(f, term, first, lambda g, n, k: g(n - k) * ((r * k - n + k) / base))
            state = presented(lazy, m) if as_state(f, m) else None
            return state or lazy
        reciprocal = inverse(f, m)

        def coefficient(g: Series, k: int) -> Series:
            return m(m.power(reciprocal, k), g) * prod((r - i) / (i + 1) for i in range(k))

        return by_taylor(m, f, table.FRACTIONAL_POWER, first, coefficient, r)

    return when_ready(f.alphabet, make)


table.FRACTIONAL_POWER.implemented_by(lambda f, product, exponent: power(f, exponent, product))


@table.SQRT.implemented_by
def sqrt(f: Series, product: Product | None = None) -> Series:
    """The g with g*g = f and a positive output. The product is by default that of f's automaton."""
    f, m = as_series(f), chosen(f, product)

    def make() -> Series:
        root = outputs.rational_root(outputs.positive(f, "a square root"), 2)
        if m is not cauchy:
            return power(f, fmpq(1, 2), m)
        _require_a_stream(f.alphabet)
        one, state = m.unit(f.alphabet), as_state(f, m)
        if state is None:  # g' = f'/(g(0) + g).
            term = applied(table.SQRT, f, details=(m,))
            g: Series = Unfolded(f.alphabet, term, root, lambda a: m(tail(f, a), inverse(g + one * root, m)))
            return g
        # The generator is t = 1/(g(0) + g), and then g = g(0) + (f − f(0))·t.
        t = adjoined(
            m, state, "root", 1 / (2 * root), lambda f, t, a: m(f.derivative(a), t, t) * (-1 / (2 * root))
        )
        return m(state - one * root**2, t) + one * root

    return when_ready(f.alphabet, make)


def _require_a_stream(alphabet: Alphabet) -> None:
    if len(alphabet) > 1:
        raise InputError(
            "under cauchy this needs a stream: over several letters the product is not commutative"
        )


def _ordinary(
    f: Series, term: Term, first: Scalar, weight: Callable[[Callable[[int], Scalar], int, int], Scalar]
) -> Series:
    """The power series with n·gₙ = Σ fₖ·weight(g, n, k) for 0 < k ≤ n, from its differential equation."""
    _require_a_stream(f.alphabet)

    def formula(n: int) -> Scalar:
        if not n:
            return first
        return sum((f.term(k) * weight(g.term, n, k) for k in range(1, n + 1) if f.term(k)), ZERO) * fmpq(
            1, n
        )

    g: Series = Stream(f.alphabet, formula, term)
    return g
