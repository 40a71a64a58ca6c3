"""The checker's polynomials: SymPy's, read from expanded text. This imports nothing from the engine."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from typing import Any, TypeAlias

from bisim.certificates.format import Malformed, require

Polynomial: TypeAlias = Any  # An element of one of SymPy's polynomial rings.
Monomial: TypeAlias = tuple[int, ...]

_FACTOR = re.compile(r"([0-9]+)(?:/(0*[1-9][0-9]*))?|([^\W\d]\w*(?:'|\(0\))?)(?:\^([0-9]{1,18}))?")


class Ring:
    """Polynomials in named variables, over the rationals or the field of a prime."""

    def __init__(self, names: Sequence[str], characteristic: int = 0) -> None:
        from sympy import GF, QQ, isprime
        from sympy.polys.rings import PolyRing

        require(not characteristic or isprime(characteristic), "the characteristic is neither 0 nor a prime")
        self.characteristic, field = characteristic, GF(characteristic) if characteristic else QQ
        # SymPy never sees a name from the certificate. The spare variable keeps the list from being empty.
        self._ring = PolyRing([f"x{i}" for i in range(len(names) + 1)], field)
        self.zero, self.one = self._ring.zero, self._ring.one
        self.index = {name: i for i, name in enumerate(names)}
        self.variable = dict(zip(names, self._ring.gens, strict=False))
        self._assumed: list[Polynomial] = []

    def assume(self, texts: Sequence[str], parameters: Sequence[str]) -> None:
        """From now on, the parameters range over the zeros of these. They are the last variables."""
        self._first = len(self.index) - len(parameters)
        self._scalars = self._ring.clone(symbols=self._ring.symbols[self._first :], order="grevlex")
        self._assumed = self._basis([self._scalar(self.read(text, parameters).items()) for text in texts])
        require(self._assumed != [1], "no values of the parameters satisfy the assumptions")

    def vanishes(self, p: Polynomial) -> bool:
        """Whether each coefficient, a polynomial in the parameters, is 0 wherever the assumptions hold."""
        if not p or not self._assumed:
            return not p
        coefficients = defaultdict(list)
        for monomial, c in p.items():
            coefficients[monomial[: self._first]].append((monomial, c))
        remainders = {self._scalar(terms).rem(self._assumed) for terms in coefficients.values()}
        t = self._scalars.gens[-1]  # By Rabinowitsch: r is 0 there if 1 − t·r has no zero there.
        return all(not r or self._basis([*self._assumed, 1 - t * r]) == [1] for r in remainders)

    def _scalar(self, terms: Iterable[tuple[Monomial, Any]]) -> Polynomial:
        return self._scalars.from_dict({monomial[self._first :]: c for monomial, c in terms})

    def _basis(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        from sympy.polys.groebnertools import groebner

        return groebner([p for p in polynomials if p], self._scalars)

    def read(self, text: str, allowed: Container[str] | None = None) -> Polynomial:
        """From text such as -3/2*x^2*y + 1, in which only the allowed names occur."""
        pieces = re.split(r"([-+])", text if text.lstrip(" ").startswith("-") else "+" + text)
        terms = zip(pieces[1::2], pieces[2::2], strict=True)
        return self._of(self._term(*term, self.index if allowed is None else allowed) for term in terms)

    def _term(self, sign: str, text: str, allowed: Container[str]) -> tuple[Monomial, Any]:
        c, exponents = self._ring.domain(-1 if sign == "-" else 1), [0] * self._ring.ngens
        for factor in text.split("*"):
            if not (match := _FACTOR.fullmatch(factor.strip(" "))):
                raise Malformed(f"{factor.strip(' ')[:40]!r} is neither a number nor a power of a name")
            numerator, denominator, name, exponent = match.groups()
            if name:
                require(name in allowed, f"{name[:40]} may not occur in the term {text.strip()[:60]!r}")
                exponents[self.index[name]] += int(exponent or 1)
            else:
                above, below = (self._ring.domain(_integer(n)) for n in (numerator, denominator or "1"))
                require(below, f"{factor.strip(' ')[:40]} divides by the characteristic")
                c *= above / below
        return tuple(exponents), c

    def _of(self, terms: Iterable[tuple[Monomial, Any]]) -> Polynomial:
        collected: dict[Monomial, Any] = {}
        for monomial, c in terms:
            collected[monomial] = collected.get(monomial, 0) + c
        return self._ring.from_dict(collected)

    def monomial(self, exponents: Monomial) -> Polynomial:
        """The exponents are those of the first variables."""
        return self._of([(exponents + (0,) * (self._ring.ngens - len(exponents)), 1)])

    def sum(self, parts: Iterable[Polynomial]) -> Polynomial:
        """In one pass, as SymPy's + copies all the terms so far."""
        return self._of(term for part in parts for term in part.items())

    def substitute(self, p: Polynomial, images: Sequence[Polynomial]) -> Polynomial:
        """A polynomial of any ring, with its variables replaced by polynomials of this one."""

        def image(monomial: Monomial, c: Any) -> Polynomial:
            term = self.one * c
            for value, exponent in zip(images, monomial, strict=False):
                if exponent:
                    term *= value**exponent
            return term

        return self.sum(image(monomial, c) for monomial, c in p.items())


def _integer(digits: str) -> int:
    """Python's own conversion refuses long numbers."""
    half = len(digits) // 2
    return int(digits) if half < 300 else _integer(digits[:-half]) * 10**half + _integer(digits[-half:])
