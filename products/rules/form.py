"""Formal expressions in series, with a product about which nothing is assumed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

from attrs import field, frozen

from coalg.display import Notation
from coalg.scalars import ONE, ZERO, Scalar, scalar

V = TypeVar("V")
Term: TypeAlias = "str | tuple[Form, ...]"  # The name of a series, or the factors of a product.

EMPTY_WORD = "1"  # The series that a number stands for when it is added to others.
EPSILON = ""  # In the place of a letter, no derivative at all: d_ε f = f.


def factor_name(side: str, letter: str, own: str) -> str:
    """What the rule for the letter `own` calls the derivative of f or g by a letter."""
    return side if letter == EPSILON else f"{side}'" if letter == own else f"d_{letter} {side}"


def factor_of(name: str, own: str) -> tuple[str, str]:
    """Which of f and g a name is about, and the letter that derives it."""
    if name.startswith("d_"):
        return name[-1], name[2:-2]
    return name[0], own if name.endswith("'") else EPSILON


@frozen(cache_hash=True)
class Form:
    """A linear combination of terms. Sums obey their usual laws; products stay as they were written."""

    terms: tuple[tuple[Term, Scalar], ...] = field(eq=frozenset)

    @staticmethod
    def of(term: Term) -> Form:
        return Form(((term, ONE),))

    @staticmethod
    def sum(parts: Iterable[tuple[Scalar, Form]]) -> Form:
        total: dict[Term, Scalar] = {}
        for factor, form in parts:
            for term, c in form.terms:
                total[term] = total.get(term, ZERO) + factor * c
        return Form(tuple((term, scalar(c)) for term, c in total.items() if c))

    def __add__(self, other: Form | Scalar) -> Form:
        return Form.sum(
            [(ONE, self), (ONE, other) if isinstance(other, Form) else (other, Form.of(EMPTY_WORD))]
        )

    __radd__ = __add__

    def __mul__(self, factor: Scalar) -> Form:
        return Form.sum([(factor, self)])

    def __neg__(self) -> Form:
        return self * -ONE

    def times(self, other: Form) -> Form:
        return Form.of((self, other))

    def interpret(
        self,
        series: Callable[[str], V],
        multiply: Callable[..., V],
        combine: Callable[[list[tuple[Scalar, V]]], V],
        coefficient: Callable[[Scalar], Scalar] = lambda c: c,
    ) -> V:
        """The value in some algebra. A term with the coefficient 0 is not looked at."""

        def value(term: Term) -> V:
            if isinstance(term, str):
                return series(term)
            return multiply(*(factor.interpret(series, multiply, combine, coefficient) for factor in term))

        return combine([(c, value(term)) for term, given in self.terms if (c := coefficient(given))])

    def names(self) -> list[str]:
        """The series that occur, with repetition."""
        return self.interpret(lambda n: [n], list.__add__, lambda parts: [n for _, own in parts for n in own])

    def coefficients(self) -> list[Scalar]:
        """Those inside products too."""
        return self.interpret(
            lambda _: [], list.__add__, lambda parts: [x for c, own in parts for x in (c, *own)]
        )

    def renamed(self, names: Mapping[str, str]) -> Form:
        return self.interpret(lambda name: Form.of(names.get(name, name)), Form.times, Form.sum)

    def written(self, notation: Notation, symbol: str) -> str:
        def factor(form: Form, first: bool) -> str:
            (term, c), *rest = form.terms or (("0", ZERO),)
            bare = not rest and c == 1 and (first or isinstance(term, str))
            text = form.written(notation, symbol)
            return text if bare else notation.brackets(text)

        def thing(term: Any) -> str:
            if isinstance(term, str) and term.startswith("d_"):
                side, letter = factor_of(term, EPSILON)
                return notation.derivative(letter, side)
            if isinstance(term, str):
                return "" if term == EMPTY_WORD else term
            return symbol.join(factor(form, not i) for i, form in enumerate(term))

        return notation.sum((c, thing(term)) for term, c in self.terms)
