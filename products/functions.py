"""The functions that an expression can call."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Protocol, TypeAlias

from attrs import frozen

from coalg import compose, cons, even, odd, partial_sums, reverse, zip_streams
from coalg.errors import InputError
from coalg.scalars import Scalar
from coalg.series import Series
from products import calculus
from products.calculus.elementary import by_default
from products.rules.named import NAMED
from products.rules.product import Product

Argument: TypeAlias = Series | Scalar | Product


class Scope(Protocol):
    """What a function needs to know of the file that calls it."""

    def product(self) -> Product:
        """The file's product. A file without one is refused."""

    def series(self, value: Series | Scalar) -> Series:
        """A series as it is, and a number as that multiple of the unit."""


@frozen
class Function:
    name: str
    takes: str  # Its arguments, in words.
    least: int
    most: int | None
    meaning: Callable[[Scope, Sequence[Argument]], Series]
    takes_product: bool = False  # Whether the name of a product may follow, as in log(f, cauchy).

    def check(self, count: int) -> None:
        if count < self.least or count > (self.most or count):
            raise InputError(f"{self.name} takes {self.takes}")

    def __call__(self, scope: Scope, arguments: Sequence[Argument]) -> Series:
        self.check(len(arguments))
        return self.meaning(scope, arguments)


def _series(scope: Scope, argument: Argument) -> Series:
    if isinstance(argument, Product):
        raise InputError(f"{argument!r} is a product, where a series is needed")
    return scope.series(argument)


def _plain(name: str, arity: int, function: Callable[..., Series]) -> Function:
    """A function that means the same under every product."""
    takes = ("one series", "two series")[arity - 1]
    return Function(
        name, takes, arity, arity, lambda scope, args: function(*(_series(scope, a) for a in args))
    )


def _declared(scope: Scope) -> Product | None:
    try:
        return scope.product()
    except InputError:
        return None


def _named_product(name: str) -> Function:
    def meaning(scope: Scope, factors: Sequence[Argument]) -> Series:
        if not any(isinstance(f, Series) for f in factors):
            raise InputError(f"{name} needs a series among its factors")
        # In a file that has no product, a number can only be a scalar.
        scalars = _declared(scope) is None and not any(isinstance(f, Product) for f in factors)
        return NAMED[name](*(f if scalars else _series(scope, f) for f in factors))

    return Function(name, "two series", 2, None, meaning)


def _under_a_product(
    name: str, function: Callable[[Series, Product], Series], default: Callable[[Scope, Series], Product]
) -> Function:
    def meaning(scope: Scope, arguments: Sequence[Argument]) -> Series:
        f = _series(scope, arguments[0])
        product = arguments[1] if len(arguments) > 1 else default(scope, f)
        if not isinstance(product, Product):
            raise InputError(f"{name} takes one series, which the name of a product may follow")
        return function(f, product)

    return Function(name, "one series", 1, 2, meaning, takes_product=True)


def _elementary(name: str, function: Callable[[Series, Product], Series]) -> Function:
    return _under_a_product(name, function, lambda scope, f: by_default(name, _declared(scope), f))


def _cons(scope: Scope, arguments: Sequence[Argument]) -> Series:
    head, tail = arguments
    if isinstance(head, Series | Product):
        raise InputError("the first argument of cons is a number, such as f(0)")
    return cons(head, _series(scope, tail))


FUNCTIONS = {
    function.name: function
    for function in (
        *map(_named_product, NAMED),
        _plain("star", 1, calculus.star),
        _elementary("exp", calculus.exp),
        _elementary("log", calculus.log),
        _plain("reverse", 1, reverse),
        _under_a_product("inverse", calculus.inverse, lambda scope, f: scope.product()),
        _under_a_product("sqrt", calculus.sqrt, lambda scope, f: scope.product()),
        _plain("zip", 2, zip_streams),
        _plain("even", 1, even),
        _plain("odd", 1, odd),
        Function("cons", "a number and a series", 2, 2, _cons),
        _plain("partial_sums", 1, partial_sums),
        _plain("compose", 2, compose),
        _plain("revert", 1, calculus.revert),
    )
}


def quotient(scope: Scope, f: Series | Scalar, g: Series) -> Series:
    """What f/g means in a file."""
    return calculus.quotient(scope.series(f), g, scope.product())
