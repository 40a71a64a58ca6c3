"""The names of SymPy symbols, and the way back from a name to the caller's own symbol."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from coalg.errors import InputError


class SymbolName(str):
    """A name that remembers its symbol, with the assumptions on it.

    It equals the same name in text, which is how text and SymPy meet. It differs from the name of another
    symbol that is spelt alike, as the two symbols do in SymPy.
    """

    symbol: Any

    def __eq__(self, other: object) -> bool:
        if isinstance(other, SymbolName):
            return str.__eq__(self, other) and bool(self.symbol == other.symbol)
        return type(other) is str and str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__

    def __str__(self) -> str:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return spelling, (self.symbol,)


def is_sympy(value: object) -> bool:
    """Whoever holds a SymPy object has imported SymPy, so this never has to."""
    basic = getattr(sys.modules.get("sympy"), "Basic", None)
    return basic is not None and isinstance(value, basic)


@lru_cache(maxsize=4096)  # Identical objects are compared without a call to __eq__.
def spelling(symbol: Any) -> SymbolName:
    """A Dummy is spelt with its index, so that no text and no other symbol meets it."""
    name = SymbolName(f"{symbol.name}_{symbol.dummy_index}" if symbol.is_Dummy else symbol.name)
    name.symbol = symbol
    return name


def require_commutative(name: str) -> None:
    if isinstance(name, SymbolName) and not name.symbol.is_commutative:
        raise InputError(f"the symbol {name} is noncommutative, but parameters and variables commute")


def require_distinct(names: Iterable[str]) -> None:
    """A result that tells two symbols of one name apart could not be read, and is seldom what was meant."""
    first: dict[str, str] = {}
    for name in names:
        if first.setdefault(name[:], name) != name:
            raise InputError(
                f"there are two different SymPy symbols called {name}, with different assumptions; "
                "use one of them throughout, or rename the other"
            )


def name_of(given: Any) -> str:
    """The name of a parameter, variable or generator that is given as text or as a symbol."""
    if not (is_sympy(given) and given.is_Symbol):
        return str(given)
    require_commutative(name := spelling(given))
    return name


def symbols_in(value: Any) -> list[str]:
    """The names of the free symbols of a SymPy expression, in order. Any other value has none."""
    return sorted(map(name_of, value.free_symbols)) if is_sympy(value) else []


def as_declared(name: str, declared: Iterable[str]) -> str:
    """A name in text stands for the declared symbol that is spelt so, if there is one."""
    if isinstance(name, SymbolName):
        return name
    require_distinct(symbols := [s for s in declared if isinstance(s, SymbolName) and s == name])
    return symbols[0] if symbols else name


def admits(name: str, numerator: int, denominator: int) -> bool:
    """Whether the number satisfies the assumptions on the name's symbol."""
    if not isinstance(name, SymbolName):
        return True
    import sympy

    value = sympy.Rational(numerator, denominator)
    return all(
        getattr(value, f"is_{fact}", holds) == holds for fact, holds in name.symbol.assumptions0.items()
    )


def symbol(name: object) -> Any:
    """The symbol that the name came from, or else a plain one."""
    import sympy

    return name.symbol if isinstance(name, SymbolName) else sympy.Symbol(str(name))


def printed(value: object) -> str:
    """Text for a message. Python refuses to print an int of more than a few thousand digits."""
    try:
        return str(value)
    except ValueError:
        return "..."
