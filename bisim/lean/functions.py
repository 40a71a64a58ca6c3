"""The functions of the calculus, each by its output and its derivative."""

from __future__ import annotations

from collections.abc import Callable

from attrs import field, frozen
from flint import fmpq

from bisim.lean.products import F, G, Multiplication
from bisim.lean.terms import Op, Term, left, name, number, output, reciprocal, times
from coalg.errors import NotExportable
from products import cauchy, shuffle

ROOT = name(("r",), True)


@frozen(cache_hash=True)
class Function:
    """Its value is the series G with this output and these derivatives, which never look ahead in G."""

    label: str
    product: Multiplication
    arguments: tuple[Term, ...] = field(eq=False)
    output: Term = field(eq=False)
    derivative: Callable[[str], Term] = field(eq=False)
    comment: str = field(eq=False)

    def __call__(self, *arguments: Term) -> Term:
        return Term(Op.FUNCTION, arguments, self)


def exp(m: Multiplication, f: Term) -> Term:
    _require("exp", m, shuffle)
    return Function("exp", m, (F,), number(1), lambda a: m(left(a, F), G), "g' = f' g, where f(0) = 0")(f)


def log(m: Multiplication, f: Term) -> Term:
    _require("log", m, shuffle)
    comment = "g' = f'/f, where f(0) = 1"
    return Function("log", m, (F,), number(0), lambda a: m(left(a, F), inverse(m, F)), comment)(f)


def star(m: Multiplication, f: Term) -> Term:
    comment = "1 + f + f f + ..., where f(0) = 0"
    return Function("star", m, (F,), number(1), lambda a: m(left(a, F), G), comment)(f)


def inverse(m: Multiplication, f: Term) -> Term:
    _require("inverse", m, shuffle, cauchy)
    c = reciprocal(output(F))

    def derivative(a: str) -> Term:
        return -m(m(left(a, F), G), G) if m.product is shuffle else -times(c, m(left(a, F), G))

    return Function("inverse", m, (F,), c, derivative, "The g with f g = 1, where f(0) is not 0")(f)


def sqrt(m: Multiplication, f: Term) -> Term:
    """A field has no positive numbers, so the output of the root is an argument. ROOT holds its place."""
    _require("sqrt", m, shuffle, cauchy)
    half = number(fmpq(1, 2))

    def derivative(a: str) -> Term:
        if m.product is shuffle:
            return times(half, m(m(left(a, F), inverse(m, F)), G))
        c = reciprocal(times(number(2), ROOT))
        comment = "The derivative g of the root whose output is r. From f = (r + x g)^2, g' = (f'' - g g)/2r"
        first = times(c, output(left(m.letters[0], F)))
        tail = Function(
            "sqrtTail", m, (ROOT, F), first, lambda a: times(c, left(a, left(a, F)) - m(G, G)), comment
        )
        return tail(ROOT, F)

    comment = "The g with g g = f and the output r, where f(0) = r^2"
    return Function("sqrt", m, (ROOT, F), ROOT, derivative, comment)(ROOT, f)


def _require(function: str, m: Multiplication, *products: object) -> None:
    if m.product not in products:
        raise NotExportable(f"{function} is defined there under {' and '.join(map(repr, products))} only")


BY_NAME: dict[str, Callable[[Multiplication, Term], Term]] = {
    f.__name__: f for f in (exp, log, star, inverse, sqrt)
}
