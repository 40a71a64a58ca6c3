"""Proofs of laws, for all series at once.

Both sides of a law have the same output. If their derivatives agree up to some set of laws, and
this holds for each law in the set, then all of them hold, by induction on the length of words.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import cache
from itertools import combinations, product
from math import prod

from coalg.alphabet import Alphabet
from coalg.polynomials import Polynomial
from coalg.scalars import ONE, ZERO, Scalar
from products.lawfulness.statements import EQUATIONS, LAWS, Equation
from products.rules.form import EMPTY_WORD, Form, factor_of
from products.rules.geometric import geometric
from products.rules.kronecker import kronecker
from products.rules.product import Product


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
    for letter, equation in product(letters, EQUATIONS):
        if equation.law in laws:
            left, right = equation.sides(
                Form.times, Polynomial.variable("(c)"), *map(Form.of, equation.operands)
            )
            for _, c in _normal(_derivative(rule, letter, left + -right), assumed).terms:
                yield from _coefficients(c)


def stream_defects(rule: Product, alphabet: Alphabet, equation: Equation) -> Iterator[Scalar]:
    """For a bilinear product of streams: scalars that all vanish exactly when the equation holds.

    Geometric streams with symbolic ratios span all streams. Their products are rational, and a
    rational stream is zero if it begins with as many zeros as it has states.
    """
    operands = [geometric(alphabet.letter(), name) for name in equation.operands]
    left, right = equation.sides(lambda f, g: kronecker(rule, f, g), ONE + 1, *operands)
    difference = left - right
    for n in range(difference.dimension):
        yield from _coefficients(difference.term(n))


def _coefficients(value: Scalar) -> Iterator[Scalar]:
    """Of the monomials in the symbols of the proof, which unlike parameters end in a bracket."""
    p = Polynomial.of(value)
    return iter(p.collect(v for v in p.used() if v.endswith(")")).values())


def _output(form: Form) -> Scalar:
    return form.interpret(
        lambda name: Polynomial.variable(f"{name}(0)"),
        lambda a, b: a * b,
        lambda parts: sum((c * value for c, value in parts), ZERO),
    )


def _derivative(rule: Product, letter: str, form: Form) -> Form:
    def of_term(term: object) -> Form:
        if not isinstance(term, tuple):
            return Form.of(f"d_{letter} {term}")
        factors = dict(zip("fg", term, strict=True))

        @cache
        def meaning(name: str) -> Form:
            if name == EMPTY_WORD:
                return Form.of(EMPTY_WORD)
            side, by = factor_of(name, letter)
            return _derivative(rule, by, factors[side]) if by else factors[side]

        return rule.rule(letter).apply(meaning, lambda name: _output(factors[name]), Form.times, Form.sum)

    return Form.sum((c, of_term(term)) for term, c in form.terms)


def _normal(form: Form, assumed: Collection[str]) -> Form:
    def flat(factor: Form) -> tuple[Form, ...]:
        (term, c), *rest = factor.terms or (("", ZERO),)
        return (
            term
            if "associative" in assumed and not rest and c == 1 and isinstance(term, tuple)
            else (factor,)
        )

    def one_product(*factors: Form) -> Form:
        parts = [part for factor in factors for part in flat(factor)]
        return Form.of(tuple(sorted(parts, key=hash) if "commutative" in assumed else parts))

    def multiply(*factors: Form) -> Form:
        if "bilinear" not in assumed:
            return one_product(*factors)
        choices = product(*(factor.terms for factor in factors))
        return Form.sum(
            (prod(c for _, c in terms), one_product(*(Form.of(t) for t, _ in terms))) for terms in choices
        )

    return form.interpret(Form.of, multiply, Form.sum)
