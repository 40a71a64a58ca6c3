"""The functions of the calculus, each by its output and its derivative."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache

from flint import fmpq

from bisim.lean.fragment import difference, left, negative, rational, times
from bisim.lean.products import F, G, Multiplication
from coalg.errors import NotExportable
from coalg.terms import Operator, Sort, Symbol, Term, number, output, table
from products import cauchy, shuffle

ROOT = Symbol("r", sort=Sort.NUMBER).of()


class DefinedFunction(Operator):
    """A function that is defined at the top of the file. It has one definition for each name and product.

    Its value is the series G with this output and these derivatives, which never look ahead in G.
    `origin` is the operator of the table that it stands for, if it takes the same operands.
    """

    def __init__(
        self,
        name: str,
        product: Multiplication,
        arguments: Sequence[Term],
        output: Term,
        derivative: Callable[[str], Term],
        comment: str,
    ) -> None:
        super().__init__(name, [t.sort for t in arguments])
        self.product, self.arguments, self.comment = product, tuple(arguments), comment
        self.output, self.derivative = output, derivative
        self.origin = table.TABLE[name] if self.arguments == (F,) else None


# Operators are compared as objects, so each of these is made once for each product.


@cache
def _exp(m: Multiplication) -> DefinedFunction:
    _require("exp", m, shuffle)
    return DefinedFunction("exp", m, [F], number(1), lambda a: m(left(a, F), G), "g' = f' g, where f(0) = 0")


@cache
def _log(m: Multiplication) -> DefinedFunction:
    _require("log", m, shuffle)
    comment = "g' = f'/f, where f(0) = 1"
    return DefinedFunction("log", m, [F], number(0), lambda a: m(left(a, F), inverse(m, F)), comment)


@cache
def _star(m: Multiplication) -> DefinedFunction:
    comment = "1 + f + f f + ..., where f(0) = 0"
    return DefinedFunction("star", m, [F], number(1), lambda a: m(left(a, F), G), comment)


@cache
def _inverse(m: Multiplication) -> DefinedFunction:
    _require("inverse", m, shuffle, cauchy)
    c = table.RECIPROCAL.of(output(F))

    def derivative(a: str) -> Term:
        return negative(m(m(left(a, F), G), G) if m.product is shuffle else times(c, m(left(a, F), G)))

    return DefinedFunction("inverse", m, [F], c, derivative, "The g with f g = 1, where f(0) is not 0")


@cache
def _sqrt(m: Multiplication) -> DefinedFunction:
    """A field has no positive numbers, so the output of the root is an argument. ROOT holds its place."""
    _require("sqrt", m, shuffle, cauchy)

    def derivative(a: str) -> Term:
        if m.product is shuffle:
            return times(rational(fmpq(1, 2)), m(m(left(a, F), inverse(m, F)), G))
        return _sqrt_tail(m).of(ROOT, F)

    comment = "The g with g g = f and the output r, where f(0) = r^2"
    return DefinedFunction("sqrt", m, [ROOT, F], ROOT, derivative, comment)


@cache
def _sqrt_tail(m: Multiplication) -> DefinedFunction:
    c = table.RECIPROCAL.of(times(number(2), ROOT))

    def derivative(a: str) -> Term:
        return times(c, difference(left(a, left(a, F)), m(G, G)))

    comment = "The derivative g of the root whose output is r. From f = (r + x g)^2, g' = (f'' - g g)/2r"
    return DefinedFunction(
        "sqrtTail", m, [ROOT, F], times(c, output(left(m.letters[0], F))), derivative, comment
    )


def _require(function: str, m: Multiplication, *products: object) -> None:
    if m.product not in products:
        raise NotExportable(f"{function} is defined there under {' and '.join(map(repr, products))} only")


DEFINED: dict[Operator, Callable[[Multiplication], DefinedFunction]] = {
    table.EXP: _exp,
    table.LOG: _log,
    table.STAR: _star,
    table.INVERSE: _inverse,
    table.SQRT: _sqrt,
}


def applied(function: Operator, m: Multiplication, f: Term) -> Term:
    """A function of the table, under this product."""
    defined = DEFINED[function](m)
    return defined.of(*defined.arguments[:-1], f)


def inverse(m: Multiplication, f: Term) -> Term:
    return applied(table.INVERSE, m, f)
