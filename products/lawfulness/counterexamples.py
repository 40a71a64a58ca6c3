"""Concrete series that break a law."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice, product
from operator import sub
from typing import Any

from attrs import frozen

from coalg.alphabet import Alphabet, Word
from coalg.display import TEXT, Notation, shortened
from coalg.runtime.work import report
from coalg.scalars import ONE, Scalar, Value, breaking, exported
from coalg.series import Series
from products.lawfulness.statements import LawEquation
from products.rules.arithmetic import reduced
from products.rules.lazy import lazy_product
from products.rules.product import Product


@frozen(eq=False)
class Counterexample:
    equation: str
    series: dict[str, Series]  # Noncommutative polynomials, by their names in the equation.
    word: Word
    values: tuple[Value, Value]  # Its coefficients on the two sides.
    parameters: dict[str, Value]  # Values at which the two differ.

    def written(self, notation: Notation) -> str:
        values = {name: f.written(notation) for name, f in self.series.items()}
        values |= {name: notation.scalar(value) for name, value in self.parameters.items()}
        operands = ", ".join(f"{notation.name(name)} = {value}" for name, value in values.items())
        sides = map(notation.scalar, self.values)
        template = "{} fails for {}: the word {} gets {} and {}"
        return notation.sentence(template, self.equation, operands, notation.word(self.word), *sides)

    def __str__(self) -> str:
        return shortened(self.written(TEXT))


def trials(
    rule: Product, alphabet: Alphabet, equation: LawEquation, length: int
) -> Iterator[tuple[list[Series], Word, Scalar]]:
    """Random polynomials as operands, each word of this length, and the difference of the sides on it."""
    if length > 2 and len(alphabet) ** length > 100:
        return
    chance, words = random.Random(length), list(alphabet.words(length))
    # Modulo a small prime, a difference often vanishes by chance.
    for size in (3, 9, 99) * (8 if rule.domain and length == 1 else 1):
        operands = [
            Series.from_terms(alphabet, {w: chance.randint(-size, size) for w in words})
            for _ in equation.operands
        ]
        left, right = _sides(rule, equation, operands)
        yield from ((operands, w, left.exact(w) - right.exact(w)) for w in words if len(w) == length)
    report(f"{equation.text} has been tried on words of {length} letters")


def counterexample(rule: Product, alphabet: Alphabet, equation: LawEquation) -> Counterexample | None:
    lengths = range(1, 9 if rule.bilinear(alphabet) else 5)
    tried = (trial for n in lengths for trial in trials(rule, alphabet, equation, n))
    found = next((trial for trial in tried if not rule.is_zero(trial[2])), None)
    if found is None:
        return None
    operands, word, _ = found

    def values(candidate: Sequence[Series]) -> list[Scalar]:
        sides = (side.exact(word) for side in _sides(rule, equation, candidate))
        return [reduced(c, rule.domain) for c in sides]

    def breaks(candidate: Sequence[Series]) -> bool:
        return not rule.is_zero(sub(*values(candidate)))

    candidate = _simplest(operands, word, breaks)
    left, right = values(candidate)
    names = (p for letter in alphabet for p in rule.rule(letter).parameters)
    # Small whole values need not be in a domain, so there the two sides are shown as they are.
    assignment = {} if rule.domain else breaking(left - right, names)
    return Counterexample(
        equation.text,
        dict(zip(equation.operands, candidate, strict=True)),
        word,
        (exported(left), exported(right)),
        {name: exported(value) for name, value in assignment.items()},
    )


def _simplest(
    operands: list[Series], word: Word, breaks: Callable[[Sequence[Series]], bool]
) -> Sequence[Series]:
    """Single words make a better example, where they break the law too."""
    alphabet = operands[0].alphabet
    pieces = sorted(dict.fromkeys(word[i:j] for j in range(len(word) + 1) for i in range(j + 1)), key=len)
    together = product([Series.word(alphabet, w) for w in pieces], repeat=len(operands))
    if found := next(filter(breaks, islice(together, 64)), None):
        return found
    words = [Series.word(alphabet, w) for w in dict.fromkeys((*pieces, *alphabet.words(1)))]
    for k in range(len(operands)):
        operands = next(filter(breaks, ([*operands[:k], w, *operands[k + 1 :]] for w in words)), operands)
    return operands


def _sides(rule: Product, equation: LawEquation, operands: Sequence[Series]) -> tuple[Any, Any]:
    return equation.sides(partial(lazy_product, rule), ONE + 1, *operands)
