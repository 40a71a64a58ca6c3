"""From SymPy expressions to trees."""

from __future__ import annotations

from fractions import Fraction
from numbers import Integral, Rational
from typing import Any

from flint import fmpq, fmpz

from coalg.errors import InputError
from coalg.expressions.parser import parse
from coalg.expressions.symbols import is_sympy, name_of, printed, spelling
from coalg.expressions.tree import Call, Chain, Derivative, Foreign, Name, Node, Number, Output, Power, Sum


def tree_of(value: object) -> Node:
    """The tree of text, an exact number or a SymPy expression."""
    if isinstance(value, str):
        return parse(value)
    if is_sympy(value):
        return _from_sympy(value)
    if isinstance(value, fmpq | fmpz):
        return Number(0, (), fmpq(value))
    if isinstance(value, Integral | Rational):
        return Number(0, (), fmpq(int(value.numerator), int(value.denominator)))
    if isinstance(value, float):
        raise _inexact(value)
    raise InputError(f"expected an exact number, text or a SymPy expression, not a {type(value).__name__}")


def _inexact(value: float) -> InputError:
    near = Fraction(value).limit_denominator(10**6) if abs(value) < float("inf") else Fraction(1, 2)
    return InputError(
        f"{value} is a float, which is not exact; write Fraction({near.numerator}, {near.denominator}) "
        f'or the text "{near}"'
    )


def _is_at_the_origin(substitution: Any) -> bool:
    """Whether it is how SymPy writes f'(0): every variable of the expression is set to 0."""
    return not any(substitution.point) and substitution.expr.free_symbols == set(substitution.variables)


def _is_standard_function(e: Any) -> bool:
    import sympy

    own = isinstance(e, sympy.Function) and type(e) is getattr(sympy, type(e).__name__, None)
    return own and all(isinstance(argument, sympy.Expr) for argument in e.args)


def _require_ascending(e: Any, limits: Any) -> None:
    """SymPy takes the terms between reversed bounds away. Here such a range is empty."""
    count = limits[2] - limits[1] + 1
    if count.subs(dict.fromkeys(count.free_symbols, 0)).is_negative:
        raise InputError(
            f"the bounds of {printed(e)} can be reversed, where SymPy takes terms away and an empty range "
            "has none; shift the index, or write it as text for the empty range"
        )


def _from_sympy(e: Any) -> Node:
    import sympy

    if isinstance(e, sympy.Poly):
        if e.domain.is_FiniteField:
            raise InputError(
                f"this polynomial is over {e.domain}; give its .as_expr(), and a modulus to the decision"
            )
        e = e.as_expr()
    if e.is_Rational:
        return Number(0, (), fmpq(int(e.p), int(e.q)))
    if e.is_Float:
        raise _inexact(float(e))
    if isinstance(e, sympy.Symbol):
        return Number(0, (), fmpq(0)) if e.is_zero else Name(0, (), spelling(e))
    if isinstance(e, sympy.Derivative) and e.derivative_count.is_Integer:
        node = _from_sympy(e.expr)
        for variable in e.variables:
            node = Derivative(0, (node,), name_of(variable))
        return node
    if isinstance(e, sympy.Subs) and _is_at_the_origin(e):
        return Output(0, (_from_sympy(e.expr),), tuple(map(_from_sympy, e.point)))
    if isinstance(e, sympy.Sum | sympy.Product):
        node = _from_sympy(e.function)
        for limits in e.limits:
            _require_ascending(e, limits)
            node = Call(
                0, (node, *map(_from_sympy, limits)), r"\sum" if isinstance(e, sympy.Sum) else r"\prod"
            )
        return node
    if _is_standard_function(e):
        return Call(0, tuple(map(_from_sympy, e.args)), "\\" + type(e).__name__)
    if not (e.is_Add or e.is_Mul or e.is_Pow or isinstance(e, sympy.core.function.AppliedUndef)):
        return Foreign(0, (), e)
    if e.is_Function and not e.is_commutative:
        raise InputError(f"{printed(e)} is noncommutative, but the values of a series commute")
    children = tuple(map(_from_sympy, e.args))
    if e.is_Add:
        return Sum(0, children, (False,) * len(children))
    if e.is_Mul:
        return Chain(0, children, (False,) * len(children))
    return Power(0, children) if e.is_Pow else Call(0, children, e.name)
