"""The bounds on FLINT's calls are never too low, and a call beyond them cannot outlast a limit."""

import os
import random
from math import lcm

import pytest
from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat

from coalg import InputError, LimitReached, stream
from coalg.polynomials import primitives, ring
from coalg.polynomials.primitives import (
    Divisor,
    factorisation,
    gcd,
    long_division,
    resultant,
    rref,
    substituted,
)
from coalg.runtime import limits
from coalg.runtime.limits import bounded, refused_after


def random_polynomial(chance, size, terms, top):
    def coefficient():
        return fmpq(chance.getrandbits(chance.choice([1, 2, 200])) + 1, chance.choice([1, -1, 3, 2**70 + 1]))

    monomials = (tuple(chance.randint(0, top) for _ in range(size)) for _ in range(chance.randint(1, terms)))
    return ring(size).from_dict({m: coefficient() for m in monomials})


def words(*polys):
    return sum(c.height_bits() // 64 + 1 for p in polys for c in p.coeffs())


def true_bits(p):
    common = lcm(*(int(c.q) for c in p.coeffs()))
    return max(common, int(sum(abs(c) * common for c in p.coeffs()))).bit_length()


@pytest.mark.parametrize("seed", range(4))
def test_no_result_is_larger_than_its_bound(seed, monkeypatch):
    chance, bounds = random.Random(seed), []
    monkeypatch.setattr(primitives, "guarded", lambda step, bound: bounds.append(bound()) or step())
    for _ in range(60):
        size = chance.randint(1, 3)
        p, q = random_polynomial(chance, size, 6, 7), random_polynomial(chance, size, 4, 2)
        quotient, remainder, length = Divisor(q).divide(p)
        assert quotient * q + remainder == p
        assert max(words(quotient), words(remainder)) <= bounds[-1]
        assert true_bits(remainder) <= length
        images = [random_polynomial(chance, 2, 3, 2) for _ in range(size)]
        assert words(substituted(q, images, ring(2))) <= max(bounds[-1], words(q))
        assert words(gcd(p * q, q * q)) <= bounds[-1]
        assert words(*(f for f, _ in factorisation(q * q)[1])) <= bounds[-1]
        assert words(p * q) <= primitives.product_bound(p, q)


def test_a_step_in_a_worker_gives_the_same_result(monkeypatch):
    x, y = ring(2).gens()
    steps = [
        lambda: long_division((x + y / 3) ** 5, x - 2 * y),
        lambda: factorisation(x**6 - y**6),
        lambda: factorisation(fmpq_poly([-1, 0, 0, 0, 1]) / 7),
        lambda: resultant(x**2 + y, x * y - 1, 0),
        lambda: rref(fmpq_mat(2, 3, [1, 2, 3, 4, 5, fmpq(1, 2)])),
        lambda: rref(fmpz_mat(2, 3, range(6))),
    ]
    expected, forks, fork = [step() for step in steps], [], os.fork
    monkeypatch.setattr(limits, "SAFE", 0)
    monkeypatch.setattr(os, "fork", lambda: forks.append(1) or fork())
    assert [step() for step in steps] == expected
    assert len(forks) == len(steps)


def ruinous_division():
    x, y, z, t = ring(4).gens()
    return long_division(x**3000, x - y - z - t - 1)


def ruinous_factorisation():
    return factorisation(ring(1).gen(0) ** 55440 + 1)


@pytest.mark.parametrize("step", [ruinous_division, ruinous_factorisation])
def test_a_call_that_no_estimate_announces_ends_at_the_limit(step):
    with pytest.raises(LimitReached, match="time limit"):
        bounded(step, 0.1)
    with pytest.raises(InputError, match="too slow"), refused_after(0.1, "too slow"):
        step()


def test_the_limit_holds_after_a_function_of_the_user_has_run():
    callers = []
    f = stream(lambda n: callers.append(os.getpid()) or n)
    with pytest.raises(LimitReached, match="time limit"):
        bounded(lambda: (f[0], ruinous_division()), 0.1)
    assert callers == [os.getpid()]


def test_memory_is_capped_outside_any_decision(monkeypatch):
    monkeypatch.setattr(limits, "MEMORY", 20 << 20)
    with pytest.raises(LimitReached, match="out of memory"):
        ruinous_division()


def test_the_bits_of_a_long_polynomial_cover_its_common_denominator_and_numerators():
    chance = random.Random(0)
    for _ in range(40):
        p = random_polynomial(chance, 3, 60, 7) / chance.choice([1, 5**90])
        p += ring(3).gen(1) ** chance.randint(0, 9) / 7**60
        assert true_bits(p) <= primitives.bits(p) <= true_bits(p) + len(p).bit_length()


def test_numbers_are_put_into_a_polynomial_of_a_high_degree():
    x, y = ring(2).gens()
    p, two = x**1500 * y + x * y**2000 - 3, ring(2).constant(2)
    for images in ((two, y), (x, two / 3), (two * 0, y), (x, y), (two, x), (two, two)):
        assert substituted(p, images) == p.compose(*images)
