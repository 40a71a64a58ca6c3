"""The two sides of a check, with the variables and hypotheses of a law."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from bisim.claims.claim import Claim
from bisim.language.statements import Check, Hypothesis
from bisim.language.trees import Bound
from bisim.theories.laws.variables import assume_nonzero, assume_zero
from coalg.alphabet import Alphabet
from coalg.errors import InputError, located
from coalg.expressions.tree import Node
from coalg.operations.arbitrary import Variable
from coalg.polynomials import Polynomial
from coalg.scalars import Scalar, scalar
from coalg.series import Deferred, Series
from products import Product
from products.expressions import SeriesReader


def sides(reader: SeriesReader, trees: Sequence[Node], product: Product | None) -> list[Series]:
    """Two numbers can be compared in a file that has no product."""
    values = [reader.evaluate(tree) for tree in trees]
    if product is None and len(values) == 2 and not any(isinstance(value, Series) for value in values):
        return _numbers(reader.alphabet, values)
    series = []
    for tree, value in zip(trees, values, strict=True):
        with located(offset=tree.offset):
            series.append(reader.series(value))
    return series


def _numbers(alphabet: Alphabet, values: Sequence[Scalar]) -> list[Series]:
    return [Series.word(alphabet, "").scaled(value) for value in values]


def law(reader: SeriesReader, check: Check, product: Product | None, modulus: int | None = None) -> Claim:
    """Hypotheses on coefficients become part of the variables, where they can be solved."""
    variables = [Variable(name, reader.alphabet, product) for name in check.variables]

    def values(hypothesis: Hypothesis) -> list[Series | Scalar]:
        reader.names |= {Bound(v.name): v.series for v in variables}
        return [reader.evaluate(tree) for tree in (hypothesis.equation.left, hypothesis.equation.right)]

    def difference(hypothesis: Hypothesis) -> Scalar:
        left, right = (v.exact_output if isinstance(v, Series) else v for v in values(hypothesis))
        return _without_multiples(left - right, modulus) if modulus else left - right

    # A hypothesis may need an output that a later one gives, so those that cannot be read yet wait.
    waiting = sorted(check.hypotheses, key=lambda h: h.unequal)
    for hypothesis in [*waiting, *waiting]:
        with suppress(InputError):
            if not hypothesis.unequal:
                assume_zero(difference(hypothesis), variables)
            elif not any(isinstance(value, Series) for value in values(hypothesis)):
                assume_nonzero(difference(hypothesis), variables)
    given = []
    for hypothesis in waiting:
        with hypothesis.equation.place():
            found = values(hypothesis)
            numbers = not any(isinstance(value, Series) for value in found)
            if hypothesis.unequal and not numbers:
                raise InputError("!= compares two numbers, as in f(0) != 0")
            if hypothesis.unequal:
                assume_nonzero(difference(hypothesis), variables)
            elif not assume_zero(difference(hypothesis), variables) or not numbers:
                given.append((hypothesis, numbers))
    pairs = [
        _numbers(reader.alphabet, values(h)) if numbers else [reader.series(value) for value in values(h)]
        for h, numbers in given
    ]
    reader.names |= {Bound(v.name): v.series for v in variables}
    named = [(v.series, v.series) for v in variables]
    return Claim(
        "equal", tuple(sides(reader, check.expressions, product)), (*named, *((f, g) for f, g in pairs))
    )


def _without_multiples(value: Scalar, modulus: int) -> Scalar:
    """Without the terms that vanish modulo p, so that solving for a coefficient never divides by p."""
    return scalar(Polynomial.from_terms([(m, c) for m, c in Polynomial.of(value).terms() if c.p % modulus]))


class LazyReader(SeriesReader):
    """Every series that it starts from is opaque, so that each operation takes its lazy definition."""

    def name(self, name: str) -> Series | Scalar:
        return _opaque(value) if isinstance(value := super().name(name), Series) else value

    def word(self, word: Sequence[str]) -> Series:
        return _opaque(super().word(word))

    def series(self, value: Series | Scalar) -> Series:
        return value if isinstance(value, Series) else _opaque(super().series(value))


def _opaque(f: Series) -> Series:
    return f.remembered(("opaque",), lambda: Deferred(f.alphabet, lambda: f)) if f.summands() else f
