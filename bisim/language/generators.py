"""Generators whose derivatives are polynomials in each other: an automaton."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from typing import Any

from bisim.equations.equation import Equation
from bisim.language.first_order import FirstOrder
from bisim.language.signature import Signature
from coalg.polynomials import Polynomial
from coalg.scalars import ZERO, Scalar
from coalg.series import Series
from products import Automaton, Product, shuffle
from products.lawfulness.report import structures_for_automata

_UNIT = "(unit)"


class Header(Signature):
    @property
    def declared_product(self) -> Product | None:
        return self._product

    @property
    def has_automata(self) -> bool:
        """Whether its product has polynomial automata."""
        return self._product is not None and self._product.structures(self.alphabet) is not None


def automaton_of(
    file: Header, equations: Sequence[Equation], lets: Mapping[str, Equation]
) -> tuple[Automaton, dict[str, Series]]:
    alphabet, product, lawful = file.alphabet, file.declared_product, file.has_automata
    reading = FirstOrder(alphabet, file.parameters, lets)
    if not lawful:
        reading.before_multiplying = lambda: structures_for_automata(file.product(), alphabet)
    unital = product is not None and isinstance(product.unit_rates(alphabet), dict)
    reading.read_all(
        equations, lambda p: unital or not _constant(p, reading.unknowns) or file.product().unit(alphabet)
    )
    outputs, derivatives, unit = dict(reading.outputs), reading.derivatives, Polynomial.variable(_UNIT)
    # Linear equations mean the same under every product, once the unit is a series like the others.
    if not lawful and any(_constant(p, outputs) for row in derivatives.values() for p in row.values()):
        rates: Any = file.product().unit_rates(alphabet)
        derivatives = {
            a: {n: p + (unit - 1) * _constant(p, outputs) for n, p in row.items()} | {_UNIT: unit * rates[a]}
            for a, row in derivatives.items()
        }
        outputs[_UNIT] = 1
    automaton = Automaton(file.product() if lawful else shuffle, outputs, derivatives, file.parameters)
    return automaton, {name: automaton[name] for name in reading.outputs}


def _constant(p: Polynomial, generators: Container[str]) -> Scalar:
    """The part without generators."""
    return p.substitute({v: ZERO for v in p.used() if v in generators}).simplest()
