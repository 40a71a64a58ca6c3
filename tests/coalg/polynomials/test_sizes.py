"""A result that FLINT could not hold is refused, and one that only looks large is computed."""

import pytest
from flint import fmpq

from coalg.errors import LimitReached
from coalg.polynomials import Polynomial, bounded, evaluated, ring


def test_huge_powers_are_refused_before_they_are_evaluated():
    (x,) = ring(1).gens()
    power, p = Polynomial(("f",), x ** (2**40)), Polynomial.variable("p")
    for value in (fmpq(2), fmpq(1, 2), 2 * p, p + 1):
        with pytest.raises(LimitReached):
            power.substitute({"f": value})
    with pytest.raises(LimitReached):
        evaluated(x ** (2**40), [fmpq(3)])
    assert power.substitute({"f": -p}) == Polynomial(("p",), x ** (2**40))
    assert evaluated(x ** (2**40), [fmpq(-1)]) == 1


def test_a_product_is_bounded_by_its_true_size(monkeypatch):
    x, y, z, t = ring(4).gens()
    few, many = (x * y + z * t + 1) ** 8, (x + y + z + t + 1) ** 5
    monkeypatch.setattr(bounded, "MAX_TERMS", 200)
    assert bounded.product(few, few) == few * few
    with pytest.raises(LimitReached):
        bounded.product(many, many)
