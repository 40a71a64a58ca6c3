"""Coefficients in a domain. They are those over the rationals, reduced, unless those would be huge."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import count
from typing import TypeAlias

from flint import fmpq

from bisim.claims.presentation import parts
from coalg.alphabet import Word
from coalg.domain import Domain
from coalg.errors import LimitReached
from coalg.linear import RationalSeries
from coalg.polynomials import Polynomial
from coalg.runtime.work import announce
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Combination, Series, WordSeries
from products import State
from products.automata.generator import reachable
from products.rules.lazy import LazyProduct
from products.rules.structure import Kind

Point: TypeAlias = tuple[Scalar, ...]
_CHECKED_TERMS = 40  # A recurrence that divides by n + 1 meets a small prime within these.


class Moves:
    """Under endomorphisms, a word moves the point of outputs, which stays small if it is reduced."""

    def __init__(self, states: Sequence[State], domain: Domain) -> None:
        self.structures, self.domain = states[0].structures, domain
        self.generators = reachable(f.polynomial for f in states)
        self.start: Point = tuple(domain.reduced(g.output) for g in self.generators)
        self.cost = 30 * len(self.generators) * (1 + len(self.generators))

    @staticmethod
    def apply_to(f: Series, domain: Domain) -> bool:
        return isinstance(f, State) and all(
            s.kind is Kind.ENDOMORPHISM and isinstance(s.scale, fmpq) and not domain.is_zero(s.scale)
            for s in f.structures.values()
        )

    def value(self, p: Polynomial, point: Point) -> Scalar:
        return self.domain.reduced(p.substitute(dict(zip(self.generators, point, strict=True))))

    def move(self, point: Point, letter: str) -> Point:
        announce(self.cost)
        shift, scale = self.structures[letter].shift, self.structures[letter].scale
        return tuple(
            self.value(g.variable * shift + g.derivatives[letter] * scale, point) for g in self.generators
        )

    def values(self, p: Polynomial, letters: Iterable[str]) -> Iterator[Scalar]:
        """The coefficient of the empty word, and of each word that the next letter is put in front of."""
        weights: dict[Point, Scalar] = {self.start: ONE}
        yield self.value(p, self.start)
        for letter in letters:
            shift, scale = self.structures[letter].shift, self.structures[letter].scale
            moved = {point: -shift * c for point, c in weights.items()}
            for point, c in weights.items():
                image = self.move(point, letter)
                moved[image] = moved.get(image, ZERO) + c
            weights = {point: r for point, c in moved.items() if (r := self.domain.reduced(c * (1 / scale)))}
            yield self.domain.reduced(sum((c * self.value(p, x) for x, c in weights.items()), ZERO))


def _explodes(f: Series, domain: Domain) -> bool:
    return isinstance(f, State) and not f.affine and Moves.apply_to(f, domain)


def coefficient(f: Series, word: Word, domain: Domain) -> Scalar:
    if isinstance(f, State) and _explodes(f, domain):
        *_, value = Moves([f], domain).values(f.polynomial, reversed(word))
        return value
    return domain.reduced(f.exact(word))


def term(f: Series, n: int, domain: Domain) -> Scalar:
    return (
        coefficient(f, f.alphabet.letters * n, domain)
        if _explodes(f, domain)
        else domain.reduced(f.far_term(n))
    )


def terms(f: Series, domain: Domain) -> Iterator[Scalar]:
    """Of a stream."""
    if isinstance(f, State) and _explodes(f, domain):
        return Moves([f], domain).values(f.polynomial, (f.alphabet.letter() for _ in count()))
    return (domain.reduced(f.term(n)) for n in count())


def require_defined(series: Sequence[Series], domain: Domain) -> None:
    """Modulo p, no equation of the series may divide by p."""
    if not domain.modulus:
        return
    for f in parts(series):
        if isinstance(f, State):
            scalars = [f.polynomial, *(p for g in f.generators for p in (g.output, *g.derivatives.values()))]
            scalars += [c for structure in f.structures.values() for c in structure.scalars]
        elif isinstance(f, RationalSeries):
            rows = (row for matrix in f.representation.rows.values() for row in matrix)
            scalars = [*f.representation.final, *(c for row in (f.vector, *rows) for c in row.values())]
        elif (
            isinstance(f, Combination | LazyProduct | WordSeries)
            or len(f.alphabet) > 1
            or not any(f is g for g in series)
        ):
            scalars = [c for c, _ in f.summands()]
        else:
            scalars = []
            with suppress(LimitReached):
                scalars += map(f.term, range(min(domain.modulus + 2, _CHECKED_TERMS)))
        domain.require_defined(c for p in scalars for c in Polynomial.of(p).poly.coeffs())
