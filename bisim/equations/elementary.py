"""Elementary functions of power series, each by its differential equation."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial, reduce
from operator import add, mul
from typing import Any

from flint import fmpq

from coalg.alphabet import Alphabet
from coalg.errors import InputError
from coalg.expressions.symbols import name_of
from coalg.scalars import ONE, ZERO, scalar
from coalg.series import Series
from coalg.terms.table import TRIGONOMETRIC
from products import State, constant, exp, inverse, lift, log, power, shuffle, variable
from products.automata.calculus import solve

_BLAME = "the subexpression"


def _one(u: Series) -> Series:
    return constant(1, shuffle, u.alphabet)


def _at_zero(u: Series) -> Series:
    if u.exact_output:
        raise InputError("its argument is not 0 at the origin, so its value there is not rational")
    return u


def _pair(u: Series, sign: int) -> tuple[Series, Series]:
    """(sin, cos) for the sign −1, and (sinh, cosh) for 1."""

    def make() -> tuple[Series, Series]:
        h = "h" * (sign > 0)
        s: Series = solve(
            shuffle, u, TRIGONOMETRIC["sin" + h], ZERO, lambda f, _, a: shuffle(f.derivative(a), c)
        )
        c: Series = solve(
            shuffle, u, TRIGONOMETRIC["cos" + h], ONE, lambda f, _, a: shuffle(f.derivative(a), s) * sign
        )
        return s, c

    return _at_zero(u).remembered(("sine and cosine", sign), make)


def _tangent(name: str, sign: int, u: Series) -> Series:
    return solve(
        shuffle,
        _at_zero(u),
        TRIGONOMETRIC[name],
        ZERO,
        lambda f, t, a: shuffle(f.derivative(a), _one(u) - shuffle(t, t) * sign),
    )


def _arc(name: str, sign: int, exponent: fmpq, u: Series) -> Series:
    """Its derivative is (1 + sign·u²) to the exponent."""
    slope = raised(shuffle(_at_zero(u), u) * sign + _one(u), exponent)
    return solve(shuffle, u, TRIGONOMETRIC[name], ZERO, lambda f, _, a: shuffle(f.derivative(a), slope))


def raised(u: Series, exponent: fmpq) -> Series:
    if exponent.q != 1:
        return power(u, exponent, shuffle)
    return shuffle.power(inverse(u, shuffle) if exponent < 0 else u, abs(int(exponent.p)))


def _no_series(u: Series) -> Series:
    raise InputError("it has no power series with a rational value at the origin")


FUNCTIONS: dict[str, Callable[[Series], Series]] = {
    "exp": partial(exp, product=shuffle),
    "log": partial(log, product=shuffle),
    "sqrt": partial(raised, exponent=fmpq(1, 2)),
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
    **dict.fromkeys(("csc", "cot", "acos", "asec", "acsc", "acot"), _no_series),
    **dict.fromkeys(("csch", "coth", "acosh", "asech", "acsch", "acoth"), _no_series),
}


def function_named(name: str) -> Callable[[Series], Series] | None:
    return FUNCTIONS.get("log" if name == "ln" else name.replace("arc", "a", 1))


def elementary(expression: Any, variables: Alphabet) -> State:
    """The power series at the origin of a SymPy expression. Other symbols are parameters."""
    import sympy

    @cache
    def state(e: Any) -> Any:
        try:
            return lift(convert(e), shuffle)
        except InputError as error:
            if error.cause.startswith(_BLAME):
                raise
            raise InputError(f"{_BLAME} {e} is the obstacle: {error.cause}") from None

    def convert(e: Any) -> Any:
        if e.is_Symbol and name_of(e) in variables.letters:
            return variable(shuffle, variables, name_of(e))
        if e.is_Atom:
            return constant(scalar(e), shuffle, variables)
        if e.is_Add or e.is_Mul:
            return reduce(add if e.is_Add else mul, map(state, e.args))
        if e.is_Pow and e.exp.is_Rational:
            return state(e.base) ** int(e.exp) if e.exp.is_Integer else power(state(e.base), e.exp)
        if e.is_Pow:
            return exp(state(e.exp) * log(state(e.base)))
        name = type(e).__name__
        if type(e) is not getattr(sympy, name, None) or len(e.args) != 1 or name not in FUNCTIONS:
            raise InputError("it is no elementary function")
        return FUNCTIONS[name](state(e.args[0]))

    return state(expression)
