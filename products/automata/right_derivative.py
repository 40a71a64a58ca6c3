"""Right derivatives keep a finite presentation.

The right derivative R by a letter obeys that letter's product rule, and commutes with every left
derivative. So each generator X gets a companion RX, whose output is that of X's derivative by the
letter, and with Δ(RX) = R(ΔX).
"""

from __future__ import annotations

from coalg.polynomials import Polynomial
from products.automata.extension import extend
from products.automata.generator import Generator, generators_in, output_of
from products.rules.structure import Structure


def right_derivative(structure: Structure, p: Polynomial, letter: str) -> Polynomial:
    return extend(structure, p, {g: _companion(structure, g, letter).variable for g in generators_in(p)})


def _companion(structure: Structure, generator: Generator, letter: str) -> Generator:
    if letter not in generator.right:
        generator.right[letter] = Generator(
            f"R{letter}_{generator.name}",
            output_of(generator.derivatives[letter]),
            lambda: {a: right_derivative(structure, p, letter) for a, p in generator.derivatives.items()},
        )
    return generator.right[letter]
