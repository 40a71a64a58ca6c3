"""Claims about sequences. They hold formulas in the indices, and all that an expression in series can."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from flint import fmpq

from bisim.equations.formula_reader import FOLDS, FUNCTIONS, FormulaReader, is_open
from bisim.equations.system import require_commutative
from bisim.formulas.core import Formula, Index, free, substituted, value
from bisim.formulas.definitions import DefinedSequence
from bisim.formulas.ratios import Ratio
from bisim.formulas.series import Tabulated, formula_of, is_formula, lows_in, lows_of, series_of
from coalg.alphabet import Alphabet
from coalg.domain import Domain
from coalg.errors import InputError
from coalg.expressions.tree import (
    Call,
    Chain,
    Derivative,
    Node,
    Output,
    Power,
    Quoted,
    Sum,
    are_zeros,
    is_origin,
)
from coalg.polynomials import Polynomial
from coalg.series import Series
from products import State, hadamard
from products.expressions import SeriesReader, as_derivative
from products.functions import Argument, Function


class ClaimReader(FormulaReader, SeriesReader):
    """A value stays a formula for as long as it can, and is made a series where one is needed."""

    takes_arguments = True

    def __init__(
        self,
        alphabet: Alphabet,
        sources: Mapping[str, DefinedSequence],
        parameters: Collection[str],
        counters: Mapping[str, State],
        domain: Domain | None,
    ) -> None:
        SeriesReader.__init__(self, alphabet, lambda: hadamard, {}, parameters)
        FormulaReader.__init__(self, alphabet, sources, parameters, {}, domain)
        self.counters = counters

    def formula(self, value: Any) -> Formula:
        if not isinstance(value, Series):
            return Polynomial.of(value)
        if not self.rehearsal and not is_formula(value):
            require_commutative(value, self.domain)
        return formula_of(value)

    def series(self, value: Any) -> Series:
        if not is_open(value):
            return super().series(value)
        for k in free(value).difference(self.indices):
            raise InputError(f"this needs a whole sequence, which cannot depend on the index {k} of a sum")
        lows_of(value, self.alphabet)
        return self._made(lambda: series_of(value, self.alphabet, counters=self.counters))

    def where_all_exist(self, sides: list[Series], trees: Sequence[Node]) -> list[Series]:
        """A sequence that starts late limits a claim even where it cancels, as in a - a + b."""
        if len(self.indices) > 1 or not any(source.first > 0 for source in self.sources.values()):
            return sides
        operands = (self.evaluate(node) for tree in trees for node in _operands(tree))
        low = max((lows_of(p, self.alphabet)[0] for p in operands if is_open(p)), default=0)
        if low <= max(lows_in(f)[0] for f in sides):
            return sides
        return [Tabulated(self.alphabet, formula_of(f), [low]) for f in sides]

    def is_atom(self, node: Node) -> bool:
        if not isinstance(node, Call):
            return False
        function = node.function.lower()
        own = self.is_own(node) or node.name in self.parameters or node.name in self.bound
        return own or function in FUNCTIONS or function in FOLDS or bool(self._named_product(node))

    def atom(self, node: Node) -> Any:
        if isinstance(node, Quoted) or (isinstance(node, Call) and self._named_product(node)):
            return SeriesReader.atom(self, node)
        return super().atom(node)

    def operation(self, node: Node, operands: list[Any]) -> Any:
        node = as_derivative(node, self.names)
        if isinstance(node, Derivative) and is_open(operands[0]):
            n = self._outer(Index.named(self.alphabet.letter(node.letter)))
            return substituted(operands[0], {n: n.variable + 1})
        whole = isinstance(node, Output) and len(node.at) == len(self.indices)
        if whole and (are_zeros(node.at) or is_origin(node.at)) and is_open(operands[0]):  # type: ignore[attr-defined]
            return substituted(operands[0], dict.fromkeys(map(self._outer, self.indices), 0))
        if isinstance(node, Call) and node.function.lower() != "cons":
            operands = [self.series(x) if is_open(x) else x for x in operands]
        return super().operation(node, operands)

    def _outer(self, n: Index) -> Index:
        if self.bound:
            raise InputError(f"within a sum, this could be about {n} or about the index of the sum")
        return n

    def built_in(self, function: Function, arguments: Sequence[Argument]) -> Series:
        if function.name == "cons" and isinstance(head := arguments[0], Polynomial) and is_open(head):
            number = None if free(head) else value(head, {})
            arguments = [
                self.series(head) if number is None or isinstance(number, Ratio) else number,
                arguments[1],
            ]
        return super().built_in(function, arguments)

    def apply(self, node: Node, operands: list[Any]) -> Any:
        """Beside a series, a formula that is a state joins it. Any other makes the series a formula."""
        if isinstance(node, Call | Derivative | Output) or not any(isinstance(x, Series) for x in operands):
            return super().apply(node, operands)
        if not self.bound and self._is_polynomial(node, operands):
            series = [self.series(x) if is_open(x) else x for x in operands]
            if not any(isinstance(f, Tabulated) for f in series):
                return SeriesReader.apply(self, node, series)
        return super().apply(node, [self.formula(x) if isinstance(x, Series) else x for x in operands])

    def _is_polynomial(self, node: Node, operands: Sequence[Any]) -> bool:
        if isinstance(node, Power):
            return isinstance(operands[1], fmpq) and operands[1] >= 0
        divided = node.divided if isinstance(node, Chain) else ()
        return all(isinstance(x, fmpq) for x, divisor in zip(operands, divided, strict=False) if divisor)


def _operands(tree: Node) -> Iterator[Node]:
    """What the arithmetic at the top of a tree combines."""
    stack = [tree]
    while stack:
        if isinstance(node := stack.pop(), Sum | Chain | Power):
            stack += node.children
        else:
            yield node
