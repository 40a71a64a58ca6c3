"""The functions of the calculus, each by its output and its derivative."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial

from flint import fmpq

from bisim.lean.fragment import difference, left, negative, rational, times
from bisim.lean.products import F, G, Multiplication
from coalg.errors import NotExportable
from coalg.terms import Operator, Sort, Symbol, Term, number, output, table
from products import Product, cauchy, shuffle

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


# The functions of the table that a file can define, each with the products that it is defined under.
DEFINED: dict[Operator, tuple[Product, ...]] = {
    table.EXP: (shuffle,),
    table.LOG: (shuffle,),
    table.STAR: (cauchy,),
    table.INVERSE: (shuffle, cauchy),
    table.SQRT: (shuffle, cauchy),
}


@cache  # Operators are compared as objects, so each function is made once for each product.
def _defined(function: Operator, m: Multiplication) -> DefinedFunction:
    define, c = partial(DefinedFunction, function.name, m), table.RECIPROCAL.of(output(F))
    match function:
        case table.EXP:
            return define([F], number(1), lambda a: m(left(a, F), G), "g' = f' g, where f(0) = 0")
        case table.LOG:
            return define([F], number(0), lambda a: m(left(a, F), inverse(m, F)), "g' = f'/f, where f(0) = 1")
        case table.STAR:
            return define([F], number(1), lambda a: m(left(a, F), G), "1 + f + f f + ..., where f(0) = 0")
        case table.INVERSE:
            comment = "The g with f g = 1, where f(0) is not 0"
            if m.product is shuffle:
                return define([F], c, lambda a: negative(m(m(left(a, F), G), G)), comment)
            return define([F], c, lambda a: negative(times(c, m(left(a, F), G))), comment)
    # A field has no positive numbers, so the output of a square root is an argument. ROOT holds its place.
    comment, half = "The g with g g = f and the output r, where f(0) = r^2", rational(fmpq(1, 2))
    if m.product is shuffle:
        return define([ROOT, F], ROOT, lambda a: times(half, m(m(left(a, F), inverse(m, F)), G)), comment)
    return define([ROOT, F], ROOT, lambda _: _sqrt_tail(m).of(ROOT, F), comment)


@cache
def _sqrt_tail(m: Multiplication) -> DefinedFunction:
    c = table.RECIPROCAL.of(times(number(2), ROOT))

    def derivative(a: str) -> Term:
        return times(c, difference(left(a, left(a, F)), m(G, G)))

    comment = "The derivative g of the root whose output is r. From f = (r + x g)^2, g' = (f'' - g g)/2r"
    first = times(c, output(left(m.letters[0], F)))
    return DefinedFunction("sqrtTail", m, [ROOT, F], first, derivative, comment)


def applied(function: Operator, m: Multiplication, f: Term) -> Term:
    """A function of the table, under this product."""
    if m.product not in DEFINED[function]:
        products = " and ".join(map(repr, DEFINED[function]))
        raise NotExportable(f"{function.name} is defined there under {products} only")
    defined = _defined(function, m)
    return defined.of(*defined.arguments[:-1], f)


def inverse(m: Multiplication, f: Term) -> Term:
    return applied(table.INVERSE, m, f)
