"""The arithmetic that all expressions share. Subclasses say what names, words and calls mean."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any

from flint import fmpq

from coalg.errors import InputError, LimitReached, located
from coalg.expressions.symbols import printed, require_commutative
from coalg.expressions.sympy_trees import tree_of
from coalg.expressions.tree import (
    Call,
    Chain,
    DoubtfulName,
    Foreign,
    Name,
    Node,
    Number,
    Output,
    Power,
    Quoted,
    Sum,
)
from coalg.polynomials import Polynomial, in_pairs
from coalg.runtime.work import announce

MAX_EXPONENT = 1_000_000
MAX_NUMBER_BITS = 2**24
MAX_EXPANSION = 10_000_000  # Terms, over all the large intermediate results of one evaluator.

_SCALARS = (fmpq, Polynomial)
_ARITHMETIC = (Sum, Chain, Power)


class Arithmetic:
    """Evaluates a tree to a number or a polynomial, in which every name is a parameter."""

    expanded = 0

    def read(self, value: object) -> Any:
        """The value of text, a number or a SymPy expression."""
        with located(value if isinstance(value, str) else None):
            return self.evaluate(tree_of(value))

    def evaluate(self, tree: Node) -> Any:
        """Children first, on a stack of its own: no nesting can overflow Python's."""
        values: list[Any] = []
        stack = [(tree, False)]
        try:
            while stack:
                node, ready = stack.pop()
                if not isinstance(node, _ARITHMETIC):
                    values.append(self.atom(node))
                elif ready:
                    count = len(node.children)
                    values[-count:] = [self._counted(self._applied(node, values[-count:]))]
                else:
                    stack.append((node, True))
                    stack.extend((child, False) for child in reversed(node.children))
        except InputError as error:
            if error.offset is None:
                error.offset = node.offset
            raise
        except LimitReached as error:
            announce(0)  # If the time is up, that is no fault of the input.
            raise InputError(str(error), node.offset) from None
        return values[0]

    def atom(self, node: Node) -> Any:
        """The value of any node but a sum, a product or a power. Its children have not been evaluated."""
        match node:
            case Number():
                return node.value
            case DoubtfulName():
                raise node.refusal()
            case Name():
                value = self.name(node.name)
                if isinstance(value, Polynomial) and node.name in value.variables:
                    require_commutative(node.name)
                return value
            case Foreign():
                raise InputError(
                    f"not a polynomial with rational coefficients: it contains {printed(node.expression)}"
                )
            case Output():
                raise InputError("not a polynomial: it contains the output of an expression")
            case Call() if node.function != node.name:
                raise InputError(
                    f"not a polynomial with rational coefficients: it contains {node.function}(...)"
                )
            case Call():
                raise InputError(f"not a polynomial: it contains {node.name}(...); is a * missing?")
            case Quoted():
                raise InputError("not a polynomial: it contains a word")
        raise InputError("not a polynomial: it contains a derivative")

    def name(self, name: str) -> Any:
        return Polynomial.variable(name)

    def add(self, terms: Sequence[Any]) -> Any:
        if any(isinstance(t, Polynomial) for t in terms) and all(isinstance(t, _SCALARS) for t in terms):
            return Polynomial.sum(terms)
        return in_pairs(terms)

    def multiply(self, left: Any, right: Any) -> Any:
        """The product of two values that are not scalars."""
        raise NotImplementedError

    def power(self, base: Any, exponent: int) -> Any:
        """A power of a value that is not a scalar."""
        raise NotImplementedError

    def may_divide(self, value: Any) -> bool:
        """Whether it is of a kind that has a reciprocal. A reader that can tell parameters allows those."""
        return isinstance(value, fmpq)

    def inverted(self, value: Any) -> Any:
        """The reciprocal of something that may divide, and is not 0."""
        return 1 / value

    def reciprocal(self, value: Any, offset: int | None) -> Any:
        if not self.may_divide(value := _simplest(value)):
            raise InputError("not a polynomial: only a number can be a divisor", offset)
        if not value:
            raise InputError("division by zero", offset)
        return self.inverted(value)

    def _applied(self, node: Node, operands: list[Any]) -> Any:
        """The value of a sum, a product or a power, from those of its children."""
        match node:
            case Sum():
                return self.add([-v if minus else v for v, minus in zip(operands, node.negated, strict=True)])
            case Chain():
                return self._chain(node, operands)
        return self._power(operands[0], operands[1], node.children[1].offset)

    def _chain(self, node: Chain, operands: list[Any]) -> Any:
        """Scalars multiply the whole chain; the other factors group to the left, in their order."""
        scalar: Any = fmpq(1)
        factors = []
        for value, divided, child in zip(operands, node.divided, node.children, strict=True):
            if divided:
                value = self.reciprocal(value, child.offset)
            if isinstance(value, _SCALARS):
                scalar = self._counted(scalar * value)
            else:
                factors.append(value)
        return reduce(self.multiply, factors) * scalar if factors else scalar

    def _power(self, base: Any, exponent: Any, offset: int | None) -> Any:
        exponent, base = _simplest(exponent), _simplest(base)
        if not isinstance(exponent, fmpq) or exponent.q != 1 or (exponent < 0 and not self.may_divide(base)):
            raise InputError("not a polynomial: an exponent must be a whole number, 0 or more", offset)
        if abs(exponent) > MAX_EXPONENT:
            raise InputError(f"this exponent is above the limit of {MAX_EXPONENT:,}", offset)
        n = abs(int(exponent.p))
        if exponent < 0:
            base = self.reciprocal(base, offset)
        if isinstance(base, fmpq):
            _bound_number(base.height_bits() * n)
        return base**n if isinstance(base, _SCALARS) else self.power(base, n)

    def _counted(self, value: Any) -> Any:
        """The same value, once its size has been held against the limits."""
        if isinstance(value, fmpq):
            _bound_number(bits := value.height_bits())
            size = bits // 64
        else:
            size = len(value.poly) if isinstance(value, Polynomial) else 0
        if size > 1000:
            self.expanded += size
        if self.expanded > MAX_EXPANSION:
            raise LimitReached(f"the expansions together are above the limit of {MAX_EXPANSION:,} terms")
        return value


def _simplest(value: Any) -> Any:
    return value.simplest() if isinstance(value, Polynomial) else value


def _bound_number(bits: int) -> None:
    if bits > MAX_NUMBER_BITS:
        raise LimitReached(f"this number is above the limit of {MAX_NUMBER_BITS * 3 // 10:,} digits")
