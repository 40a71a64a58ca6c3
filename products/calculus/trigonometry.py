"""The trigonometric and hyperbolic functions under the shuffle, each by its differential equation."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from flint import fmpq

from coalg.errors import InputError
from coalg.scalars import ONE, ZERO
from coalg.series import Series
from coalg.terms.table import TRIGONOMETRIC
from products.automata.calculus import constant, solve
from products.calculus import outputs
from products.calculus.division import inverse
from products.calculus.elementary import power
from products.rules.named import shuffle


def _at_zero(u: Series) -> Series:
    if outputs.output(u):
        raise InputError("its argument is not 0 at the origin, so its value there is not rational")
    return u


def _solution(name: str, u: Series, output: fmpq, slope: Callable[[Series], Series]) -> Series:
    """The g with this output and g' = u'·slope(g)."""
    return solve(shuffle, u, TRIGONOMETRIC[name], output, lambda f, g, a: shuffle(f.derivative(a), slope(g)))


def _pair(u: Series, sign: int) -> tuple[Series, Series]:
    """(sin, cos) for the sign −1, and (sinh, cosh) for 1."""

    def make() -> tuple[Series, Series]:
        s: Series = _solution("sinh" if sign > 0 else "sin", u, ZERO, lambda _: c)
        c: Series = _solution("cosh" if sign > 0 else "cos", u, ONE, lambda _: s * sign)
        return s, c

    return _at_zero(u).remembered(("sine and cosine", sign), make)


def _tangent(name: str, sign: int, u: Series) -> Series:
    one = constant(1, shuffle, u.alphabet)
    return _solution(name, _at_zero(u), ZERO, lambda t: one - shuffle(t, t) * sign)


def _arc(name: str, sign: int, exponent: fmpq, u: Series) -> Series:
    """The inverse function whose derivative is (1 + sign·u²) to the exponent."""
    base = shuffle(_at_zero(u), u) * sign + constant(1, shuffle, u.alphabet)
    slope = inverse(base, shuffle) if exponent == -1 else power(base, exponent, shuffle)
    return _solution(name, u, ZERO, lambda _: slope)


_FUNCTIONS: dict[str, Callable[[Series], Series]] = {
    "sin": lambda u: _pair(u, -1)[0],
    "cos": lambda u: _pair(u, -1)[1],
    "sec": lambda u: inverse(_pair(u, -1)[1], shuffle),
    "sinh": lambda u: _pair(u, 1)[0],
    "cosh": lambda u: _pair(u, 1)[1],
    "sech": lambda u: inverse(_pair(u, 1)[1], shuffle),
    "tan": partial(_tangent, "tan", -1),
    "tanh": partial(_tangent, "tanh", 1),
    "atan": partial(_arc, "atan", 1, fmpq(-1)),
    "atanh": partial(_arc, "atanh", -1, fmpq(-1)),
    "asin": partial(_arc, "asin", -1, fmpq(-1, 2)),
    "asinh": partial(_arc, "asinh", 1, fmpq(-1, 2)),
}
for _name, _function in _FUNCTIONS.items():
    TRIGONOMETRIC[_name].implemented_by(lambda u, product, function=_function: function(u))
