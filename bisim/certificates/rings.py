"""The checker's polynomials: SymPy's, read from expanded text. This imports nothing from the engine."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Sequence
from typing import Any, TypeAlias

from bisim.certificates.format import Malformed, require

Polynomial: TypeAlias = Any  # An element of one of SymPy's polynomial rings.
Monomial: TypeAlias = tuple[int, ...]

_FACTOR = re.compile(r"([0-9]+)(?:/(0*[1-9][0-9]*))?|([^\W\d]\w*(?:'|\(0\))?)(?:\^([0-9]{1,18}))?")


class Ring:
    """Polynomials with rational coefficients in named variables."""

    def __init__(self, names: Sequence[str]) -> None:
        from sympy import QQ
        from sympy.polys.rings import PolyRing

        # SymPy never sees a name from the certificate. The spare variable keeps the list from being empty.
        self._ring = PolyRing([f"x{i}" for i in range(len(names) + 1)], QQ)
        self.zero, self.one = self._ring.zero, self._ring.one
        self.index = {name: i for i, name in enumerate(names)}
        self.variable = dict(zip(names, self._ring.gens, strict=False))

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
                c *= self._ring.domain(_integer(numerator), _integer(denominator or "1"))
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
