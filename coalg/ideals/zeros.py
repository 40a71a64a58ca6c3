"""The common zeros of polynomials, over the algebraic closure of their field: the rationals, or residues."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from math import prod

from flint import fmpq

from coalg.ideals.groebner import CompletedIdeal, completed
from coalg.polynomials import Exponents, Poly, degree, leading, moved, ring
from coalg.polynomials.primitives import factorisation, multiplied
from coalg.runtime.work import Work, finish


def squarefree(p: Poly) -> Poly:
    """The polynomial with the same zeros that has no repeated factor."""
    if degree(p) < 2:
        return p
    return prod((factor for factor, _ in factorisation(p, squarefree=True)[1]), start=p**0)


def are_finite(basis: Sequence[Poly], size: int) -> bool:
    """For a Gröbner basis: whether each variable has a power among the leading monomials."""
    return all(any(sum(m) == m[i] for m in map(leading, basis)) for i in range(size))


def are_rational(polys: Sequence[Poly], size: int) -> bool:
    """Whether finitely many zeros all have rational coordinates."""
    ideal = finish(completed(polys))
    return all(
        degree(factor) == 1
        for i in range(size)
        for factor, _ in factorisation(eliminant(ideal, ring(size).gen(i)))[1]
    )


def union(parts: Iterable[Sequence[Poly]], size: int) -> Work[list[Poly]]:
    """Polynomials that vanish exactly where those of some part do."""
    result = [ring(size).constant(1)]
    for part in parts:
        result = yield from simplified([multiplied(p, q) for p in result for q in part], size)
    return result


def simplified(polys: Sequence[Poly], size: int) -> Work[list[Poly]]:
    """A reduced Gröbner basis with the same zeros. If they are finitely many, it is that of the radical."""
    ideal = yield from completed(map(squarefree, sorted(polys, key=degree)))
    while True:
        basis = yield from ideal.reduced_basis()
        extra = list(map(squarefree, basis))
        if are_finite(basis, size):  # Seidenberg's lemma.
            extra += [squarefree(eliminant(ideal, basis[0].context().gen(i))) for i in range(size)]
        grew = False
        for p in extra:
            grew |= yield from ideal.include(p)
        if not grew:
            return basis


def eliminant(ideal: CompletedIdeal, x: Poly) -> Poly:
    """The least polynomial in one variable of an ideal with finitely many zeros."""
    # By their leading monomials: remainders, with the polynomials in x that they come from.
    echelon: dict[Exponents, tuple[Poly, Poly]] = {}
    power = finish(ideal.reduce(x**0))[0]
    for k in count():
        rest, source = power, x**k
        while rest and leading(rest) in echelon:
            other, origin = echelon[leading(rest)]
            factor = rest.leading_coefficient() / other.leading_coefficient()
            rest, source = rest - factor * other, source - factor * origin
        if not rest:
            break
        echelon[leading(rest)] = rest, source
        power = finish(ideal.reduce(power * x))[0]
    return source


def rational_points(polys: Sequence[Poly], size: int, i: int = 0) -> Iterator[tuple[fmpq, ...]]:
    """Of finitely many zeros, those in the field itself, in order, by their coordinates from i on."""
    ideal = finish(completed(polys))
    if ideal.has_no_zeros:
        return
    if i == size:
        yield ()
        return
    x = polys[0].context().gen(i)
    factors = (factor for factor, _ in factorisation(eliminant(ideal, x))[1] if degree(factor) == 1)
    constants = (x - factor / factor.leading_coefficient() for factor in factors)
    for root in sorted(_number(c) for c in constants):
        for rest in rational_points([x - x**0 * root.p / root.q, *polys], size, i + 1):
            yield (root, *rest)


def _number(constant: Poly) -> fmpq:
    """A residue is given as a whole number."""
    c = constant.leading_coefficient() if constant else 0
    return c if isinstance(c, fmpq) else fmpq(int(c))


def vanishes_on(p: Poly, polys: Sequence[Poly]) -> Work[bool]:
    """Whether p is 0 at every common zero: by Rabinowitsch's trick, whether 1 − t·p has none in common."""
    size = p.context().nvars()
    *wider, q = (moved(r, {i: i for i in range(size)}, size + 1) for r in (*polys, p))
    ideal = yield from completed([*wider, 1 - ring(size + 1).gen(size) * q])
    return ideal.has_no_zeros
