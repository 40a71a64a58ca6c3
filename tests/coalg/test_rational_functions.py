"""Parameters as divisors, and ratios of polynomials, against SymPy's rational functions."""

import pickle
import random

import pytest
import sympy
from flint import fmpq

from coalg import Domain, InputError
from coalg.display import TEXT
from coalg.polynomials import Polynomial
from coalg.ratios import Ratio, evaluated_at
from coalg.scalars import (
    ScalarReader,
    as_quotient,
    breaking,
    exported,
    in_lowest_terms,
    reciprocal,
    scalar,
    specialised,
    to_sympy,
)

p, q = sympy.symbols("p q")
LEAVES = [p, q, 1 - p, 2 * p - 2, p + q, p**2 - 1, p * q - 1, sympy.Rational(3, 2)]


def drawn(chance, depth, leaf, divide):
    """A value, and the same in SymPy."""
    if not depth:
        return leaf(e := chance.choice(LEAVES)), e
    (a, x), (b, y) = (drawn(chance, depth - 1, leaf, divide) for _ in "ab")
    results = [(a + b, x + y), (a - b, x - y), (a * b, x * y)]
    if chance.random() < 0.5 and sympy.cancel(y) != 0:
        return divide(a, b), x / y
    return chance.choice(results)


def of_sympy(ratio):
    return to_sympy(ratio.top.terms()) / to_sympy(ratio.bottom.terms())


@pytest.mark.parametrize("seed", range(12))
def test_a_scalar_is_the_rational_function_in_lowest_terms(seed):
    value, expected = drawn(random.Random(seed), 3, scalar, lambda a, b: a * reciprocal(b))
    assert sympy.cancel(exported(value) - expected) == 0
    top, powers = as_quotient(value)
    bottom = sympy.Mul(*(to_sympy(u.divisor.terms()) ** e for u, e in powers.items()))
    assert sympy.gcd(to_sympy(top.terms()), bottom).is_number
    assert not in_lowest_terms(value - scalar(sympy.cancel(expected)))
    assert not in_lowest_terms(ScalarReader().read(TEXT.scalar(value)) - value)
    assert pickle.loads(pickle.dumps(value)) == value
    if in_lowest_terms(value):
        point = breaking(value, "pq")
        at = sympy.cancel(expected).subs({p: exported(point["p"]), q: exported(point["q"])})
        assert exported(specialised(value, point)) == at != 0


@pytest.mark.parametrize("seed", range(8))
def test_a_ratio_is_the_rational_function_in_lowest_terms(seed):
    ratio, expected = drawn(random.Random(seed), 2, lambda e: Ratio.of(scalar(e)), lambda a, b: a / b)
    assert sympy.cancel(of_sympy(ratio) - expected) == 0
    assert sympy.gcd(*(to_sympy(part.terms()) for part in (ratio.top, ratio.bottom))).is_number
    t = Polynomial.variable("t")
    assert (
        sympy.cancel(
            of_sympy(evaluated_at(t * t - 3 * t + 1, {"t": ratio})) - (expected**2 - 3 * expected + 1)
        )
        == 0
    )


def test_what_only_looks_like_a_polynomial_is_no_divisor():
    zero = scalar(1 - p) * scalar(1 / (1 - p)) - 1
    assert zero and Domain().is_zero(zero)
    with pytest.raises(InputError, match="division by zero"):
        reciprocal(zero)


def test_a_domain_loses_the_zeros_of_a_divisor():
    assert Domain.of("p^2 = 1").reduced(scalar(1 / (1 - p))) == fmpq(1, 2)
    with pytest.raises(InputError, match="the divisor q is 0"):
        Domain.of("p*q = 0").dividing([scalar(1 / p), scalar(1 / q)])
