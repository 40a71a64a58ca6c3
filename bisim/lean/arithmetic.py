"""A polynomial in numbers, as Lean's notation and as data for the library. The two have one shape."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

from coalg.polynomials import Polynomial, Terms


class Spelling(NamedTuple):
    number: str
    negative: str = "-{}"
    plus: str = "{} + {}"
    minus: str = "{} - {}"
    times: str = "{} * {}"
    over: str = "{} / {}"
    raised: str = "{} ^ {}"
    divisor: str = "{}"


PLAIN = Spelling("{}")
TYPED = Spelling("({} : K)", raised="{} ^ ({} : Nat)", divisor="({} : K)")
DATA = Spelling(
    "(.num {})", "(.neg {})", *(f"(.{name} {{}} {{}})" for name in ("add", "sub", "mul", "div", "pow"))
)


class NumberSpeller:
    """Equal polynomials may list their terms in different orders. Here the first order is kept."""

    def __init__(self) -> None:
        self._terms: dict[Polynomial, Terms] = {}

    def spelled(self, p: Polynomial, spelling: Spelling, variable: Callable[[Any], str]) -> str:
        if p not in self._terms:
            self._terms[p] = p.terms()
        whole = ""
        for monomial, c in self._terms[p]:
            factors = [variable(v) if e == 1 else spelling.raised.format(variable(v), e) for v, e in monomial]
            if abs(c.p) != 1 or not factors:
                factors.insert(0, spelling.number.format(str(abs(c.p))))
            if c < 0 and not whole:
                factors[0] = spelling.negative.format(factors[0])
            term = reduce(spelling.times.format, factors)
            if c.q != 1:
                term = spelling.over.format(term, spelling.divisor.format(str(c.q)))
            whole = (spelling.minus if c < 0 else spelling.plus).format(whole, term) if whole else term
        return whole or spelling.number.format(0)
