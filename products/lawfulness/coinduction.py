"""Proofs of laws, for all series at once.

Both sides of a law have the same output. If their derivatives agree up to some set of laws, and
this holds for each law in the set, then all of them hold, by induction on the length of words.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator
from functools import cache
from itertools import combinations, product

from coalg.alphabet import Alphabet
from coalg.linear.representation import Vector, combined
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, ZERO, Scalar
from coalg.terms import Term, argument, derived, output, summands, table
from products.lawfulness.statements import EQUATIONS, LAWS, LawEquation
from products.rules.form import EPSILON, factor_of, times
from products.rules.geometric import geometric
from products.rules.kronecker import kronecker
from products.rules.product import Product
from products.rules.reading import Operand
from products.rules.rule import by_terms


def proved_laws(rule: Product, alphabet: Alphabet) -> set[str]:
    proved: set[str] = set()
    for size in (1, 2, 3):
        for chosen in combinations(LAWS, size):
            assumed = proved.union(chosen)
            if all(map(rule.is_zero, defects(rule, alphabet, assumed - proved, assumed))):
                proved = assumed
    return proved


def defects(
    rule: Product, alphabet: Alphabet, laws: Collection[str], assumed: Collection[str]
) -> Iterator[Scalar]:
    """The coefficients by which the derivatives of the laws' sides differ, up to the assumed laws."""
    letters = alphabet if rule.crosses(alphabet) else {rule.rule(a): a for a in alphabet}.values()
    forms = _NormalForms(rule, assumed)
    for letter, equation in product(letters, EQUATIONS):
        if equation.law in laws:
            for c in forms.derivative(_difference(equation), letter).values():
                yield from by_terms(Polynomial.of(c)).values()


def stream_defects(rule: Product, alphabet: Alphabet, equation: LawEquation) -> Iterator[Scalar]:
    """For a bilinear product of streams: scalars that all vanish exactly when the equation holds.

    Geometric streams with symbolic ratios span all streams. Their products are rational, and a
    rational stream is zero if it begins with as many zeros as it has states.
    """
    ratios, operands = zip(*(geometric(alphabet, name) for name in equation.operands), strict=True)
    left, right = equation.sides(lambda f, g: kronecker(rule, f, g), ONE + 1, *operands)
    difference = left - right
    for n in range(difference.dimension):
        yield from Polynomial.of(difference.term(n)).collect(ratios).values()


@cache
def _difference(equation: LawEquation) -> Term:
    """The difference of its sides at arbitrary series. The output of one more series is the scalar."""
    *operands, last = map(argument, range(len(equation.operands) + 1))
    left, right = equation.sides(
        lambda f, g: Operand(times(f.term, g.term)),
        Polynomial.variable(output(last)),
        *map(Operand, operands),
    )
    return (left - right).term


def _output(term: Term) -> Scalar:
    if term.operator is table.ARGUMENT:
        return Polynomial.variable(output(term))
    if term.operator is table.PRODUCT:
        return _output(term.operands[0]) * _output(term.operands[1])
    return sum((c * _output(t) for c, t in summands(term)), ZERO)


class _NormalForms:
    """Series up to some laws, as vectors. A key is a leaf, or the tuple of a product's frozen factors."""

    def __init__(self, rule: Product, assumed: Collection[str]) -> None:
        self.rule, self.assumed = rule, assumed
        self.derivative = cache(self._derivative)

    def _derivative(self, term: Term, letter: str) -> Vector:
        """The normal form of a derivative. That by EPSILON is the term itself."""
        if term.operator is table.ARGUMENT:
            return {derived(term, [letter] if letter else []): ONE}
        if term.operator is not table.PRODUCT:
            return combined((c, self.derivative(t, letter)) for c, t in summands(term))
        if letter == EPSILON:
            return self._times(*(self.derivative(t, EPSILON) for t in term.operands))

        def meaning(leaf: Term) -> Vector:
            if leaf.operator is table.WORD:
                return {leaf: ONE}
            side, by = factor_of(leaf, letter)
            return self.derivative(term.operands[side], by)

        return self.rule.rule(letter).apply(
            meaning, lambda i: _output(term.operands[i]), self._times, combined
        )

    def _times(self, left: Vector, right: Vector) -> Vector:
        if "bilinear" not in self.assumed:
            return self._product(left, right)
        return combined((left[p] * right[q], self._product({p: ONE}, {q: ONE})) for p in left for q in right)

    def _product(self, *factors: Vector) -> Vector:
        parts: list[Hashable] = []
        for vector in factors:
            match list(vector.items()):
                case [(tuple(inner), 1)] if "associative" in self.assumed:
                    parts += inner
                case items:
                    parts.append(frozenset(items))
        return {tuple(sorted(parts, key=hash) if "commutative" in self.assumed else parts): ONE}
