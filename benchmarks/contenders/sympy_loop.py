"""The textbook loop on SymPy, in its sparse polynomial rings, which are much faster than its expressions."""

from __future__ import annotations

from collections import deque
from math import prod
from typing import Any

from sympy import QQ, grevlex, ring, sympify
from sympy.polys.groebnertools import groebner

from benchmarks.contenders.worker import Prepared, serve, verdict
from benchmarks.equality import read_equality

Poly = Any


def derivative(product: str, p: Poly, images: list[Poly]) -> Poly:
    pairs = [(x, image) for x, image, d in zip(p.ring.gens, images, p.degrees(), strict=True) if d > 0]
    if product == "shuffle":
        return sum((p.diff(x) * image for x, image in pairs), p.ring.zero)
    if product == "hadamard":
        return p.compose(pairs)
    if product == "infiltration":
        return p.compose([(x, x + image) for x, image in pairs]) - p
    raise ValueError(f"the loop does not know the product {product}")


def is_zero(p: Poly, outputs: list[int], letters: list[tuple[str, list[Poly]]]) -> bool:
    queue = deque([p])
    basis: list[Poly] = []
    while queue:
        q = queue.popleft()
        if sum(c * prod(map(pow, outputs, exponents)) for exponents, c in q.items()):
            return False
        if remainder := q.rem(basis):
            remainder = remainder.monic()
            basis = groebner([*basis, remainder], p.ring)
            queue.extend(derivative(product, remainder, images) for product, images in letters)
    return True


def equality(text: str) -> Prepared:
    claim = read_equality(text)
    polynomials, *_ = ring(list(claim.outputs), QQ, grevlex)
    symbols = dict(zip(claim.outputs, polynomials.symbols, strict=True))

    def read(p: str) -> Poly:
        return polynomials(sympify(p, symbols))

    difference = read(claim.left) - read(claim.right)
    letters = [(claim.products[a], list(map(read, row))) for a, row in claim.derivatives.items()]
    return lambda: is_zero(difference, list(claim.outputs.values()), letters), verdict


if __name__ == "__main__":
    serve(equality)
