"""The chain rule, for every product whose letters are nilpotent.

The map f ↦ f·1 + ν into the product's algebra preserves products, where ν has the coordinates
d_a f − u_a·f, and u_a is the unit's rate. If some power of ν is 0, then Taylor's formula

    φ(f·1 + ν) = Σ φ⁽ᵏ⁾(f)/k! · νᵏ

is a finite sum, and its coordinates are the derivatives of φ(f). Under the shuffle ν² = 0, which leaves
φ'(f)·f'. Under a quasi-shuffle, νᵏ merges k letters.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from operator import add

from coalg.alphabet import Alphabet
from coalg.errors import InputError
from coalg.linear.representation import Vector
from coalg.scalars import ONE, Scalar
from coalg.series import Series
from coalg.terms import Operator
from products.automata.calculus import solve
from products.rules.product import Product


def is_nilpotent(product: Product, alphabet: Alphabet) -> bool:
    structures, algebra = product.structures(alphabet), product.algebra(alphabet)
    if not structures or not algebra or any(s.unit_rate is None for s in structures.values()):
        return False
    for letter in alphabet:
        power: Vector = {letter: ONE}
        for _ in alphabet:
            power = algebra.times(power, {letter: ONE})
        if not all(map(product.is_zero, power.values())):
            return False
    return True


def by_taylor(
    product: Product,
    f: Series,
    operator: Operator,
    output: Scalar,
    coefficient: Callable[[Series, int], Series],
    *details: object,
) -> Series:
    """The series g = φ(f), where coefficient(g, k) is φ⁽ᵏ⁾(f)/k!."""
    structures, algebra = product.structures(f.alphabet), product.algebra(f.alphabet)
    if not is_nilpotent(product, f.alphabet):
        raise InputError(
            f"under {product!r} this function has no finite equation: it has one for cauchy, the shuffle, "
            "and quasi-shuffles in which no letter can merge for ever"
        )
    assert structures and algebra

    def powers(f: Series) -> list[dict[str, Series]]:
        step = {
            a: f.derivative(a) - f * s.unit_rate if s.unit_rate else f.derivative(a)
            for a, s in structures.items()
        }
        found = [step]
        while found[-1] and len(found) < len(step):
            terms: dict[str, list[Series]] = {}
            for (i, j), merged in algebra.table.items():
                for c, weight in merged.items() if i in found[-1] and j in step else ():
                    terms.setdefault(c, []).append(product(found[-1][i], step[j]) * weight)
            found.append({c: reduce(add, parts) for c, parts in terms.items()})
        return found

    def equation(f: Series, g: Series, letter: str) -> Series:
        nu = f.remembered(("taylor", product), lambda: powers(f))
        terms = [product(row[letter], coefficient(g, k)) for k, row in enumerate(nu, 1) if letter in row]
        rate = structures[letter].unit_rate
        return reduce(add, [*terms, g * rate] if rate else terms)

    return solve(product, f, operator, output, equation, *details)
