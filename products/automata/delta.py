"""Which way to the derivative of polynomials serves a letter."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence

from coalg.polynomials import Poly, Polynomial, degree
from coalg.runtime.work import announce
from coalg.scalars import parameters_in
from products.automata.extension import Extension
from products.automata.generator import Generator, generators_in
from products.automata.shortcuts import Shortcut
from products.rules.structure import Coordinate, Kind, Structure


def delta_of(
    structure: Structure,
    letter: str,
    variables: tuple[Hashable, ...],
    images: Callable[[str], Sequence[Poly]],
) -> Shortcut | Extension:
    """Δ by one letter, in a ring whose variables begin with the generators.

    The images are the derivatives of the generators by any letter. The `moves` of the result are the values
    on the generators of the structure's map, shift + scale·Δ.
    """
    if not isinstance(structure, Coordinate):
        return Shortcut(structure, variables, images(letter))
    if structure.triple:
        return Shortcut(structure.triple, variables, images(letter))
    return Extension(structure, variables, {a: images(a) for a in structure.reads(letter)})


def extend(
    structure: Structure, letter: str, p: Polynomial, derivative: Callable[[Generator, str], Polynomial]
) -> Polynomial:
    """Δp, in a ring with only the variables that it needs."""
    generators = generators_in(p)
    images = {a: [derivative(g, a) for g in generators] for a in structure.reads(letter)}
    scalars = list(structure.scalars)
    if structure.kind is Kind.CAUCHY:
        scalars += [g.output for g in generators]
    others = (v for row in ([p], *images.values()) for q in row for v in q.used())
    variables = tuple(dict.fromkeys((*generators, *others, *parameters_in(scalars))))
    delta = delta_of(structure, letter, variables, lambda a: [q.over(variables) for q in images[a]])
    poly = p.over(variables)
    if len(poly) > 1 or degree(poly) > 1:
        announce(delta.cost(poly))
    return Polynomial(variables, delta(poly))


def derive(structure: Structure, letter: str, p: Polynomial) -> Polynomial:
    return extend(structure, letter, p, lambda g, a: g.derivatives[a])
