"""Generators as a flat table. They refer to each other, too deeply for pickle to follow."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from coalg.polynomials import Polynomial
from coalg.scalars import Scalar
from products.automata.generator import Generator, reachable

# Each generator's name, output, derivatives and origin, and then the polynomials. Generators are numbers.
Flat: TypeAlias = tuple[list[tuple[str, Scalar, dict[str, Polynomial], bool]], list[Polynomial]]


def flatten(polynomials: Sequence[Polynomial]) -> Flat:
    numbers = {g: i for i, g in enumerate(reachable(polynomials))}
    rows = [
        (g.name, g.output, {a: p.renamed(numbers) for a, p in g.derivatives.items()}, g.auxiliary)
        for g in numbers
    ]
    return rows, [p.renamed(numbers) for p in polynomials]


def unflatten(flat: Flat) -> list[Polynomial]:
    """The polynomials, in new generators with the same equations."""
    rows, polynomials = flat
    made = {
        i: Generator(name, output, auxiliary=auxiliary) for i, (name, output, _, auxiliary) in enumerate(rows)
    }
    for g, (_, _, derivatives, _) in zip(made.values(), rows, strict=True):
        g.derivatives = {a: p.renamed(made) for a, p in derivatives.items()}
    return [p.renamed(made) for p in polynomials]
