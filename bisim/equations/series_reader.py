"""Claims about power series."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import fmpq

from bisim.equations.cda import PowerSeries
from bisim.equations.elementary import FUNCTIONS, function_named, raised
from coalg.errors import InputError
from coalg.expressions.tree import Call, Node, Power, are_zeros, is_origin
from coalg.polynomials import Polynomial
from coalg.series import Series
from products import expressions, shuffle
from products.expressions import SeriesReader
from products.functions import Argument, Function


class PowerSeriesReader(SeriesReader):
    """It adds the elementary functions, any exponent, and arguments such as f(2*x)."""

    takes_arguments = True

    def applied(self, node: Call) -> Any:
        f = self.name(node.name)
        if [getattr(child, "name", None) for child in node.children] == list(self.alphabet):
            return f
        whole = len(node.children) == len(self.alphabet)
        if whole and (are_zeros(node.children) or is_origin(node.children)):
            return self._output(f)
        if not whole:
            raise InputError(f"write {node.name} or {node.name}({', '.join(self.alphabet)})")
        inner = [PowerSeries(self.series(self.evaluate(child))) for child in node.children]
        return self._made(lambda: PowerSeries(f).compose(*inner).state)

    def built_in(self, function: Function, arguments: Sequence[Argument]) -> Series:
        """compose and revert are those of power series, whose terms are derivatives."""
        if function.name not in ("compose", "revert"):
            return super().built_in(function, arguments)
        f, *inner = (PowerSeries(self.series(argument)) for argument in arguments)
        return (f.compose(*inner) if inner else f.revert()).state

    def operation(self, node: Node, operands: list[Any]) -> Any:
        own = isinstance(node, Call) and node.function.lower() not in expressions.FUNCTIONS
        if not own or not (function := function_named(node.function)):  # type: ignore[attr-defined]
            return super().operation(node, operands)
        if len(operands) != 1:
            raise InputError("this function takes one series")
        return self._made(lambda: function(self.series(operands[0])))

    def apply(self, node: Node, operands: list[Any]) -> Any:
        if not isinstance(node, Power) or not isinstance(base := operands[0], Series):
            return super().apply(node, operands)
        exponent = operands[1].simplest() if isinstance(operands[1], Polynomial) else operands[1]
        if not isinstance(exponent, fmpq):
            return self._made(
                lambda: FUNCTIONS["exp"](shuffle(self.series(exponent), FUNCTIONS["log"](base)))
            )
        if exponent.q != 1:
            return self._made(lambda: raised(base, exponent))
        if exponent < 0:
            operands = [self._made(lambda: raised(base, fmpq(-1))), -exponent]
        return super().apply(node, operands)
