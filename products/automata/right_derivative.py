"""Right derivatives keep a finite presentation.

The right derivative R by a letter obeys that letter's product rule, and commutes with every left
derivative. So each generator X gets a companion RX, whose output is that of X's derivative by the
letter, and with Δ(RX) = R(ΔX).
"""

from __future__ import annotations

from collections.abc import Mapping

from coalg.polynomials import Polynomial
from products.automata.delta import extend
from products.automata.generator import Generator, output_of
from products.rules.structure import Structure


def right_derivative(structures: Mapping[str, Structure], p: Polynomial, letter: str) -> Polynomial:
    return extend(structures[letter], letter, p, lambda g, a: _companion(structures, g, a).variable)


def _companion(structures: Mapping[str, Structure], generator: Generator, letter: str) -> Generator:
    if letter not in generator.right:
        generator.right[letter] = Generator(
            f"R{letter}_{generator.name}",
            output_of(generator.derivatives[letter]),
            lambda: {a: right_derivative(structures, p, letter) for a, p in generator.derivatives.items()},
        )
    return generator.right[letter]
