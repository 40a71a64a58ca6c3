"""Division, Gröbner bases and common zeros, against SymPy."""

from math import prod

import pytest
import sympy
from flint import fmpq
from random_automata import chance_of, seeds

from coalg.ideals.division import Ideal
from coalg.ideals.groebner import completed
from coalg.ideals.zeros import are_finite, rational_points, simplified, vanishes_on
from coalg.polynomials import ring
from coalg.runtime.work import finish
from coalg.scalars import exported

SYMBOLS = sympy.symbols("x y z")
x, y, z = ring(3).gens()


def random_poly(chance, terms=3, degree=3):
    monomials = (
        prod(chance.choices([x, y, z], k=chance.randint(0, degree)), start=x**0) for _ in range(terms)
    )
    return sum(chance.choice([1, -1, 2, 3]) * m for m in monomials) or x


def in_sympy(p):
    return sympy.Poly({tuple(map(int, m)): exported(c) for m, c in p.terms()}, *SYMBOLS, domain="QQ")


@seeds(25)
def test_the_reduced_basis_is_sympys(seed):
    chance = chance_of(seed)
    polys = [random_poly(chance, chance.randint(2, 3)) for _ in range(chance.randint(2, 3))]
    ideal = finish(completed(polys))
    true = sympy.groebner(list(map(in_sympy, polys)), *SYMBOLS, order="grevlex", domain="QQ")
    assert [in_sympy(p) for p in finish(ideal.reduced_basis())] == true.polys[::-1]
    member = sum(p * random_poly(chance) for p in polys)
    assert not finish(ideal.reduce(member))[0]


@seeds(8)
def test_division_leaves_a_remainder_that_no_leading_monomial_divides(seed):
    chance = chance_of("division", seed)
    solved = {2: x * y + 1} if seed % 2 else {}
    divisors = [d for _ in range(2) if (d := random_poly(chance).compose(x, y, solved.get(2, z)))]
    ideal, p = Ideal(divisors, solved), random_poly(chance, 6, 6)
    remainder, used = finish(ideal.reduce(p))
    same, quotients = finish(ideal.cofactors(p, ideal.basis))
    assert p == remainder + sum(q * ideal.generators[i] for i, q in quotients.items())
    assert same == remainder
    assert sorted(used) == sorted(i for i, q in quotients.items() if q)
    for divisor in divisors:
        assert not any(
            all(a <= b for a, b in zip(divisor.monomial(0), m, strict=True)) for m in remainder.monoms()
        )


@seeds(5)
def test_the_rational_points_among_finitely_many(seed):
    chance = chance_of("points", seed)
    xs, ys = (chance.sample([-2, -1, 0, fmpq(1, 2), 3], 2) for _ in range(2))
    polys = [prod((x - a) ** 2 for a in xs) * (x**2 + 1), prod(y - x - b for b in ys), (z - x * y) ** 2]
    basis = finish(simplified(polys, 3))
    assert are_finite(basis, 3)
    assert list(rational_points(basis, 3)) == sorted((a, a + b, a * (a + b)) for a in xs for b in ys)
    assert not finish(finish(completed(basis)).reduce(z - x * y))[0]  # The basis is that of the radical.


def test_zeros_that_are_infinitely_many_or_none():
    assert not are_finite(finish(simplified([x * y, z], 3)), 3)
    assert finish(simplified([x * y - 1, x], 3)) == [x**0]
    assert list(rational_points([x * y - 1, x], 3)) == []


@pytest.mark.parametrize(
    ("p", "polys", "vanishes"),
    [(x + y, [x**2, y**3], True), (x, [x * y], False), (x - 1, [x**2 - 1], False), (z, [x, x - 1], True)],
)
def test_vanishing_on_the_common_zeros(p, polys, vanishes):
    assert finish(vanishes_on(p, polys)) == vanishes
