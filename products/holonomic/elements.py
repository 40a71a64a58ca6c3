"""Symbols that stand for streams, in ratios of polynomials in the index or in x, and in parameters."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count

from coalg.errors import CoalgError
from coalg.polynomials import Monomial, Polynomial
from coalg.ratios import Ratio
from coalg.runtime.work import Work

_serials = count()


class NotHolonomic(CoalgError):
    """No recurrence was found. That does not show that there is none."""


class StreamSymbol:
    """It stands for a stream, and knows its image: its shift or its derivative, in terms of symbols."""

    def __init__(self, define: Callable[[], Work[Ratio]]) -> None:
        self._define: Callable[[], Work[Ratio]] | None = define
        self._image: Ratio | None = None
        self.serial = next(_serials)

    @staticmethod
    def with_image(image: Callable[[], Ratio]) -> StreamSymbol:
        def define() -> Work[Ratio]:
            yield 50
            return image()

        return StreamSymbol(define)

    def image(self) -> Work[Ratio]:
        if self._image is None:
            define, self._define = self._define, None
            if define is None:
                raise NotHolonomic("a definition needs its own next term")
            self._image = yield from define()
        return self._image

    @property
    def element(self) -> Ratio:
        return Ratio.of(Polynomial.variable(self))


def symbols_in(p: Polynomial) -> list[StreamSymbol]:
    return sorted((v for v in p.used() if isinstance(v, StreamSymbol)), key=lambda s: s.serial)


def by_symbols(e: Ratio) -> dict[Monomial, Polynomial]:
    """The numerator's coefficient of each monomial in the symbols."""
    found = e.top.collect(symbols_in(e.top)).items()
    return {tuple(sorted(m, key=lambda power: power[0].serial)): Polynomial.of(c) for m, c in found}
