"""The values of a rule's parameters for which it is lawful.

Coinduction gives conditions that suffice, and trials give conditions that are needed. The answer
is known when the two meet, or when the trials leave a few points that can each be examined.
"""

from __future__ import annotations

from collections.abc import Sequence

from coalg.alphabet import Alphabet
from coalg.errors import LimitReached
from coalg.ideals.zeros import are_finite, are_rational, rational_points, simplified, union, vanishes_on
from coalg.polynomials import Poly, Polynomial, ring
from coalg.runtime.work import finish
from coalg.scalars import Scalar
from products import Product, laws
from products.lawfulness.coinduction import defects, stream_defects
from products.lawfulness.counterexamples import trials
from products.lawfulness.statements import EQUATIONS, LAWS
from products.rules.form import EMPTY_WORD, OUTPUTS

_LONGEST = 4  # Letters of the words on which the laws are tried.


def lawful_where(product: Product, alphabet: Alphabet, names: tuple[str, ...]) -> list[Scalar]:
    """Scalars that all vanish exactly where the product is lawful. It is read over the rationals."""
    rules = [product.rule(letter) for letter in alphabet]
    sufficient = list(defects(product, alphabet, LAWS, LAWS))
    if not any(v in (*OUTPUTS.values(), EMPTY_WORD) for rule in rules for v in rule.polynomial.used()):
        return sufficient  # On words of one letter, f, g, h and their derivatives are any numbers.

    def polys(scalars: Sequence[Scalar]) -> list[Poly]:
        return [Polynomial.of(c).over(names) for c in scalars]

    needed: list[Poly] = []
    for length in range(1, _LONGEST + 1):
        for equation in EQUATIONS:
            differences = [c for _, _, c in trials(product, alphabet, equation, length)]
            needed = finish(simplified(needed + polys(differences), len(names)))
        if all(finish(vanishes_on(p, needed)) for p in polys(sufficient)):
            return sufficient
        if are_finite(needed, len(names)) and are_rational(needed, len(names)):
            return [Polynomial(names, p) for p in _lawful_points(product, alphabet, names, needed)]
    if len(alphabet) == 1 and product.bilinear(alphabet):
        return [c for e in EQUATIONS if e.law != "bilinear" for c in stream_defects(product, alphabet, e)]
    raise _undecided()


def _lawful_points(
    product: Product, alphabet: Alphabet, names: Sequence[str], polys: list[Poly]
) -> list[Poly]:
    lawful = []
    for point in rational_points(polys, len(names)):
        values = dict(zip(names, point, strict=True))
        report = laws(Product({a: product.rule(a).specialised(values) for a in alphabet}), alphabet)
        if report.status == "unknown":
            raise _undecided()
        if report:
            lawful.append([x - c for x, c in zip(ring(len(names)).gens(), point, strict=True)])
    return finish(union(lawful, len(names)))


def _undecided() -> LimitReached:
    return LimitReached("some values pass all trials on short words, but coinduction proves no law there")
