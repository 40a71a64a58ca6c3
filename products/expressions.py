"""Expressions whose values are series."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from flint import fmpq

from coalg.alphabet import Alphabet
from coalg.errors import InputError, LimitReached, unknown
from coalg.expressions import Arithmetic
from coalg.expressions.symbols import as_declared
from coalg.expressions.tree import Call, Chain, Derivative, Name, Node, Output, Quoted, are_zeros, is_origin
from coalg.operations.arbitrary import cancelled, coefficients_in, inverted
from coalg.operations.operation import Operation
from coalg.polynomials import Polynomial, in_pairs
from coalg.scalars import Scalar
from coalg.series import Series
from products.automata.state import State
from products.functions import FUNCTIONS, Argument, Function, quotient
from products.rules.named import NAMED
from products.rules.product import Product

__all__ = ["FUNCTIONS", "SeriesReader", "as_derivative", "is_origin"]

# In a rehearsal, every output is this. It is whole, for an exponent, and unlikely to make a divisor 0.
_REHEARSED_OUTPUT = fmpq(37)


def as_derivative(node: Node, names: Collection[str]) -> Node:
    """The parser reads d_a(f) as a call. Unless d_a is a name, it is a derivative."""
    if (
        isinstance(node, Call)
        and node.name not in names
        and node.name[:2] in ("d_", "r_", "δ_")
        and len(node.children) == 1
    ):
        return Derivative(node.offset, node.children, node.name[2:], node.name[0] == "r")
    return node


class SeriesReader(Arithmetic):
    """`*` is the given product, and a number among series is that multiple of its unit.

    A rehearsal finds the faults of an expression quickly: it computes its numbers, and no series.
    """

    takes_arguments = False

    def __init__(
        self,
        alphabet: Alphabet,
        product: Callable[[], Product],
        names: Mapping[str, Any],
        parameters: Collection[str],
    ) -> None:
        self.alphabet, self.product, self.names, self.parameters = alphabet, product, dict(names), parameters
        self.operations: Mapping[str, Operation] = {}
        self.rehearsal = False

    def _made(self, make: Callable[[], Series]) -> Series:
        return Series.zero(self.alphabet) if self.rehearsal else make()

    def series(self, value: Any) -> Series:
        if isinstance(value, Series):
            return value
        return self.product().unit(self.alphabet) * value if value else Series.zero(self.alphabet)

    def name(self, name: str) -> Any:
        if name in self.names:
            value = self.names[name]
            return self._made(lambda: value) if isinstance(value, Series) else value
        if name in self.parameters:
            return Polynomial.variable(as_declared(name, self.parameters))
        if name in self.operations:
            raise InputError(f"{name} is an operation: write {_heading(self.operations[name])}")
        error = unknown("name", name, (*self.names, *self.parameters))
        if name in self.alphabet.letters:
            error.cause += f'; the word of that letter is written "{name}"'
        raise error

    def is_atom(self, node: Node) -> bool:
        """A series may be called exp or star. Where series take arguments, it then hides that function."""
        if not isinstance(node, Call):
            return False
        if node.name not in self.names:
            return self._named_product(node) is not None
        own = self.takes_arguments or node.name.lower() not in FUNCTIONS or is_origin(node.children)
        return own or self._named_product(node) is not None

    def _named_product(self, node: Call) -> Product | None:
        """The last argument of a call such as log(f, cauchy)."""
        function, last = FUNCTIONS.get(node.function.lower()), node.children[-1]
        if not function or not function.takes_product or node.name in self.operations:
            return None
        if not isinstance(last, Name) or last.name in self.names or last.name in self.parameters:
            return None
        return NAMED.get(last.name.lower()) if len(node.children) > 1 else None

    def atom(self, node: Node) -> Any:
        if isinstance(node, Quoted):
            word = self.alphabet.word(node.text)
            return self._made(lambda: self.word(word))
        if not isinstance(node, Call):
            return super().atom(node)
        if product := self._named_product(node):
            return self._call(node, [*map(self.evaluate, node.children[:-1]), product])
        value = self.names[node.name]
        if not self.takes_arguments and is_origin(node.children):
            return self._output(self.name(node.name))
        if node.name in self.alphabet.letters or not isinstance(value, Series) or not self.takes_arguments:
            raise InputError(f"{node.name} takes no arguments here; is a * missing?")  # As in n(n + 1).
        return self.applied(node)

    def applied(self, node: Call) -> Any:
        """A series with arguments."""
        raise NotImplementedError

    def operation(self, node: Node, operands: list[Any]) -> Any:
        node = as_derivative(node, {*self.names, *self.operations})
        if isinstance(node, Derivative):
            f, letter, right = self.series(operands[0]), self.alphabet.letter(node.letter), node.right
            return self._made(lambda: self.derivative(f, letter, right))
        if isinstance(node, Output):
            zeros = self.takes_arguments and are_zeros(node.at) and len(node.at) == len(self.alphabet)
            if not zeros and (not is_origin(node.at) or (self.takes_arguments and len(self.alphabet) > 1)):
                point = ", ".join("0" * (len(self.alphabet) if self.takes_arguments else 1))
                raise InputError(f"the output is written ({point})")
            return self._output(operands[0])
        assert isinstance(node, Call)
        return self._call(node, operands)

    def _output(self, value: Any) -> Scalar:
        """Every unit has the output 1."""
        if not isinstance(value, Series):
            return value
        return _REHEARSED_OUTPUT if self.rehearsal else self.output(value)

    def _call(self, node: Call, operands: list[Any]) -> Series:
        if own := self.operations.get(node.name):
            if len(operands) != own.arity:
                raise InputError(
                    f"{node.name} takes {own.arity} series, as in {_heading(own)}, not {len(operands)}"
                )
            arguments = [self.series(operand) for operand in operands]
            return self._made(lambda: self.own(own, arguments))
        if not (function := FUNCTIONS.get(node.function.lower())):
            raise unknown("function", node.function, (*FUNCTIONS, *self.operations, *self.names))
        function.check(len(operands))
        if function.name in NAMED and not any(isinstance(operand, Series) for operand in operands):
            raise InputError(f"{function.name} needs a series among its factors")
        return self._made(lambda: self.built_in(function, operands))

    def add(self, terms: Sequence[Any]) -> Any:
        numbers = [term for term in terms if isinstance(term, fmpq | Polynomial)]
        if len(numbers) == len(terms):
            return super().add(terms)
        constant = [self.series(super().add(numbers))] if numbers else []
        return self._made(lambda: in_pairs([*(f for f in terms if isinstance(f, Series)), *constant]))

    def apply(self, node: Node, operands: list[Any]) -> Any:
        if not isinstance(node, Chain):
            return super().apply(node, operands)
        # From the left, up to each divisor that is no number.
        for i, divisor in enumerate(operands):
            if node.divided[i] and (isinstance(divisor, Series) or coefficients_in(divisor)):
                before = Chain(node.offset, node.children[:i], node.divided[:i])
                rest = Chain(node.offset, node.children[i:], (False, *node.divided[i + 1 :]))
                value = self._divided(super().apply(before, operands[:i]), divisor, node.children[i].offset)
                return self.apply(rest, [value, *operands[i + 1 :]])
        return super().apply(node, operands)

    def _divided(self, dividend: Any, divisor: Any, offset: int) -> Any:
        if isinstance(divisor, Series):
            self.product()
            return self._made(lambda: self.quotient(self.series(dividend), divisor))
        if (reciprocal := inverted(divisor)) is None:
            raise InputError("this divisor may be 0; state a hypothesis, as in: with f(0) != 0", offset)
        return dividend * reciprocal if isinstance(dividend, Series) else cancelled(dividend * reciprocal)

    def multiply(self, left: Series, right: Series) -> Series:
        product = self.product()
        return self._made(lambda: self.times(product, left, right))

    def power(self, base: Series, exponent: int) -> Series:
        product = self.product()
        if exponent and type(base) is State and base.structures == product.structures(self.alphabet):
            return base**exponent
        return self._made(lambda: product.power(base, exponent)) if exponent else product.unit(self.alphabet)

    def too_large(self, error: LimitReached, node: Node) -> Exception:
        return super().too_large(error, node) if self.rehearsal or "expansion" in str(error) else error

    # What the constructs mean. A reader of equations gives terms for them instead.

    def word(self, word: Sequence[str]) -> Series:
        return Series.word(self.alphabet, word)

    def output(self, f: Series) -> Scalar:
        return cancelled(f.exact_output)

    def derivative(self, f: Series, letter: str, right: bool) -> Series:
        return f.right_derivative(letter) if right else f.derivative(letter)

    def times(self, product: Product, f: Series, g: Series) -> Series:
        return product(f, g)

    def quotient(self, f: Series, g: Series) -> Series:
        return quotient(self, f, g)

    def built_in(self, function: Function, arguments: Sequence[Argument]) -> Series:
        return function(self, arguments)

    def own(self, operation: Operation, arguments: Sequence[Series]) -> Series:
        return operation(*arguments)


def _heading(operation: Operation) -> str:
    return f"{operation.name}({', '.join(operation.arguments)})"
