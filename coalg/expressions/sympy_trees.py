"""From SymPy expressions to trees."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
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
    """Whether it is how SymPy writes f'(0): every symbol is an argument of an unknown, and is set to 0."""
    from sympy.core.function import AppliedUndef

    arguments = {x for f in substitution.expr.atoms(AppliedUndef) for x in f.free_symbols}
    all_set = substitution.expr.free_symbols == arguments == set(substitution.variables)
    return all_set and not any(substitution.point)


def _value_at_zero(substitution: Any) -> Any:
    """SymPy's own value of an explicit expression where all its symbols are 0, if that is quick to find.

    A symbol that is not set may name a series, which SymPy would take for a constant.
    """
    import sympy
    from sympy.core.function import AppliedUndef

    slow = (sympy.Integral, sympy.Limit, sympy.Product, sympy.Sum)
    if any(substitution.point) or substitution.free_symbols or substitution.has(AppliedUndef, *slow):
        return None
    return None if (value := substitution.doit()).has(sympy.Subs) else value


def _is_standard_function(e: Any) -> bool:
    import sympy

    own = isinstance(e, sympy.Function) and type(e) is getattr(sympy, type(e).__name__, None)
    return own and all(isinstance(argument, sympy.Expr) for argument in e.args)


def _require_ascending(e: Any, ranges: tuple[Any, ...]) -> None:
    """SymPy takes the terms between reversed bounds away, and here such a range is empty.

    The two agree if high − low + 1 is never negative. The first range is checked, within the others.
    """
    (_, low, high), *outer = ranges
    if not _is_positive(high - low + 2, outer):
        raise InputError(
            f"the bounds of {printed(e)} can be reversed, where SymPy takes terms away and an empty range "
            "has none; shift the index, or write it as text for the empty range"
        )


def _is_positive(e: Any, ranges: Sequence[Any], gaps: tuple[Any, ...] = ()) -> bool:
    """Whether that can be shown within the ranges, the innermost first. Any other index is 0 or more.

    A quantity between two bounds is the lower one plus a gap, and also the upper one less a gap.
    """
    import sympy

    gap, strict_gap = sympy.Dummy(nonnegative=True), sympy.Dummy(positive=True)
    gaps += (gap, strict_gap)
    e = e.replace(sympy.ceiling, lambda x: -sympy.floor(-x))
    if floors := e.atoms(sympy.floor):
        floor = min(floors, key=sympy.default_sort_key)
        values = (floor.args[0] - 1 + strict_gap, floor.args[0] - gap)
        return any(_is_positive(e.xreplace({floor: value}), ranges, gaps) for value in values)
    if ranges:
        (k, low, high), *outer = ranges
        cases = {e.subs(k, low + gap), e.subs(k, high - gap)}
        return any(_is_positive(case, outer, gaps) for case in cases)
    indices = {n: sympy.Dummy(nonnegative=True) for n in e.free_symbols if n not in gaps}
    return bool(e.xreplace(indices).expand().is_positive)


def _from_sympy(e: Any, ranges: tuple[Any, ...] = ()) -> Node:
    """The ranges are the limits of the sums and products around it, the innermost first."""
    import sympy

    tree = partial(_from_sympy, ranges=ranges)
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
        node = tree(e.expr)
        for variable in e.variables:
            node = Derivative(0, (node,), name_of(variable))
        return node
    if isinstance(e, sympy.Subs) and _is_at_the_origin(e):
        return Output(0, (tree(e.expr),), tuple(map(tree, e.point)))
    if isinstance(e, sympy.Subs) and (value := _value_at_zero(e)) is not None:
        return tree(value)
    if isinstance(e, sympy.Sum | sympy.Product):
        name, ranges = r"\sum" if isinstance(e, sympy.Sum) else r"\prod", (*e.limits, *ranges)
        node = _from_sympy(e.function, ranges)
        for i, limits in enumerate(e.limits):
            _require_ascending(e, ranges[i:])
            node = Call(0, (node, *(_from_sympy(part, ranges[i + 1 :]) for part in limits)), name)
        return node
    if _is_standard_function(e):
        return Call(0, tuple(map(tree, e.args)), "\\" + type(e).__name__)
    if not (e.is_Add or e.is_Mul or e.is_Pow or isinstance(e, sympy.core.function.AppliedUndef)):
        return Foreign(0, (), e)
    if e.is_Function and not e.is_commutative:
        raise InputError(f"{printed(e)} is noncommutative, but the values of a series commute")
    children = tuple(map(tree, e.args))
    if e.is_Add:
        return Sum(0, children, (False,) * len(children))
    if e.is_Mul:
        return Chain(0, children, (False,) * len(children))
    return Power(0, children) if e.is_Pow else Call(0, children, e.name)
