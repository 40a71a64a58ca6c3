"""The terms of an automaton over one letter, one at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from coalg.polynomials import Poly
from coalg.runtime.work import finish
from coalg.streams.binomial import binomial
from coalg.streams.relaxed import Factor, RelaxedProduct
from products.coefficients.jets import Motion
from products.rules.structure import Kind


def terms(motion: Motion, p: Poly) -> Iterator[Any]:
    """The terms of p. The structure is not the degenerate one, whose derivatives are cheap to expand."""
    (structure,) = motion.system.structures.values()
    shift, scale = motion.number(structure.shift), motion.number(structure.scale)
    return binomial((value for (value,) in powers(motion, [p])), -shift / scale, 1 / scale)


def powers(motion: Motion, polys: Sequence[Poly]) -> Iterator[list[Any]]:
    """The outputs of Tⁿp for each polynomial p, where T = shift + scale·Δ."""
    (letter,) = motion.system.alphabet
    if motion.kinds[letter] is not Kind.ENDOMORPHISM:
        yield from _solution(motion, polys, letter)
    circuit, jet = motion.circuit(polys), motion.start
    while True:
        yield finish(motion.read(circuit, jet))
        jet = finish(motion.move(jet, letter))


def _solution(motion: Motion, polys: Sequence[Poly], letter: str) -> Iterator[list[Any]]:
    """Solve dx/dt = TX(x) for a derivation, or x = x(0) + t·ΔX(x) for Cauchy's product, in power series."""
    field, moves = motion.field, motion.system.delta[letter].moves
    exponential = motion.kinds[letter] is Kind.DERIVATION
    reached = set().union(*map(motion.system.reach, polys))
    circuit = motion.circuit([*(p if i in reached else p * 0 for i, p in enumerate(moves)), *polys])
    factors = {i: Factor(field) for pair in circuit.products for i in pair}
    products = [RelaxedProduct(factors[i], factors[j]) for i, j in circuit.products]
    zero, factorial = field.number(0), field.number(1)
    point = list(motion.start.values)
    for n in count():
        nodes: list[Any] = []
        for i in range(len(point) + len(products)):
            nodes.append(point[i] if i < len(point) else products[i - len(point)].next())
            if i in factors:
                factors[i].append(nodes[i])
        values = [
            sum([nodes[i] * c for c, i in row], zero if n else constant)
            for row, constant in zip(circuit.sums, circuit.constants, strict=True)
        ]
        yield [value * factorial for value in values[len(moves) :]]
        point = values[: len(moves)] + [zero] * (len(point) - len(moves))
        if exponential:
            point, factorial = [value / (n + 1) for value in point], factorial * (n + 1)
