"""Symbols that stand for streams, in ratios of polynomials in the index or in x, and in parameters."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

from coalg.errors import CoalgError
from coalg.polynomials import Monomial, Polynomial
from coalg.ratios import Ratio, evaluated_at
from coalg.runtime.work import Work

__all__ = ["Element", "evaluated_at"]

Element = Ratio
_serials = count()


class NotHolonomic(CoalgError):
    """No recurrence was found. That does not show that there is none."""


class Symbol:
    """It stands for a stream, and knows its image: its shift or its derivative, in terms of symbols."""

    def __init__(self, define: Callable[[], Work[Element]]) -> None:
        self._define: Callable[[], Work[Element]] | None = define
        self._image: Element | None = None
        self.serial = next(_serials)

    @staticmethod
    def with_image(image: Callable[[], Element]) -> Symbol:
        def define() -> Work[Element]:
            yield 50
            return image()

        return Symbol(define)

    def image(self) -> Work[Element]:
        if self._image is None:
            define, self._define = self._define, None
            if define is None:
                raise NotHolonomic("a definition needs its own next term")
            self._image = yield from define()
        return self._image

    @property
    def element(self) -> Element:
        return Element.of(Polynomial.variable(self))


def symbols_in(p: Polynomial) -> list[Symbol]:
    return sorted((v for v in p.used() if isinstance(v, Symbol)), key=lambda s: s.serial)


def by_symbols(e: Ratio) -> dict[Monomial, Polynomial]:
    """The numerator's coefficient of each monomial in the symbols."""
    found = e.top.collect(symbols_in(e.top)).items()
    return {tuple(sorted(m, key=lambda power: power[0].serial)): Polynomial.of(c) for m, c in found}
