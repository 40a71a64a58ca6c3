"""Elementary functions as states of a shuffle automaton, each by its differential equation."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, reduce
from operator import add, mul
from typing import Any

from flint import fmpq

from coalg.alphabet import Alphabet
from coalg.errors import InputError
from coalg.scalars import ONE, ZERO, scalar
from products import State, constant, exp, inverse, lift, log, power, shuffle, variable
from products.automata.calculus import solve

# Each is a quotient of these two: (sin, cos), or (sinh, cosh) for the names that end in h.
_QUOTIENTS: dict[str, Callable[[Any, Any], Any]] = {
    "sin": lambda s, c: s,
    "cos": lambda s, c: c,
    "sec": lambda s, c: inverse(c),
    "csc": lambda s, c: inverse(s),
    "cot": lambda s, c: c * inverse(s),
}
_BLAME = "the subexpression"
# The derivative of each is (1 + sign·u²) to this power.
_INVERSES = {"atan": (1, -1), "atanh": (-1, -1), "asin": (-1, fmpq(-1, 2)), "asinh": (1, fmpq(-1, 2))}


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

    @cache
    def sine_and_cosine(u: Any, sign: int) -> tuple[Any, Any]:
        s = solve(shuffle, state(u), "sin" + "h" * (sign > 0), ZERO, lambda f, _, a: f.derivative(a) * c)
        c = solve(
            shuffle, state(u), "cos" + "h" * (sign > 0), ONE, lambda f, _, a: f.derivative(a) * s * sign
        )
        return s, c

    def convert(e: Any) -> Any:
        if e.is_Symbol and e.name in variables.letters:
            return variable(shuffle, variables, e.name)
        if e.is_Atom:
            return constant(scalar(e), shuffle, variables)
        if e.is_Add or e.is_Mul:
            return reduce(add if e.is_Add else mul, map(state, e.args))
        if e.is_Pow and e.exp.is_Rational:
            return state(e.base) ** int(e.exp) if e.exp.is_Integer else power(state(e.base), e.exp)
        if e.is_Pow:
            return exp(state(e.exp) * log(state(e.base)))
        name = type(e).__name__
        if type(e) is not getattr(sympy, name, None) or len(e.args) != 1:
            name = ""
        if name in ("exp", "log"):
            return (exp if name == "exp" else log)(state(e.args[0]))
        stem, sign = (name[:-1], 1) if name.endswith("h") else (name, -1)
        if stem not in (*_QUOTIENTS, "tan") and name not in _INVERSES:
            arc = stem[1:] in (*_QUOTIENTS, "tan")
            raise InputError(
                "it has no power series with a rational value at the origin"
                if arc
                else "it is no elementary function"
            )
        u = state(e.args[0])
        if u.exact_output:
            raise InputError("its argument is not 0 at the origin, so its value there is not rational")
        if name in _INVERSES:
            square, exponent = _INVERSES[name]
            slope = (u * u * square + 1) ** -1 if exponent == -1 else power(u * u * square + 1, exponent)
            return solve(shuffle, u, name, ZERO, lambda f, _, a: f.derivative(a) * slope)
        if stem == "tan":
            return solve(shuffle, u, name, ZERO, lambda f, t, a: f.derivative(a) * (1 - t * t * sign))
        return _QUOTIENTS[stem](*sine_and_cosine(e.args[0], sign))

    return state(expression)
