"""One equation: as it was written, in text or in SymPy, and with terms for its sides."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from typing import Any

from attrs import frozen

from coalg.errors import InputError, located
from coalg.expressions import is_sympy, parse, tree_of
from coalg.expressions.symbols import printed
from coalg.expressions.tree import Node
from coalg.terms import Term

_SIGNS = re.compile(r'["“„«][^"“”„«»]*["“”»]|(&?(?::=|==|=|≔|＝))')


@frozen(eq=False)
class Equation:
    left: Node
    right: Node
    text: str | None = None
    line: int | None = None
    symbolic: bool = False  # From SymPy, where a symbol with no other meaning is a parameter.

    def place(self) -> AbstractContextManager[None]:
        return located(self.text, self.line, self.left.offset)

    @staticmethod
    def parse(text: str, line: int | None = None, start: int = 0) -> Equation:
        with located(text, line, start):
            signs = [sign for sign in _SIGNS.finditer(text, start) if sign[1]]
            if len(signs) != 1:
                cause = "there is more than one =" if signs else "an equation needs an ="
                raise InputError(cause, signs[1].start() if signs else len(text.rstrip()))
            return Equation(parse(text, start, signs[0].start()), parse(text, signs[0].end()), text, line)


@frozen(eq=False)
class Equality:
    """An equation whose names have been resolved."""

    left: Term
    right: Term
    written: Equation

    def place(self) -> AbstractContextManager[None]:
        return self.written.place()


def equations_in(given: Any) -> Iterator[Equation]:
    """From lines of text, SymPy equations, SymPy expressions that are 0, or dictionaries of sides."""
    if isinstance(given, Equation):
        yield given
    elif isinstance(given, str):
        lines = (line.partition("#")[0].strip() for line in re.split("[\n;]", given))
        yield from map(Equation.parse, filter(None, lines))
    elif isinstance(given, Mapping) or is_sympy(given):
        pairs = (
            given.items() if isinstance(given, Mapping) else [given.args if given.is_Equality else (given, 0)]
        )
        for left, right in pairs:
            with located(text := f"{printed(left)} = {printed(right)}"):
                yield Equation(
                    tree_of(left),
                    tree_of(right),
                    text,
                    None,
                    is_sympy(left) or is_sympy(right),
                )
    elif isinstance(given, Iterable):
        for item in given:
            yield from equations_in(item)
    else:
        raise InputError(f"expected an equation, as text or from SymPy, not {given!r}")
