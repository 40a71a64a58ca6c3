"""Fractions of polynomials in the index or in x, in parameters, and in symbols that stand for streams."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from itertools import count

from attrs import frozen

from coalg.errors import CoalgError
from coalg.polynomials import Monomial, Polynomial
from coalg.polynomials.primitives import gcd
from coalg.runtime.work import Work
from coalg.scalars import Scalar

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


def cofactors(p: Polynomial, q: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Both without their greatest common divisor."""
    if not q.used():
        return p, q
    variables = tuple(dict.fromkeys(p.used() + q.used()))
    a, b = p.over(variables), q.over(variables)
    common = gcd(a, b)
    return Polynomial(variables, a / common).trimmed(), Polynomial(variables, b / common).trimmed()


@frozen(eq=False)
class Element:
    top: Polynomial
    bottom: Polynomial

    @staticmethod
    def of(top: Scalar, bottom: Scalar = 1) -> Element:
        """In lowest terms."""
        p, q = cofactors(Polynomial.of(top), Polynomial.of(bottom))
        scale = 1 / q.poly.leading_coefficient()
        return Element(p * scale, q * scale)

    @staticmethod
    def sum(parts: Iterable[Element]) -> Element:
        top, bottom = Polynomial.of(0), Polynomial.of(1)
        for part in parts:
            mine, theirs = cofactors(bottom, part.bottom)
            top, bottom = top * theirs + part.top * mine, bottom * theirs
        return Element.of(top.trimmed(), bottom)

    def __add__(self, other: Element) -> Element:
        return Element.sum((self, other))

    def __sub__(self, other: Element) -> Element:
        return self + other.scaled(-1)

    def __mul__(self, other: Element) -> Element:
        return Element.of(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: Element) -> Element:
        return Element.of(self.top * other.bottom, self.bottom * other.top)

    def __pow__(self, exponent: int) -> Element:
        return Element(self.top**exponent, self.bottom**exponent)

    def scaled(self, factor: Scalar) -> Element:
        return Element(self.top * factor, self.bottom)

    def substitute(self, values: Mapping[object, Polynomial]) -> Element:
        return Element.of(self.top.substitute(values), self.bottom.substitute(values))

    @property
    def size(self) -> int:
        return len(self.top.poly) + len(self.bottom.poly)

    def parts(self) -> dict[Monomial, Polynomial]:
        """The numerator's coefficient of each monomial in the symbols."""
        found = self.top.collect(symbols_in(self.top)).items()
        return {tuple(sorted(m, key=lambda power: power[0].serial)): Polynomial.of(c) for m, c in found}


def evaluated_at(p: Polynomial, values: Mapping[object, Element]) -> Element:
    """The polynomial with elements for some of its variables."""
    used = {v: values[v] for v in p.used() if v in values}
    if not any(value.bottom.used() for value in used.values()):
        return Element.of(p.substitute({v: value.top for v, value in used.items()}))
    parts = []
    for monomial, c in p.collect(used).items():
        part = Element.of(c)
        for v, exponent in monomial:
            part *= used[v] ** exponent
        parts.append(part)
    return Element.sum(parts)
