"""Constructible differentially algebraic (CDA) systems. A partial derivative is a shuffle derivative."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from bisim.equations.cda import PowerSeries
from bisim.equations.equation import Equation, equations_in
from bisim.equations.first_order import FirstOrder
from bisim.equations.system import Equations
from coalg.alphabet import Alphabet
from coalg.display import Notation
from coalg.errors import InputError
from coalg.expressions import names_in
from coalg.expressions.tree import Call
from products import Automaton, shuffle
from products.expressions import SeriesReader


class _ClaimReader(SeriesReader):
    takes_arguments = True

    def applied(self, node: Call) -> Any:
        if [getattr(child, "name", None) for child in node.children] != list(self.alphabet):
            raise InputError(f"write {node.name} or {node.name}({', '.join(self.alphabet)})")
        return self.name(node.name)


class DifferentialEquations(Equations[PowerSeries]):
    """Each function has a value at the origin and, for each variable, a polynomial partial derivative.

    >>> system = DifferentialEquations("x, y", ["f(0, 0) = 1", "d_x f = f*(1 + y)", "d_y f = f*x"])
    >>> system.solvable().status, system["f"][5, 2]
    ('proved', 20)
    """

    solution, reader = PowerSeries, _ClaimReader

    def __init__(
        self,
        variables: Any,
        equations: Any,
        parameters: Iterable[Any] = (),
        *,
        lets: Mapping[str, Equation] | None = None,
    ) -> None:
        alphabet = Alphabet.of(names_in(variables))
        reading = FirstOrder(alphabet, alphabet.letters, names_in(parameters), lets or {})
        reading.read_all(list(equations_in(equations)))
        outputs = reading.outputs | dict.fromkeys(alphabet, 0)
        derivatives = {a: row | {x: int(x == a) for x in alphabet} for a, row in reading.derivatives.items()}
        self.automaton = Automaton(shuffle, outputs, derivatives, reading.parameters)
        self.unknowns = tuple(reading.outputs)

    def lines(self, notation: Notation) -> Iterator[str]:
        for name in self.unknowns:
            generator, f = self.automaton.generators[name], notation.name(name)
            yield f"{f}({', '.join('0' * len(self.indices))}) = {notation.scalar(generator.output)}"
            for x, p in generator.derivatives.items():
                yield f"{notation.derivative(x, f)} = {notation.polynomial(p.terms())}"
