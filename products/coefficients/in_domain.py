"""Coefficients in a domain. They are those over the rationals, reduced, unless those would be huge."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import count, repeat
from typing import TypeAlias

from flint import fmpq

from coalg.alphabet import Word
from coalg.domain import Domain
from coalg.polynomials import Polynomial, as_number
from coalg.runtime.work import announce
from coalg.scalars import ONE, ZERO, Scalar
from coalg.series import Series
from products.automata.generator import reachable
from products.automata.state import State
from products.rules.structure import Kind

Point: TypeAlias = tuple[Scalar, ...]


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
            shift, scale = self.structures[letter].shift, as_number(self.structures[letter].scale)
            moved = {point: -shift * c for point, c in weights.items()}
            for point, c in weights.items():
                image = self.move(point, letter)
                moved[image] = moved.get(image, ZERO) + c
            weights = {point: r for point, c in moved.items() if (r := self.domain.reduced(c * (1 / scale)))}
            yield self.domain.reduced(sum((c * self.value(p, x) for x, c in weights.items()), ZERO))


def _explodes(f: State, domain: Domain) -> bool:
    return not f.affine and Moves.apply_to(f, domain)


def coefficient(f: Series, word: Word, domain: Domain) -> Scalar:
    if isinstance(f, State) and _explodes(f, domain):
        *_, value = Moves([f], domain).values(f.polynomial, reversed(word))
        return value
    return domain.reduced(f.exact(word))


def term(f: Series, n: int, domain: Domain) -> Scalar:
    if isinstance(f, State) and _explodes(f, domain):
        return coefficient(f, f.alphabet.letters * n, domain)
    return domain.reduced(f.far_term(n))


def terms(f: Series, domain: Domain) -> Iterator[Scalar]:
    """The terms of a stream."""
    if isinstance(f, State) and _explodes(f, domain):
        return Moves([f], domain).values(f.polynomial, repeat(f.alphabet.letter()))
    return (domain.reduced(f.term(n)) for n in count())
